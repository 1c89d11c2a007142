"""The states that a window can reach, step by step, and the least cost after each while ramps are left out.

That cost is a lower bound. It confines the dearer search over outputs to the few paths that can still be best.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import kernel, leaf
from hotstart.solve.piecewise.convex import X, Y, piece_at, value_on
from hotstart.solve.takers.automaton import Graph
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.layout import LAST_RESORT, RampModel
from hotstart.solve.takers.memo import TOO_HARD, Memo, mixed, slot_of
from hotstart.solve.takers.presolve import Numbers
from hotstart.solve.takers.ramp_rows import CEILING, FALL, RISE
from hotstart.solve.takers.step_costs import HEADER, LEAST, PIECES, StepSolver, hash_steps, pieces_of
from hotstart_models.core.setting import Array

#: Beside the memo's codes: states must be expanded first, the window needs too much room, or it has no path.
UNEXPANDED, TOO_LARGE, NO_PATH = -3, -4, -5
#: Ranges that miss each other by less than this still meet, as they would for HiGHS.
TOUCH = 5e-7
#: A *stage* is a mode in a step.
STEP, MODE, OUTPUT, HEADROOM = range(4)
SWITCH_COST, LEAST_COST = range(2)
_MAX_ARCS, _MAX_STAGES = 3_000_000, 500_000
#: What is noted of a pattern: the last step that met it, its two records there, and a shape that rules it out.
_MET, _RECORDS, _RULED_OUT = 0, 1, 3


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
    #: By (output or headroom, step): the two hashes of its numbers.
    keys: Ints

    @classmethod
    def empty(cls, steps: int) -> "Trellis":
        nodes = *np.empty((2, _MAX_ARCS + 2), np.int32), np.empty(_MAX_ARCS + 2)
        stages = np.empty((_MAX_STAGES, 4), np.int32), np.empty((_MAX_STAGES, 2))
        return cls(*nodes, np.empty((_MAX_ARCS, 2), np.int32), *stages, np.empty((2, steps, 2), np.int64))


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
        rise, fall = min(rise, side) if kind == RISE else rise, min(fall, side) if kind == FALL else fall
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


@kernel
def build(
    group: GroupModel, graph: Graph, memo: Memo, trellis: Trellis, numbers: Numbers, start: int, steps: int
) -> tuple[int, int, float]:
    """Returns 0 or a code; the number of nodes, or of the unexpanded states that `states` now lists; and what a
    plan costs at least if it takes a last resort: that, and the best of each step under any switches.
    """
    states, first_arc, after, arcs, stages, figures, keys = trellis
    spans, moves, values, pattern_of, node_of, met, noted, least = graph
    solvers, columns, slots, records = group.solvers, group.switch_columns, memo.slots, memo.records
    parts, relaxed, last_resort = 2 if len(solvers[1].model.kind) else 1, 0.0, np.inf
    for part in range(parts):
        hash_steps(solvers[part].model, numbers, keys[part, :steps])
    for j in range(len(solvers[0].model.kind)):
        for t in range(steps if solvers[0].model.kind[j] == LAST_RESORT else 0):
            last_resort = min(last_resort, numbers.cost[solvers[0].model.columns[t, j]])
    for t in range(steps if last_resort < np.inf else 0):
        for part in range(parts):
            at = pieces_of(solvers[part], numbers, memo, t, keys[part, t], np.int64(0), values[0])
            if at <= 0 or last_resort < 0:
                return at if at < 0 else TOO_HARD, 0, 0.0
            relaxed += records[at + LEAST]
        for k in range(columns.shape[1]):
            relaxed += min(0.0, values[0, k] * numbers.cost[columns[t, k]])
    for mode in range(len(met)):
        met[mode, 0], noted[mode, _MET], noted[mode, _RECORDS + 1], noted[mode, _RULED_OUT] = -1, -1, 0, 0
    for state in range(len(node_of)):
        node_of[state] = 0
    states[0], first, nodes, count, stage_count = start, 0, 1, 0, 0
    for t in range(steps):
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
                    if noted[pattern, _RULED_OUT] == keys[0, t, 0] != 0:
                        continue
                    for k in range(columns.shape[1]):
                        column, value = columns[t, k], values[mode, k]
                        lowest = numbers.lower[column] - (group.copies - 1)
                        is_within = lowest - 1e-6 <= value <= numbers.upper[column] + 1e-6
                        cost += value * numbers.cost[column] if is_within else np.inf
                    for part in range(parts if cost < np.inf and noted[pattern, _MET] != t else 0):
                        at = slots[slot_of(slots, mixed(keys[part, t, 1], pattern)), 1]
                        if not at:
                            at = pieces_of(
                                solvers[part], numbers, memo, t, keys[part, t], pattern, values[pattern]
                            )
                        if at < 0:
                            return at, 0, 0.0
                        noted[pattern, _MET], noted[pattern, _RECORDS + part] = t, at
                        least[pattern] = records[at + LEAST] if at else np.inf
                        if least[pattern] == np.inf:
                            noted[pattern, _RULED_OUT] = 0 if part else keys[0, t, 0]
                            break
                        if part:
                            ceiling = limits_of(group.ramps, numbers, t, values[pattern])[CEILING]
                            least[pattern] = _least_with_headroom(memo, noted[pattern, _RECORDS], at, ceiling)
                    if cost < np.inf and least[pattern] < np.inf:
                        stage, met[mode, 1], stage_count = stage_count, stage_count, stage_count + 1
                        stages[stage, STEP], stages[stage, OUTPUT] = t, noted[pattern, _RECORDS]
                        stages[stage, MODE], stages[stage, HEADROOM] = mode, noted[pattern, _RECORDS + 1]
                        figures[stage, SWITCH_COST], figures[stage, LEAST_COST] = cost, cost + least[pattern]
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
