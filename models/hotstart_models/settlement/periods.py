"""Settlement periods, and what each is charged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hotstart_models.core.setting import Array
from hotstart_models.settlement.spec import SettlementSpec

#: A deviation must pass the band by this much, so that a solver's rounding at its edge is not charged.
TOLERANCE_MWH = 1e-5


@dataclass(frozen=True, eq=False)
class Periods:
    """Consecutive runs of steps."""

    #: For each step, whether a period begins with it.
    opens: NDArray[np.bool_]

    @cached_property
    def first_steps(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.opens)

    @cached_property
    def last_steps(self) -> NDArray[np.intp]:
        return np.append(self.first_steps[1:], len(self.opens)) - 1

    @cached_property
    def longest(self) -> int:
        return int((self.last_steps - self.first_steps).max()) + 1

    def sums(self, values: Array) -> Array:
        return np.add.reduceat(values, self.first_steps)

    def means(self, values: Array) -> Array:
        return self.sums(values) / (self.last_steps - self.first_steps + 1)

    def spread(self, by_period: Array) -> Array:
        """A value a step, with each period's in all its steps."""
        return by_period[self.opens.cumsum() - 1]

    def at_ends(self, by_period: Array | float, elsewhere: float = 0.0) -> Array:
        """A value a step, with each period's in its last step."""
        values = np.full(len(self.opens), elsewhere)
        values[self.last_steps] = by_period
        return values


def charged_mwh(spec: SettlementSpec, schedule_mwh: Array, deviation_mwh: Array) -> Array:
    """band:  a period is charged if |deviation| > band * |schedule|, on |deviation| or on that excess"""
    excess_mwh = np.abs(deviation_mwh) - spec.band * np.abs(schedule_mwh)
    return np.where(
        excess_mwh > TOLERANCE_MWH, excess_mwh if spec.charge == "excess" else abs(deviation_mwh), 0
    )
