"""When a unit may be dispatchable, start and stop, given all that is known ahead about the whole run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart_models.commitment.rules import Rules
from hotstart_models.core.algebra import Amount
from hotstart_models.core.setting import Array

Mask = NDArray[np.bool_]
TOLERANCE_MW = 1e-9


class Permits(NamedTuple):
    """Truth values by step. Whatever they permit can be finished in order, so no short window is trapped."""

    #: The unit is available, and can still stop in order before its next known outage.
    dispatch: Mask
    #: For each type: the trajectory, the minimum time and a stop all fit.
    start: Sequence[Mask]
    #: A stop that begins here fits, and leaves time to be back when the unit must run.
    stop: Mask

    @classmethod
    def of(cls, capacity_mw: Array, least_mw: Array, rules: Rules, stop_floor_mw: float = 0.0) -> "Permits":
        """A stop trajectory that begins high can only follow an output of at least `stop_floor_mw`."""
        can_run = is_available(capacity_mw, least_mw)
        usable_mw = np.where(can_run, capacity_mw + TOLERANCE_MW, -1.0)
        stop = _fits(rules.stop_profile_mw, usable_mw)
        if stop_floor_mw:
            stop[1:] &= usable_mw[:-1] >= stop_floor_mw
        dispatch = later(next_step(stop), 1, len(stop)) <= next_step(~can_run)
        steps = np.arange(len(stop))
        clear_steps = np.where((blocked := next_step(~dispatch)) < len(steps), blocked - steps, np.inf)
        start = [
            _fits(kind.profile_mw, usable_mw)
            & (later(clear_steps, len(kind.profile_mw), np.inf) >= kind.least_dispatch)
            for kind in rules.start_types
        ]
        return cls(dispatch, start, stop | ~dispatch)

    def is_wanted(self, must_run: Mask) -> Mask:
        """Whether the unit must run in a step, or in a later one with no known outage in between."""
        return next_step(must_run & self.dispatch) < next_step(~self.dispatch)

    def keeping(self, must_run: Mask, rules: Rules) -> "Permits":
        """Without the stops after which no start arrives by the next step in which the unit must run."""
        steps, due = np.arange(len(must_run)), next_step(must_run & self.dispatch)
        is_back = np.zeros(len(steps), dtype=bool)
        for i in rules.possible_types:
            kind, offline_from = rules.start_types[i], len(rules.stop_profile_mw)
            begins = later(next_step(self.start[i]), offline_from + kind.earliest, len(steps))
            is_back |= (begins < steps + offline_from + kind.expiry) & (begins + len(kind.profile_mw) <= due)
        return self._replace(stop=self.stop & (is_back | ~self.is_wanted(must_run)))


def is_available(capacity_mw: Amount, least_mw: Amount) -> Amount:
    """A unit whose capacity is zero or below its minimum is unavailable."""
    return (capacity_mw >= least_mw - TOLERANCE_MW) & (capacity_mw > 0)


def next_step(mask: Mask) -> NDArray[np.int64]:
    """For each step, the first from then on at which `mask` holds; the number of steps if there is none."""
    return np.minimum.accumulate(np.where(mask, np.arange(len(mask)), len(mask))[::-1])[::-1]


def later(values: NDArray, steps: int, beyond: float) -> NDArray:
    """Each step's value `steps` steps on, and `beyond` past the end of the run."""
    return np.concatenate([values[steps:], np.full(min(steps, len(values)), beyond)])


def _fits(profile_mw: Sequence[float], usable_mw: Array) -> Mask:
    """Whether a trajectory that begins in each step stays within the capacity."""
    fits = np.ones(len(usable_mw), dtype=bool)
    for k, mw in enumerate(profile_mw):
        fits &= later(usable_mw, k, np.inf) >= mw
    return fits
