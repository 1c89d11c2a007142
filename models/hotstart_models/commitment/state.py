"""What a committed unit carries from one step to the next."""

from typing import NamedTuple

import numpy as np

from hotstart_models.commitment.ramps import Ramps
from hotstart_models.commitment.rules import Status
from hotstart_models.core.setting import Array

#: A level that a solver returned may pass its limit by this much.
SOLVER_TOLERANCE_MW = 1e-6


class Outage(NamedTuple):
    """A forced outage leaves `share` of the capacity for `steps` more steps."""

    steps: int = 0
    share: float = 1.0

    def later(self, steps: int = 1) -> "Outage":
        return Outage(self.steps - steps, self.share) if self.steps > steps else NO_OUTAGE

    def applied_to(self, shares: Array) -> Array:
        """The shares of a window's steps, lowered while the outage lasts."""
        return np.concatenate([np.minimum(shares[: self.steps], self.share), shares[self.steps :]])


NO_OUTAGE = Outage()


class UnitState(NamedTuple):
    statuses: tuple[Status, ...]
    #: The last value of each ramped flow, the main output first.
    last_mw: tuple[float, ...]
    outage: Outage = NO_OUTAGE
    #: The reserve above the main output in the last step, which counts against the stop limit.
    last_reserve_mw: float = 0.0
    #: The last configuration, counted from 1, of a unit that has several; 0 for none.
    configuration: int = 0

    def is_above_stop_limit(self, ramps: Ramps) -> bool:
        return self.last_mw[0] + self.last_reserve_mw > ramps.stop_limit + SOLVER_TOLERANCE_MW
