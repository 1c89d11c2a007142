"""Every way to make a day's schedule, by name."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hotstart.errors import InputError
from hotstart.settlement.calendar import TradingDay
from hotstart.settlement.desk import Desk
from hotstart_models.setting import Array
from hotstart_models.settlement.component import KEY
from hotstart_models.settlement.spec import POLICIES

#: Gives the net output in MW for at least the steps of a day.
Policy = Callable[[TradingDay], Array]


def make_policy(source: float | str, desk: Desk) -> Policy:
    """The policy for a value of `settlement.schedule`."""
    if source not in POLICIES:
        return lambda day: np.broadcast_to(desk.forecasts(day).value(source), desk.length)
    if source == "optimised":
        return partial(_optimised, desk)
    raise InputError(f"settlement.schedule: {source} is not available")


def _optimised(desk: Desk, day: TradingDay) -> Array:
    plan = desk.solve(desk.optimiser, desk.moment(day))
    return desk.system.view(plan.flows, KEY)["_output_mw"]
