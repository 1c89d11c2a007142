"""Local days, gate closures and settlement periods as steps."""

from typing import Any, NamedTuple

import numpy as np

from hotstart.timegrid import TimeGrid
from hotstart_models.settlement.periods import Periods

_DAY_MINUTES = 1440


class TradingDay(NamedTuple):
    """The steps `first` to `end` - 1, whose schedule becomes binding when step `gate` begins."""

    gate: int
    first: int
    end: int

    @property
    def steps(self) -> int:
        return self.end - self.first


def _wall_minutes(grid: TimeGrid) -> Any:
    return grid.index.tz_localize(None).to_numpy().astype("datetime64[m]").astype(np.int64)


def settlement_periods(grid: TimeGrid, period_minutes: int) -> Periods:
    """Periods follow the local clock from midnight. The hour that a clock change repeats is settled twice."""
    wall = _wall_minutes(grid)
    opens = np.diff(wall // period_minutes) != 0
    if period_minutes <= 60:
        opens |= np.diff(wall) <= 0
    return Periods(np.append(True, opens))


def trading_days(grid: TimeGrid, gate_minute: int) -> list[TradingDay]:
    """A gate inside a step closes when that step begins, and one before the run when the run begins."""
    wall = np.maximum.accumulate(_wall_minutes(grid))
    dates, firsts = np.unique(wall // _DAY_MINUTES, return_index=True)
    gates = np.searchsorted(wall, (dates - 1) * _DAY_MINUTES + gate_minute, "right") - 1
    gates = np.maximum(gates, np.append(0, firsts[:-1]))
    ends = np.append(firsts[1:], grid.steps)
    return [TradingDay(*map(int, day)) for day in zip(gates, firsts, ends, strict=True)]
