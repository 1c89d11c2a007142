"""Commitment rules as a finite automaton: in each state a unit carries on, and in some it may switch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.compiled import Indices
from hotstart.solve.statuses import STOP, choices, coldest_age, essence
from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STARTING, STOPPING, Rules, Status
from hotstart_models.core.setting import Array

Mask = NDArray[np.bool_]


class FleetAutomaton(NamedTuple):
    """The states of all units in one set of arrays. A unit here is one commitment, which may have copies."""

    #: By unit, and one more: where its states begin.
    first_state: Indices
    stay: Indices
    #: The state after a switch, or -1.
    switch: Indices
    #: That switch: 0 for a stop, and 1 + the type for a start.
    action: Indices
    unit: Indices
    is_dispatchable: Mask
    #: What a trajectory that began in the window adds to the balance. Earlier ones are in its right-hand side.
    trajectory_mw: Array
    #: A random number for each state. Their sum identifies a fleet's state, whichever copy is in which.
    key: NDArray[np.int64]


class UnitStates:
    """Each state is a status, and whether it lies on a trajectory that began in the window."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        trajectories = [
            Status(STARTING, k + 1, i)
            for i, start in enumerate(rules.start_types)
            for k in range(len(start.profile_mw))
        ] + [Status(STOPPING, k + 1) for k in range(len(rules.stop_profile_mw))]
        settled = [Status(OFFLINE, age) for age in range(coldest_age(rules) + 1)]
        settled += [Status(DISPATCHABLE, 1, owed=owed) for owed in range(rules.min_up + 1)]
        self.states = [(s, False) for s in settled + trajectories] + [(s, True) for s in trajectories]
        self._number = {state: number for number, state in enumerate(self.states)}

    @staticmethod
    def count(rules: Rules) -> int:
        trajectories = sum(len(start.profile_mw) for start in rules.start_types) + len(rules.stop_profile_mw)
        return coldest_age(rules) + rules.min_up + 2 * trajectories + 2

    def number(self, status: Status, is_new: bool = False) -> int:
        return self._number[essence(self.rules, status), is_new and status.phase in (STARTING, STOPPING)]


def join(units: Sequence[UnitStates], profiles_mw: Sequence[Array]) -> FleetAutomaton:
    """`profiles_mw` gives, for each unit by (action, step), what a trajectory adds to the balance."""
    firsts, rows = np.cumsum([0, *(len(states.states) for states in units)], dtype=np.int32), []
    for unit, (states, by_action) in enumerate(zip(units, profiles_mw, strict=True)):
        for status, is_new in states.states:
            profile_mw = by_action[1 + status.start_type if status.phase == STARTING else 0]
            mw = profile_mw[status.elapsed - 1] if is_new and status.elapsed <= len(profile_mw) else 0.0
            (carried_on, _), *other = choices(states.rules, status)
            switch, action = -1, 0
            for switched, family in other:
                switch, action = firsts[unit] + states.number(switched, True), family - STOP
            stay = firsts[unit] + states.number(carried_on, is_new)
            rows.append((stay, switch, action, unit, status.phase == DISPATCHABLE, mw))
    types = (np.int32, np.int32, np.int32, np.int32, np.bool_, np.float64)
    columns: list[np.ndarray] = [
        np.array(column, kind) for column, kind in zip(zip(*rows, strict=True), types, strict=True)
    ]
    keys = np.random.default_rng(0).integers(0, 2**55, len(rows), dtype=np.int64)
    return FleetAutomaton._make([firsts, *columns, keys])
