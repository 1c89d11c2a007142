"""What availability allows. The known part is worked out over the whole run, so no short window is trapped."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from hotstart_models.commitment.formulation import Commitment
from hotstart_models.commitment.ramps import Ramps
from hotstart_models.commitment.rules import Rules
from hotstart_models.core.setting import Array
from hotstart_models.core.window import Terms, WindowInputs

_TOLERANCE_MW = 1e-9


class Outage(NamedTuple):
    """A forced outage leaves `share` of the capacity for `steps` more steps."""

    steps: int = 0
    share: float = 1.0

    def later(self) -> "Outage":
        return Outage(self.steps - 1, self.share) if self.steps > 1 else NO_OUTAGE


NO_OUTAGE = Outage()


def can_run(capacity_mw: Any, ramps: Ramps) -> Any:
    """A unit whose capacity is zero or below its minimum is unavailable."""
    return (capacity_mw >= ramps.low - _TOLERANCE_MW) & (capacity_mw > 0)


class Availability:
    """A unit with a known `share` of its maximum in each step of the run, and perhaps a forced outage."""

    def __init__(
        self, share: Array, rules: Rules, ramps: Ramps, outage: Callable[[WindowInputs], Outage]
    ) -> None:
        self._ramps, self._outage = ramps, outage
        capacity_mw = share * ramps.high
        steps = np.arange(len(share))
        outages = np.where(can_run(capacity_mw, ramps), np.inf, steps)
        #: Steps from each step to the next in which the unit is unavailable.
        self.clear_steps = np.minimum.accumulate(outages[::-1])[::-1] - steps
        stop_steps = len(rules.stop_profile_mw)
        self._may_dispatch = (self.clear_steps > stop_steps).astype(float)
        self._may_start = [
            (self.clear_steps >= len(start.profile_mw) + start.least_dispatch + stop_steps).astype(float)
            for start in rules.start_types
        ]
        capacity_mw = np.maximum(capacity_mw, ramps.low)
        self._ceiling_mw = self._backwards(capacity_mw, escape_mw=ramps.stop_limit)
        self._staying_ceiling_mw = self._backwards(capacity_mw, escape_mw=0.0)

    def _backwards(self, capacity_mw: Array, escape_mw: float) -> Array:
        """The most output from which the unit can ramp to every later capacity, or stop from `escape_mw`."""
        ceiling, allowed, ramps = capacity_mw.tolist(), self._may_dispatch.tolist(), self._ramps
        if ramps.can_bind:
            for t in range(len(ceiling) - 2, -1, -1):
                onward = max(escape_mw, ceiling[t + 1] + ramps.down) if allowed[t + 1] else ramps.stop_limit
                ceiling[t] = min(ceiling[t], onward)
        return np.array(ceiling)

    def capacity_mw(self, now: WindowInputs) -> Array:
        """The most that one dispatchable copy can give in each step."""
        outage, capacity_mw = self._outage(now), now.ahead(self._ceiling_mw).copy()
        left_mw = max(outage.share * self._ramps.high, self._ramps.low)
        capacity_mw[: outage.steps] = np.minimum(capacity_mw[: outage.steps], left_mw)
        return capacity_mw

    def may_dispatch(self, now: WindowInputs) -> Array:
        """1 where the unit could still stop in order before its next known outage."""
        return now.ahead(self._may_dispatch)

    def may_start(self, start_type: int, now: WindowInputs) -> Array:
        """1 where the trajectory, the minimum time and the stop all fit before the next known outage."""
        outage, allowed = self._outage(now), now.ahead(self._may_start[start_type]).copy()
        if not can_run(outage.share * self._ramps.high, self._ramps):
            allowed[: outage.steps] = 0
        return allowed

    def feasible_last_mw(self, now: WindowInputs, last_mw: float, ramps: Ramps, must_stay: bool) -> float:
        """The level to ramp from: lowered where availability would otherwise leave no way forward."""
        if not self._may_dispatch[now.step]:
            return min(last_mw, ramps.stop_limit)
        if ramps == self._ramps and (must_stay or last_mw > ramps.stop_limit + 1e-6):
            return min(last_mw, self._staying_ceiling_mw[now.step] + ramps.down)
        return last_mw

    def add_rows(self, on: Commitment, promised_mw: Terms) -> None:
        """availability:  output[t] + reserve[t] <= capacity[t] * dispatchable[t], and no spell meets an outage"""
        window, block, n = on.window, on.block, on.window.length
        capacity_mw, may_dispatch = (
            window.parameters(n, self.capacity_mw),
            window.parameters(n, self.may_dispatch),
        )
        may_start = {i: window.parameters(n, partial(self.may_start, i)) for i in on.types}
        block.availability = pyo.Constraint(
            window.steps, rule=lambda b, t: promised_mw[t] <= capacity_mw[t] * b.dispatchable[t]
        )
        block.may_dispatch = pyo.Constraint(
            window.steps, rule=lambda b, t: b.dispatchable[t] <= on.count * may_dispatch[t]
        )
        block.may_start = pyo.Constraint(
            on.types, window.steps, rule=lambda b, i, t: b.start[i, t] <= on.count * may_start[i][t]
        )
