"""The states that a window can reach, step by step, and the least cost after each while ramps are left out.

That cost is a lower bound. It confines the dearer search over outputs to the few paths that can still be best.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import leaf
from hotstart.solve.piecewise.convex import X, Y, piece_at, value_on
from hotstart.solve.takers.automaton import Graph
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.layout import LAST_RESORT, RampModel
from hotstart.solve.takers.memo import TOO_HARD, Memo
from hotstart.solve.takers.presolve import Numbers
from hotstart.solve.takers.ramp_rows import CEILING
from hotstart.solve.takers.step_costs import (
    HEADER,
    LEAST,
    PIECES,
    StepSolver,
    pieces_of,
    programmes_of,
    step_keys,
)
from hotstart_models.core.setting import Array

#: Beside the memo's codes: states must be expanded first, the window needs too much room, or it has no path.
UNEXPANDED, TOO_LARGE, NO_PATH = -3, -4, -5
#: Ranges that miss each other by less than this still meet, as they would for HiGHS.
TOUCH = 5e-7
#: A *stage* is a mode in a step.
STEP, MODE, OUTPUT, HEADROOM = range(4)
SWITCH_COST, LEAST_COST = range(2)
_MAX_ARCS, _MAX_STAGES = 3_000_000, 500_000
#: What is noted of a pattern: the last step that met it, its records there, and its programmes with their shape.
_MET, _RECORDS, _SHAPES, _PROGRAMMES = 0, 1, 3, 5


class GroupModel(NamedTuple):
    #: For the output, and for the headroom.
    solvers: tuple[StepSolver, StepSolver]
    ramps: RampModel
    #: By (step, family of switches).
    switch_columns: Ints
    #: How many copies share those columns while the automaton holds only one of them; else 1.
    copies: int


class Trellis(NamedTuple):
    #: By node: its state, its first arc, and the least cost after it.
    states: Indices
    first_arc: Indices
    after: Array
    #: By arc: the node that it enters, and its stage.
    arcs: Indices
    #: By stage: its `STEP`, its `MODE`, and where the memo holds the costs of its `OUTPUT` and `HEADROOM`.
    stages: Indices
    #: By stage: its `SWITCH_COST` and its `LEAST_COST` in all.
    figures: Array

    @classmethod
    def empty(cls) -> "Trellis":
        nodes = *np.empty((2, _MAX_ARCS + 2), np.int32), np.empty(_MAX_ARCS + 2)
        stages = np.empty((_MAX_STAGES, 4), np.int32), np.empty((_MAX_STAGES, 2))
        return cls(*nodes, np.empty((_MAX_ARCS, 2), np.int32), *stages)


@leaf
def limits_of(ramps: RampModel, numbers: Numbers, t: int, terms: Array) -> tuple[float, float, float]:
    """The tightest side of each kind of ramp row."""
    rise, fall, ceiling = np.inf, np.inf, np.inf
    for r in range(len(ramps.kind)):
        row = ramps.rows[t, r]
        side = numbers.row_upper[row] if ramps.factor[r] > 0 else numbers.row_lower[row]
        for k in range(len(terms)):
            if terms[k] and ramps.places[t, r, k] >= 0:
                side -= terms[k] * numbers.data[ramps.places[t, r, k]]
        side, kind = side * ramps.factor[r], ramps.kind[r]
        rise, fall = min(rise, side) if kind == 0 else rise, min(fall, side) if kind == 1 else fall
        ceiling = min(ceiling, side) if kind == CEILING else ceiling
    return rise, fall, ceiling


@leaf
def _least_below(f: Array, g: Array, ceiling: float) -> float:
    """The least f(x) + g(y) with x + y <= ceiling, where x is a corner of f."""
    least, best = np.inf, 0
    for j in range(len(g)):
        best = j if g[j, Y] < g[best, Y] else best
    for i in range(len(f)):
        y = min(ceiling - f[i, X], g[best, X])
        if y >= g[0, X] - TOUCH:
            least = min(least, f[i, Y] + value_on(g, max(piece_at(g, y), 0), y))
    return least


@leaf
def _least_with_headroom(memo: Memo, output: int, headroom: int, ceiling: float) -> float:
    records, least = memo.records, np.inf
    g = memo.corners[int(records[headroom + HEADER]) : int(records[headroom + HEADER + 1])]
    for piece in range(output + HEADER, output + HEADER + 3 * int(records[output + PIECES]), 3):
        f = memo.corners[int(records[piece]) : int(records[piece + 1])]
        least = min(least, _least_below(f, g, ceiling), _least_below(g, f, ceiling))
    return least


@leaf
def _meet(
    group: GroupModel,
    numbers: Numbers,
    memo: Memo,
    t: int,
    keys: Ints,
    pattern: int,
    terms: Array,
    noted: Ints,
) -> tuple[int, float]:
    """Note a pattern's records in this step. Returns a code or 0, and its least cost."""
    noted[_RECORDS + 1] = 0
    for part in range(2 if len(group.solvers[1].model.kind) else 1):
        solver = group.solvers[part]
        if noted[_PROGRAMMES + part] <= 0 or noted[_SHAPES + part] != keys[part, 0]:
            noted[_SHAPES + part] = keys[part, 0]
            noted[_PROGRAMMES + part] = programmes_of(solver, numbers, memo, t, keys[part, 0], pattern, terms)
        at = noted[_PROGRAMMES + part]
        if at > 0 and memo.records[at]:
            at = pieces_of(solver, numbers, memo, t, keys[part, 1], pattern, at)
            noted[_RECORDS + part] = at
        if at < 0 or not memo.records[at + PIECES]:
            return min(at, 0), np.inf
    output, headroom = noted[_RECORDS], noted[_RECORDS + 1]
    if not headroom:
        return 0, memo.records[output + LEAST]
    ceiling = limits_of(group.ramps, numbers, t, terms)[CEILING] if pattern else np.inf
    return 0, _least_with_headroom(memo, output, headroom, ceiling)


