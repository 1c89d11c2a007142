"""Commitment rules as a finite automaton: in each state a unit carries on, and in some it may switch."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STARTING, STOPPING, Rules, Status

#: The action of a switch is 0 for a stop, and 1 + the start type for a start.
STOP = 0


class Automaton(NamedTuple):
    """The states of all classes of unit, in one set of arrays."""

    stay: Any
    #: The state after a switch, or -1.
    switch: Any
    action: Any
    unit_class: Any
    is_dispatchable: Any
    #: What a trajectory that began in the window adds to the balance. Earlier ones are in its right-hand side.
    trajectory_mw: Any
    #: A random number for each state. Their sum identifies a fleet's state, whichever unit is in which.
    key: Any


class ClassStates:
    """The states of one class of identical units."""

    def __init__(self, rules: Rules, first: int) -> None:
        self.rules, self.first = rules, first
        self._coldest_age = rules.start_types[-1].earliest
        trajectories = [
            Status(STARTING, k + 1, i)
            for i in rules.possible_types
            for k in range(len(rules.start_types[i].profile_mw))
        ] + [Status(STOPPING, k + 1) for k in range(len(rules.stop_profile_mw))]
        settled = [Status(OFFLINE, age) for age in range(self._coldest_age + 1)]
        settled += [Status(DISPATCHABLE, 0, owed=owed) for owed in range(rules.min_up + 1)]
        #: Each state is a status and whether it lies on a trajectory that began in the window.
        self.states = [(s, False) for s in settled + trajectories] + [(s, True) for s in trajectories]
        self._index = {state: first + i for i, state in enumerate(self.states)}

    @staticmethod
    def count(rules: Rules) -> int:
        trajectories = sum(len(start.profile_mw) for start in rules.start_types) + len(rules.stop_profile_mw)
        return rules.start_types[-1].earliest + rules.min_up + 2 * trajectories + 2

    def index(self, status: Status, is_new: bool = False) -> int:
        """The state of a status, with what can no longer matter left out."""
        phase, elapsed, start_type, owed = status
        if phase == OFFLINE:
            return self.first + min(elapsed, self._coldest_age)
        if phase == DISPATCHABLE:
            return self.first + self._coldest_age + 1 + owed
        return self._index[Status(phase, elapsed, start_type if phase == STARTING else -1), is_new]

    def switch(self, status: Status) -> tuple[int, int]:
        """The state that a switch leads to, or -1, and its action."""
        if status.phase == DISPATCHABLE and not status.owed:
            return self.index(self.rules.stop(status), True), STOP
        if status.phase == OFFLINE and (start_type := self.rules.type_after(status.elapsed)) >= 0:
            return self.index(self.rules.start(status), True), 1 + start_type
        return -1, STOP


def join(classes: Sequence[ClassStates], profiles_mw: Sequence[Sequence[Any]]) -> Automaton:
    """`profiles_mw` gives, by class and action, what each step of the trajectory adds to the balance."""
    rows = []
    for number, (states, by_action) in enumerate(zip(classes, profiles_mw, strict=True)):
        for status, is_new in states.states:
            profile = by_action[1 + status.start_type if status.phase == STARTING else STOP]
            mw = profile[status.elapsed - 1] if is_new and status.elapsed <= len(profile) else 0.0
            stay = states.index(states.rules.carry_on(status), is_new)
            rows.append((stay, *states.switch(status), number, status.phase == DISPATCHABLE, mw))
    types = (np.int32, np.int32, np.int32, np.int32, np.bool_, np.float64)
    columns: list[Any] = [np.array(c, t) for c, t in zip(zip(*rows, strict=True), types, strict=True)]
    keys = np.random.default_rng(0).integers(0, 2**55, len(rows), dtype=np.int64)
    return Automaton._make([*columns, keys])
