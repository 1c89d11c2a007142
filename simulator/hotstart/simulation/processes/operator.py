"""The system operator makes the next day's schedule binding at each gate closure."""

from collections.abc import Generator
from typing import Any

import numpy as np

from hotstart.case.calendar import trading_days
from hotstart.errors import InputError
from hotstart.simulation.policies.by_name import Schedule, make_policy
from hotstart.simulation.policies.day_ahead_view import DayAheadView
from hotstart.simulation.policies.user_policy import UserPolicy
from hotstart.simulation.run import Run, Turn
from hotstart_models.settlement.commit import listed_keys
from hotstart_models.settlement.component import KEY, BindingSchedule
from hotstart_models.settlement.spec import SettlementSpec

#: Rounds off the solver's noise, and stays well inside the tolerance of settlement.
_DECIMALS = 8


def start(run: Run) -> None:
    if keys := run.case.spec.settlement:
        run.env.process(_operator(run, keys))
    elif run.policy is not None:
        raise InputError("policy: the case needs the key settlement, with at least its penalty_per_mwh")


def _operator(run: Run, keys: SettlementSpec) -> Generator[Any, Any, None]:
    days, by_user = trading_days(run.case.grid, keys.gate_minute), run.policy is not None
    if run.state.step and run.state.parts[KEY].by_user != by_user:
        raise InputError(f"cannot resume, because the run began {'without' if by_user else 'with'} a policy")
    view = DayAheadView(run, days)
    policy = UserPolicy(run.policy, view) if by_user else make_policy(keys.schedule, view)
    for day in [day for day in days if day.gate >= run.state.step]:
        yield run.turn(day.gate, Turn.OPERATOR)
        standing = _extended(run, policy(day), day.steps)._replace(by_user=by_user)
        run.state = run.state.with_part(KEY, standing)
        # The plant may have to start or stop before midnight.
        run.replan()


def _extended(run: Run, schedule: Schedule, steps: int) -> BindingSchedule:
    standing: BindingSchedule = run.state.parts[KEY]
    schedule_mw = np.round(schedule.output_mw[:steps], _DECIMALS) + 0.0
    keys = listed_keys(run.system.units) if schedule.online else []
    online = zip(*(schedule.online[key][:steps].astype(int).tolist() for key in keys), strict=True)
    return standing._replace(
        schedule_mw=(*standing.schedule_mw, *schedule_mw.tolist()), online=(*standing.online, *online)
    )
