"""A group's commitment rules as a graph, worked out only as far as windows reach into it.

A state holds each unit's status, and as much of the recent switching as the group's rows refer to. So an arc
settles the value of every term of a switch; that list of values is its *mode*.
"""

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import compress, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.commitments import CommitmentColumns
from hotstart.solve.compiled import Indices
from hotstart.solve.statuses import NO_SWITCH, START, STOP, choices, essence, may_stop
from hotstart.solve.takers.families import Ints, Term
from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STOPPING, Status
from hotstart_models.core.setting import Array

#: A lone unit's graph is so narrow that this many states are worked out before a window asks for them.
_AHEAD = 2_000
#: In place of a start type, marks a unit that stopped within the window. It cannot grow as cold as others.
_JUST_STOPPED = -2
#: Unsigned, which spares the loops their check for a negative index.
Numbering = NDArray[np.uint32]


class Graph(NamedTuple):
    #: By state: its first arc, and the end of its arcs. Both are 0 until it has been expanded.
    spans: Numbering
    #: By arc: the state that it leads to, and its mode.
    arcs: Numbering
    #: By (mode, term).
    values: Array
    #: For each mode, its *pattern*: the first mode that the step models cannot tell from it.
    pattern: Ints
    #: Room for what `trellis.build` notes of each state and of each mode.
    node_of: Numbering
    stage_of: Indices
    wanted: Numbering
    noted: Ints
    least: Array


class _BlockState(NamedTuple):
    statuses: tuple[Status, ...]
    #: The terms of earlier steps that the next step will find above zero, with their values.
    history: tuple[tuple[Term, int], ...] = ()
    #: The stops of the next step, if rows look ahead to them.
    promised_stops: int | None = None


#: The state that follows, and the value of each term.
_Move = tuple[_BlockState, tuple[int, ...]]
_Moves = Callable[[_BlockState], list[_Move]]


def _block_moves(block: CommitmentColumns, family_of: Indices, terms: Sequence[Term]) -> _Moves:
    rules, on, stop = block.rules, int(family_of[block.dispatchable[0]]), int(family_of[block.stop[0]])
    families = {STOP: stop} | {START + i: int(family_of[block.start[i, 0]]) for i in rules.possible_types}
    memory = {family: max(term.lag for term in terms if term.family == family) for family, _ in terms}
    looks_ahead = Term(stop, -1) in terms

    ages = [rules.start_types[i].earliest for i in rules.possible_types]
    oldest = max([1, *(age for age in ages if age < len(block.stop))])

    def reduced(before: Status, status: Status, switch: int) -> Status:
        if status.phase in (OFFLINE, STOPPING) and (switch == STOP or before.start_type == _JUST_STOPPED):
            elapsed = min(status.elapsed, oldest) if status.phase == OFFLINE else status.elapsed
            return Status(status.phase, elapsed, _JUST_STOPPED)
        return essence(rules, status)

    def moves(state: _BlockState) -> list[_Move]:
        found: dict[_Move, None] = {}
        for choice in product(*(choices(rules, status) for status in state.statuses)):
            statuses = tuple(
                sorted(reduced(old, *new) for old, new in zip(state.statuses, choice, strict=True))
            )
            switches = [families[switch] for _, switch in choice if switch != NO_SWITCH]
            if state.promised_stops not in (None, switches.count(stop)):
                continue
            values = dict(state.history) | {Term(family, 0): switches.count(family) for family in switches}
            values[Term(on, 0)] = sum(status.phase == DISPATCHABLE for status in statuses)
            kept = sorted((Term(f, lag + 1), n) for (f, lag), n in values.items() if n and lag < memory[f])
            for promised in range(sum(map(may_stop, statuses)) + 1) if looks_ahead else [None]:
                values[Term(stop, -1)] = promised or 0
                row = tuple([values.get(term, 0) for term in terms])
                found[_BlockState(statuses, tuple(kept), promised), row] = None
        return list(found)

    return cache(moves)


