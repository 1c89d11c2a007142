"""What a plan binds a unit to burn, emit or generate after the window has ended.

A start in a window's last step brings its trajectory, its minimum time and its stop with it. Unless a maximum
sets that aside, the next window may find the quota spent and the unit unable to stop.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STOPPING
from hotstart_models.core.algebra import Expression
from hotstart_models.core.setting import Array
from hotstart_models.core.window import Window, WindowInputs
from hotstart_models.units.base import Unit
from hotstart_models.units.committed import CommittedUnit
from hotstart_models.units.continuous import ContinuousUnit


def lead_steps(unit: Unit) -> int:
    """The most steps that a unit which has just begun to stop needs before it gives its full output."""
    if (whole := unit.committed) is None:
        rules, ramps = None, unit.ramps if isinstance(unit, ContinuousUnit) else None
    else:
        rules, ramps = whole.rules, whole.ramps
    ramp_steps = math.ceil((ramps.high - ramps.low) / ramps.up) if ramps and ramps.can_bind else 0
    if rules is None:
        return ramp_steps
    start_steps = max(len(start.profile_mw) for start in rules.start_types)
    return len(rules.stop_profile_mw) + rules.min_down - 1 + start_steps + ramp_steps


class Obligations:
    """Those of one unit, in one flow times `factor`, with the unit at its least output."""

    def __init__(self, unit: CommittedUnit, flow: str, factor: float) -> None:
        def amounts(profile_mw: Sequence[float]) -> Array:
            steps = [{**unit.trajectory_flows(mw), "online": 1.0} for mw in profile_mw]
            return factor * np.array([float(flows.get(flow, 0.0)) for flows in steps])

        self._unit, rules = unit, unit.rules
        (self._least,) = amounts([unit.ramps.low])
        self._stop = amounts(rules.stop_profile_mw)
        #: By start type, the amount in each step of the shortest spell, up to its stop.
        self._spells = {
            i: np.append(amounts(start.profile_mw), np.full(start.least_dispatch, self._least))
            for i, start in enumerate(rules.start_types)
        }

    def outlast(self, overlap_steps: int) -> bool:
        """Whether an executed decision can bind the unit beyond what its window saw."""
        spells = [np.append(spell, self._stop) for spell in self._spells.values()]
        return any(spell[overlap_steps + 1 :].any() for spell in spells)

    def build(self, window: Window, room: Callable[[WindowInputs], int]) -> Expression:
        """The amount in the `room` steps after the window. A stop that is still to come counts in full."""
        flows, n = window.flows[self._unit.key], window.length
        weights: dict[str, Callable[[int, WindowInputs], Array]] = {
            f"_start{i}": partial(self._of_starts, i) for i in self._unit.rules.possible_types
        }
        if self._stop.any():
            weights |= {"_stop": partial(_tails, self._stop), "_dispatchable": self._of_running}
        (owed,) = window.parameters(1, lambda now: self._of_past(room(now), now))
        for flow, weigh in weights.items():
            weight = window.parameters(n, partial(lambda weigh, now: weigh(room(now), now), weigh))
            owed = owed + sum(weight[t] * flows[flow][t] for t in window.steps)
        return owed

    def _of_starts(self, start_type: int, room: int, now: WindowInputs) -> Array:
        delay = len(self._unit.rules.start_types[start_type].profile_mw)
        is_starting = (np.arange(now.length) + delay >= now.active) & (room > 0)
        return _tails(self._spells[start_type], room, now) + self._stop.sum() * is_starting

    def _of_running(self, room: int, now: WindowInputs) -> Array:
        return self._stop[:room].sum() * (np.arange(now.length) == now.active - 1)

    def _of_past(self, room: int, now: WindowInputs) -> float:
        owed = 0.0
        for status in self._unit.statuses(now):
            if status.phase == DISPATCHABLE:
                owed += self._least * min(max(status.owed - now.active, 0), room)
            elif status.phase != OFFLINE:
                amounts = self._stop if status.phase == STOPPING else self._spells[status.start_type]
                owed += amounts[status.elapsed + now.active :][:room].sum()
        return owed


def _tails(amounts: Array, room: int, now: WindowInputs) -> Array:
    """For a sequence that begins in each step, the part that falls in the `room` steps after the window."""
    total, seen = np.append(0.0, amounts.cumsum()), now.active - np.arange(now.length)
    return total[np.clip(seen + room, 0, len(amounts))] - total[np.clip(seen, 0, len(amounts))]
