"""The commitment rules of each unit, or count of units, as states and the arcs between them."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.commitments import CommitmentColumns
from hotstart.solve.method import Declined
from hotstart.solve.statuses import (
    NO_SWITCH,
    ON,
    START,
    STOP,
    choices,
    coldest_age,
    essence,
    may_stop,
    statuses_at,
)
from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STARTING, STOPPING, Status
from hotstart_models.core.window import WindowInputs

#: How much of a unit's past a bound remembers, beyond what a step's dispatch depends on. Each adds to the last:
#: the type of start that is due, for how long the hottest one stays so, and the minimum times.
NOTHING, START_TYPES, COOLING, MINIMUM_TIMES = range(4)
_MOST_STATES = 4_000
_UNDECIDED, _STAYS, _STOPS = range(3)


class CommitmentTerm(NamedTuple):
    """A commitment column that a step's rows hold: its family, and how many steps earlier it lies."""

    family: int
    lag: int


class _Copy(NamedTuple):
    """The state of one copy after a step. It tells the value of every term."""

    status: Status
    #: Its switches in this window that some step's rows will still hold.
    recent: tuple[CommitmentTerm, ...] = ()
    #: Whether it stops in the next step. That is decided ahead only if a step's rows hold it.
    intent: int = _UNDECIDED


def family_columns(commitment: CommitmentColumns) -> np.ndarray:
    """By (family, step); -1 for a type of start that cannot occur."""
    return np.vstack([commitment.dispatchable, commitment.stop, commitment.start])


def longest_lag(commitment: CommitmentColumns) -> int:
    """For how long a unit's status remembers a switch anyway, so that a term adds few states."""
    rules = commitment.rules
    starts = (len(start.profile_mw) + start.least_dispatch for start in rules.start_types)
    return max(len(rules.stop_profile_mw), *starts)


class UnitAutomaton:
    def __init__(self, commitment: CommitmentColumns, terms: Sequence[CommitmentTerm]) -> None:
        self.commitment, self._rules, self._terms = commitment, commitment.rules, terms
        self._coldest_age = coldest_age(self._rules)
        self._check_size(self._coldest_age + self._rules.min_up)
        onward = self._single_arcs()
        self._check_size(len(onward))
        states = list(combinations_with_replacement(sorted(onward), commitment.count))
        self._number = {state: number for number, state in enumerate(states)}
        arcs = {arc for state in states for arc in self._arcs_from(state, onward)}
        #: Rows of origin, target, and then the value of each family's column; in the order of their origins.
        self.arcs = np.array(sorted(arcs), np.int32)
        values = [[sum(self._value(copy, term) for copy in state) for term in terms] for state in states]
        #: The distinct values of the terms, by (setting, term), and the setting of each state.
        self.settings, self.setting_of = np.unique(np.array(values, float), axis=0, return_inverse=True)

    def groups(self, memory: int) -> NDArray[np.intp]:
        """For each state, the number of its group: those that a bound with so much memory takes for one."""
        numbers: dict[object, int] = {}
        keys = (
            (setting, *sorted(self._remembered(copy, memory) for copy in state))
            for setting, state in zip(self.setting_of.tolist(), self._number, strict=True)
        )
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    def _remembered(self, copy: _Copy, memory: int) -> tuple[int, ...]:
        rules, (phase, elapsed, start_type, owed) = self._rules, copy.status
        if memory == NOTHING or (memory < MINIMUM_TIMES and len(rules.possible_types) == 1):
            return ()
        if phase != OFFLINE:
            return (phase, elapsed, start_type, owed * (memory == MINIMUM_TIMES))
        hottest = rules.start_types[rules.possible_types[0]]
        counts_steps = memory > START_TYPES and elapsed < min(hottest.expiry, self._coldest_age)
        return (phase, elapsed * counts_steps, rules.type_after(max(elapsed, hottest.earliest)), 0)

    def initial(self, now: WindowInputs) -> int:
        statuses = statuses_at(self.commitment, now)
        number = self._number.get(tuple(sorted(_Copy(essence(self._rules, status)) for status in statuses)))
        if number is None:
            raise Declined("a unit is in a state that its rules do not lead to")
        return number

    def _check_size(self, single_states: int) -> None:
        if math.comb(single_states + self.commitment.count - 1, self.commitment.count) > _MOST_STATES:
            raise Declined(f"{self.commitment.key} has too many copies, or too long minimum times, to list")

    def _single_arcs(self) -> dict[_Copy, list[tuple[_Copy, int]]]:
        """For each state of one copy: the states that may follow, each with the family of its switch or -1."""
        rules = self._rules
        statuses = [Status(OFFLINE, age) for age in range(self._coldest_age + 1)]
        statuses += [Status(DISPATCHABLE, 1, owed=owed) for owed in range(rules.min_up + 1)]
        statuses += [Status(STOPPING, k + 1) for k in range(len(rules.stop_profile_mw))]
        for i in rules.possible_types:
            statuses += [Status(STARTING, k + 1, i) for k in range(len(rules.start_types[i].profile_mw))]
        waiting, onward = [_Copy(status) for status in statuses], {}
        while waiting:
            if (copy := waiting.pop()) not in onward:
                onward[copy] = list(self._following(copy))
                waiting += [following for following, _ in onward[copy]]
        return onward

    def _following(self, copy: _Copy) -> Iterator[tuple[_Copy, int]]:
        for following, family in choices(self._rules, copy.status):
            if copy.intent == (_STOPS if family == NO_SWITCH else _STAYS):
                continue
            switches = [
                *(CommitmentTerm(earlier, lag + 1) for earlier, lag in copy.recent),
                CommitmentTerm(family, 0),
            ]
            recent = [
                s for s in switches if any(t.family == s.family and t.lag >= s.lag for t in self._terms)
            ]
            looks_ahead = may_stop(following) and CommitmentTerm(STOP, -1) in self._terms
            for intent in (_STAYS, _STOPS) if looks_ahead else (_UNDECIDED,):
                yield _Copy(essence(self._rules, following), tuple(recent), intent), family

    def _arcs_from(
        self, state: tuple[_Copy, ...], onward: dict[_Copy, list[tuple[_Copy, int]]]
    ) -> Iterator[tuple[int, ...]]:
        by_kind = (combinations_with_replacement(onward[copy], state.count(copy)) for copy in set(state))
        for choice in product(*by_kind):
            copies, families = zip(*(option for options in choice for option in options), strict=True)
            on = sum(copy.status.phase == DISPATCHABLE for copy in copies)
            switches = (families.count(f) for f in range(STOP, START + len(self._rules.start_types)))
            yield self._number[state], self._number[tuple(sorted(copies))], on, *switches

    @staticmethod
    def _value(copy: _Copy, term: CommitmentTerm) -> bool:
        if term.family == ON:
            return copy.status.phase == DISPATCHABLE
        return copy.intent == _STOPS if term.lag < 0 else term in copy.recent