def _latch_moves(family: int, terms: Sequence[Term]) -> _Moves:
    def moves(state: _BlockState) -> list[_Move]:
        return [
            (
                _BlockState((), ((Term(family, 1), 1),) * value),
                tuple([(dict(state.history) | {Term(family, 0): value}).get(term, 0) for term in terms]),
            )
            for value in (0, 1)
        ]

    return cache(moves)


class Automaton:
    """The numbering of states depends on earlier windows; the order of a state's arcs, which breaks ties, does not.

    Mode 0 belongs to no arc. It holds the greatest value of each term, and stands for any values up to those.
    """

    def __init__(
        self,
        blocks: Sequence[CommitmentColumns],
        latches: Sequence[int],
        family_of: Indices,
        terms: Sequence[Term],
        in_step_models: NDArray[np.bool_],
    ) -> None:
        self._rules, self._latches = [block.rules for block in blocks], (_BlockState(()),) * len(latches)
        self._moves = [_block_moves(block, family_of, terms) for block in blocks]
        self._moves += [_latch_moves(family, terms) for family in latches]
        self._in_step_models, self._zeros = in_step_models.tolist(), (0,) * len(terms)
        self._states: list[tuple[_BlockState, ...]] = []
        self._numbers: dict[tuple[_BlockState, ...], int] = {}
        self._modes: dict[tuple[tuple[int, ...], ...], int] = {}
        self._patterns: dict[tuple[int, ...], int] = {}
        self._spans, self._arcs, self._pattern = array("i"), array("i"), array("q", [0])
        self._values = array("d", [max([1, *(block.count for block in blocks)])] * len(terms))
        self.graph = self._graph()

    def state(self, statuses: Iterable[Sequence[Status]]) -> int:
        """The state before a window. It has no history, since the past is in the rows' sides."""
        blocks = [
            _BlockState(tuple(sorted([essence(rules, status) for status in own])))
            for rules, own in zip(self._rules, statuses, strict=True)
        ]
        number = self._number((*blocks, *self._latches))
        if number >= len(self.graph.spans):
            self.expand([number])
        return number

    def expand(self, states: list[int]) -> None:
        known = len(self._states)
        for state in states:
            self._expand(state)
        is_lone = len(self._moves) == 1 and len(self._states[0][0].statuses) == 1
        for state in range(known, known + _AHEAD * is_lone):
            if state == len(self._states):
                break
            self._expand(state)
        self.graph = self._graph()

    def _expand(self, state: int) -> None:
        self._spans[2 * state] = len(self._arcs) // 2
        for moves in product(*(of(own) for of, own in zip(self._moves, self._states[state], strict=True))):
            following, rows = zip(*moves, strict=True) if moves else ((), ())
            self._arcs.extend((self._number(following), self._modes.get(rows) or self._new_mode(rows)))
        self._spans[2 * state + 1] = len(self._arcs) // 2

    def _number(self, state: tuple[_BlockState, ...]) -> int:
        if (number := self._numbers.setdefault(state, len(self._states))) == len(self._states):
            self._states.append(state)
            self._spans.extend((0, 0))
        return number

    def _new_mode(self, rows: tuple[tuple[int, ...], ...]) -> int:
        mode = self._modes[rows] = len(self._pattern)
        values = list(map(sum, zip(self._zeros, *rows, strict=True)))
        self._values.extend(values)
        self._pattern.append(self._patterns.setdefault(tuple(compress(values, self._in_step_models)), mode))
        return mode

    def _graph(self) -> Graph:
        states, modes = len(self._states), len(self._pattern)
        return Graph(
            np.array(self._spans, np.uint32).reshape(-1, 2),
            np.array(self._arcs, np.uint32).reshape(-1, 2),
            np.array(self._values).reshape(modes, len(self._zeros)),
            np.array(self._pattern, np.int64),
            np.empty(states, np.uint32),
            np.empty(modes, np.int32),
            np.empty(modes, np.uint32),
            np.empty((modes, 4), np.int64),
            np.empty(modes),
        )
