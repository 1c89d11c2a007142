"""The joint states of a site's units: all of them for the search, and merged into fewer for the bound."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import kernel
from hotstart.solve.site.automaton import NOTHING, UnitAutomaton, family_columns
from hotstart_models.core.setting import Array

Codes = NDArray[np.int64]
#: The columns of a table of arcs. A move is what an arc does to its unit's commitment columns.
ORIGIN, TARGET, MOVE = range(3)


class States(NamedTuple):
    """A joint state's code is the sum of each unit's state times its stride."""

    sizes: Codes
    strides: Codes
    #: Each unit's states are also numbered through, from this one on.
    first_state: Codes
    #: By state numbered through: its first arc, and its share of the running set's number.
    first_arc: Codes
    running_set: Codes
    arcs: Codes

    def most_successors(self) -> int:
        return math.prod(np.maximum.reduceat(np.diff(self.first_arc), self.first_state[:-1]).tolist())


class Moves(NamedTuple):
    #: By (move, family): the value of the column.
    values: Array
    #: By (move, family, step); -1 where there is none.
    columns: Indices


class MergedStates(NamedTuple):
    """States of which each stands for several, and has all their arcs. Paths through them include every true one."""

    states: States
    #: By true state numbered through: its share of the merged state's code.
    code_of: Codes
    #: By merged code.
    running_set: Codes

    @property
    def own_codes(self) -> Codes:
        """What `code_of` is for the true states, for these."""
        sizes, strides = self.states.sizes, self.states.strides
        return np.concatenate([np.arange(size) * stride for size, stride in zip(sizes, strides, strict=True)])


def _strides(sizes: Sequence[int]) -> Codes:
    return np.array([math.prod(sizes[unit + 1 :]) for unit in range(len(sizes))], np.int64)


def _joined(arcs: Sequence[Codes], running_sets: Sequence[Codes]) -> States:
    sizes = [len(each) for each in running_sets]
    first_state = np.cumsum([0, *sizes])
    origins = np.concatenate([own[:, ORIGIN] + first for own, first in zip(arcs, first_state, strict=False)])
    first_arc = np.searchsorted(origins, np.arange(first_state[-1] + 1))
    tables = np.concatenate(running_sets), np.ascontiguousarray(np.concatenate(arcs))
    return States(np.array(sizes, np.int64), _strides(sizes), first_state, first_arc, *tables)


class SiteStates:
    def __init__(self, automata: Sequence[UnitAutomaton]) -> None:
        self._automata, self._arcs = automata, []
        width = max(automaton.arcs.shape[1] for automaton in automata) - 2
        values: list[Array] = []
        columns: list[Indices] = []
        for automaton in automata:
            moves, move_of = np.unique(automaton.arcs[:, 2:], axis=0, return_inverse=True)
            self._arcs.append(
                np.column_stack([automaton.arcs[:, :2], len(values) + move_of]).astype(np.int64)
            )
            missing = (0, width - moves.shape[1])
            values += list(np.pad(moves, ((0, 0), missing)))
            columns += [
                np.pad(family_columns(automaton.commitment), (missing, (0, 0)), constant_values=-1)
            ] * len(moves)
        self.moves = Moves(np.array(values, float), np.array(columns, np.int32))
        self._set_strides = _strides([len(automaton.settings) for automaton in automata])
        #: By (running set, term).
        self.term_values = np.array(
            [np.concatenate(each) for each in product(*(a.settings for a in automata))]
        )
        self._sets = [a.setting_of * stride for a, stride in zip(automata, self._set_strides, strict=True)]
        self.true = _joined(self._arcs, self._sets)

    def merged(self, memory: int, most_states: int) -> MergedStates:
        """As many units as fit get each degree of memory up to this one, those that it adds most to first."""
        groups = [automaton.groups(NOTHING) for automaton in self._automata]
        for degree in range(NOTHING + 1, memory + 1):
            finer = [automaton.groups(degree) for automaton in self._automata]
            for unit in sorted(
                range(len(groups)), key=lambda u: (groups[u].max() + 1) / (finer[u].max() + 1)
            ):
                refined = [*groups[:unit], finer[unit], *groups[unit + 1 :]]
                if math.prod(int(group.max()) + 1 for group in refined) <= most_states:
                    groups = refined
        arcs = [
            np.unique(np.column_stack([group[own[:, ORIGIN]], group[own[:, TARGET]], own[:, MOVE]]), axis=0)
            for group, own in zip(groups, self._arcs, strict=True)
        ]
        sets = [
            own[np.unique(group, return_index=True)[1]] for group, own in zip(groups, self._sets, strict=True)
        ]
        states = _joined(arcs, sets)
        code_of = np.concatenate(
            [group * stride for group, stride in zip(groups, states.strides, strict=True)]
        )
        return MergedStates(states, code_of, np.array([sum(each) for each in product(*sets)], np.int64))


@kernel
def move_costs(moves: Moves, cost: Array, lower: Array, upper: Array, steps: int) -> Array:
    """By (step, move); infinite where a column's bounds forbid the move."""
    costs = np.zeros((steps, len(moves.values)))
    for move in range(len(moves.values)):
        for family in range(moves.values.shape[1]):
            value = moves.values[move, family]
            for t in range(steps):
                column = moves.columns[move, family, t]
                if column >= 0:
                    is_allowed = lower[column] - 1e-6 <= value <= upper[column] + 1e-6
                    costs[t, move] += value * cost[column] if is_allowed else np.inf
    return costs
