"""At each gate closure the system operator makes the next day's schedule and position binding."""

from collections.abc import Callable
from typing import cast

import numpy as np

from hotstart.case.calendar import TradingDay, trading_days
from hotstart.case.day_ahead import day_ahead_keys
from hotstart.errors import InputError
from hotstart.simulation.context import Events, RunContext, Turn
from hotstart.simulation.policies.by_name import Schedule, make_policy
from hotstart.simulation.policies.day_ahead_view import DayAheadView
from hotstart.simulation.policies.user_policy import UserPolicy
from hotstart_models.settlement.commit import listed_keys
from hotstart_models.settlement.component import KEY, BindingSchedule
from hotstart_models.settlement.imbalance import DAY_AHEAD, StandingPosition
from hotstart_models.settlement.spec import SettlementSpec

#: Rounds off the solver's noise. What it takes from a true value must cost nothing even at a slack's price.
_DECIMALS = 11


def start(run: RunContext) -> None:
    if keys := day_ahead_keys(run.case.spec):
        run.env.process(_operator(run, keys))
    elif run.policy is not None:
        raise InputError(
            "policy: the case needs the key settlement, with at least its penalty_per_mwh, or imbalance.gate_closure"
        )


def _operator(run: RunContext, keys: SettlementSpec) -> Events:
    days, by_user = trading_days(run.case.grid, keys.gate_minute), run.policy is not None
    if run.state.step and run.state.parts[KEY].by_user != by_user:
        raise InputError(f"cannot resume, because the run began {'without' if by_user else 'with'} a policy")
    view = DayAheadView(run, days)
    policy = UserPolicy(cast(Callable, run.policy), view) if by_user else make_policy(keys.schedule, view)
    for day in [day for day in days if day.gate >= run.state.step]:
        yield run.turn(day.gate, Turn.OPERATOR)
        schedule = policy(day)
        if run.case.spec.imbalance:
            schedule = _take_position(run, view, day, schedule)
        run.state = run.state.with_part(KEY, _extended(run, schedule, day.steps)._replace(by_user=by_user))
        # The plant may have to start or stop before midnight.
        run.replan()


def _take_position(run: RunContext, view: DayAheadView, day: TradingDay, schedule: Schedule) -> Schedule:
    """Sell what the site is not expected to use, level within each product. Returns the schedule that matches."""
    output_mw = schedule.output_mw[: day.steps]
    sale_mw = output_mw - view.load_mw(day) if schedule.sale_mw is None else schedule.sale_mw[: day.steps]
    products = view.products(day)
    position_mw = np.round(products.spread(products.means(sale_mw)), _DECIMALS) + 0.0
    standing: StandingPosition = run.state.parts[DAY_AHEAD]
    run.state = run.state.with_part(
        DAY_AHEAD, standing._replace(ahead_mw=(*standing.ahead_mw, *position_mw.tolist()))
    )
    return schedule._replace(output_mw=output_mw + position_mw - sale_mw)


def _extended(run: RunContext, schedule: Schedule, steps: int) -> BindingSchedule:
    standing: BindingSchedule = run.state.parts[KEY]
    schedule_mw = np.round(schedule.output_mw[:steps], _DECIMALS) + 0.0
    keys = listed_keys(run.system.units) if schedule.online else []
    online = zip(*(schedule.online[key][:steps].astype(int).tolist() for key in keys), strict=True)
    return standing._replace(
        schedule_mw=(*standing.schedule_mw, *schedule_mw.tolist()), online=(*standing.online, *online)
    )