@leaf
def build(
    group: GroupModel,
    graph: Graph,
    numbers: Numbers,
    memo: Memo,
    trellis: Trellis,
    start: int,
    steps: int,
) -> tuple[int, int, float]:
    """Returns 0 or a code; the number of nodes, or of the unexpanded states that `states` now lists; and what a
    plan costs at least if it takes a last resort.
    """
    states, first_arc, after, arcs, stages, figures = trellis
    spans, moves, values, pattern_of, node_of, met, noted, least, keys = graph
    columns, output, relaxed, last_resort = group.switch_columns, group.solvers[0].model, 0.0, np.inf
    for mode in range(len(met)):
        met[mode, 0] = noted[mode, _MET] = noted[mode, _PROGRAMMES] = noted[mode, _PROGRAMMES + 1] = -1
    for state in range(len(node_of)):
        node_of[state] = 0
    states[0], first, nodes, count, stage_count = start, 0, 1, 0, 0
    for t in range(steps):
        for part in range(2 if len(group.solvers[1].model.kind) else 1):
            keys[part, 0], keys[part, 1] = step_keys(group.solvers[part].model, numbers, t)
        for j in range(len(output.kind)):
            if output.kind[j] == LAST_RESORT:
                last_resort = min(last_resort, numbers.cost[output.columns[t, j]])
        if last_resort < np.inf:
            code, cost = _meet(group, numbers, memo, t, keys, np.int64(0), values[0], noted[0])
            if code or last_resort < 0:
                return code or TOO_HARD, 0, 0.0
            relaxed += cost
            for k in range(columns.shape[1]):
                relaxed += min(0.0, values[0, k] * numbers.cost[columns[t, k]])
        end, unexpanded = nodes, 0
        for node in range(first, end):
            state, first_arc[node] = states[node], count
            if not spans[state, 1]:
                states[unexpanded], unexpanded = state, unexpanded + 1
            if max(count, 6 * stage_count) + 6 * (spans[state, 1] - spans[state, 0]) > len(arcs):
                return TOO_LARGE, 0, 0.0
            for move in range(spans[state, 0], spans[state, 1]):
                mode = moves[move, 1]
                if met[mode, 0] != t:
                    met[mode, 0], met[mode, 1], pattern, cost = t, -1, pattern_of[mode], 0.0
                    for k in range(columns.shape[1]):
                        column, value = columns[t, k], values[mode, k]
                        lowest = numbers.lower[column] - (group.copies - 1)
                        is_within = lowest - 1e-6 <= value <= numbers.upper[column] + 1e-6
                        cost += value * numbers.cost[column] if is_within else np.inf
                    if cost < np.inf and noted[pattern, _MET] != t:
                        noted[pattern, _MET] = t
                        code, least[pattern] = _meet(
                            group, numbers, memo, t, keys, pattern, values[pattern], noted[pattern]
                        )
                        if code:
                            return code, 0, 0.0
                    if cost < np.inf and least[pattern] < np.inf:
                        stage, met[mode, 1], stage_count = stages[stage_count], stage_count, stage_count + 1
                        stage[STEP], stage[MODE] = t, mode
                        stage[OUTPUT], stage[HEADROOM] = (
                            noted[pattern, _RECORDS],
                            noted[pattern, _RECORDS + 1],
                        )
                        figures[stage_count - 1, SWITCH_COST] = cost
                        figures[stage_count - 1, LEAST_COST] = cost + least[pattern]
                if met[mode, 1] >= 0:
                    following = moves[move, 0]
                    if node_of[following] < end:
                        node_of[following], states[nodes], nodes = nodes, following, nodes + 1
                    arcs[count, 0], arcs[count, 1], count = node_of[following], met[mode, 1], count + 1
        if unexpanded:
            return UNEXPANDED, unexpanded, 0.0
        first = end
    for node in range(first, nodes + 1):
        first_arc[node], after[node] = count, 0.0
    for node in range(first - 1, -1, -1):
        onward = np.inf
        for arc in range(first_arc[node], first_arc[node + 1]):
            onward = min(onward, figures[arcs[arc, 1], LEAST_COST] + after[arcs[arc, 0]])
        after[node] = onward
    return 0 if after[0] < np.inf else NO_PATH, nodes, relaxed + last_resort
