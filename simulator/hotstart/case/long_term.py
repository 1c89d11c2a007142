"""When a limit's periods end, and what outlasts a window."""

import math

import numpy as np

from hotstart.case.case import Case
from hotstart.case.forecasts.forecaster import Forecaster
from hotstart.io.localtime import Ints
from hotstart.timegrid import TimeGrid
from hotstart_models.limits.end_value import Stock
from hotstart_models.limits.quota import Quota

_CALENDAR_UNITS = {"day": "datetime64[D]", "month": "datetime64[M]", "year": "datetime64[Y]"}


def period_ends(grid: TimeGrid, per: str | int) -> Ints:
    """The step after each period's last. A step belongs to the period in which it begins."""
    if isinstance(per, int):
        labels = np.arange(grid.steps) // math.ceil(per / grid.step_minutes)
    elif per == "run":
        return np.array([grid.steps])
    else:
        # Where clocks go back at midnight, a date can return for an hour; that opens no new period.
        labels = np.maximum.accumulate(grid.index.tz_localize(None).to_numpy().astype(_CALENDAR_UNITS[per]))
    return np.append(np.flatnonzero(labels[1:] != labels[:-1]) + 1, grid.steps)


def needs_guidance(case: Case, stock: Stock) -> bool:
    """Whether a period, or one filling and emptying of a store, lasts longer than windows look ahead."""
    if case.window_steps == case.grid.steps or case.spec.guidance.enabled is False:
        return False
    if case.spec.guidance.enabled:
        return True
    if isinstance(stock, Quota):
        opens = np.arange(0, case.grid.steps, case.advance_steps)
        last_executed = np.minimum(opens + case.advance_steps, case.grid.steps) - 1
        return bool(
            (stock.ends[stock.ends.searchsorted(last_executed, "right")] > opens + case.window_steps).any()
        )
    out_mw = stock.max_discharge_mw
    if stock.spec.carrier == "heat" and case.spec.demand and case.spec.demand.heat_mw:
        load = case.spec.demand.heat_mw
        mean_mw = (
            Forecaster(case).expected(0, 0, case.grid.steps)[load].mean() if isinstance(load, str) else load
        )
        out_mw = min(out_mw, mean_mw)
    cycle_h = sum(stock.capacity_mwh / mw if mw > 0 else np.inf for mw in (stock.max_charge_mw, out_mw))
    return cycle_h > (case.window_steps - case.advance_steps) * case.grid.step_h
