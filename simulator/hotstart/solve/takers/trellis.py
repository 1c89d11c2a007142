"""The states that a window can reach, step by step, and the least cost after each while ramps are left out.

That cost is a lower bound. It confines the dearer search over outputs to the few paths that can still be best.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import bare_kernel, int64, leaf, uint64
from hotstart.solve.piecewise.convex import X, Y, piece_at, value_on
from hotstart.solve.takers.automaton import Graph, Numbering
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.layout import LAST_RESORT, RampModel, StepModel
from hotstart.solve.takers.memo import TOO_HARD, Memo, mixed, slot_of
from hotstart.solve.takers.presolve import Numbers
from hotstart.solve.takers.ramp_rows import CEILING, FALL, RISE
from hotstart.solve.takers.step_costs import HEADER, LEAST, PIECES, StepSolver, hash_steps, pieces_of
from hotstart_models.core.setting import Array

#: Beside the memo's codes: states must be expanded first, the window needs too much room, it has no path, or the
#: copies cannot be solved apart.
UNEXPANDED, TOO_LARGE, NO_PATH, SHARED = -3, -4, -5, -6
#: Ranges that miss each other by less than this still meet, as they would for HiGHS.
TOUCH = 5e-7
#: A *stage* is a mode in a step.
STEP, MODE, OUTPUT, HEADROOM = range(4)
SWITCH_COST, LEAST_COST = range(2)
_MAX_ARCS, _MAX_STAGES = 3_000_000, 500_000
#: With no more modes than this, a step works them all out rather than look which it needs.
_FEW_MODES = 64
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
    states: Numbering
    first_arc: Numbering
    after: Array
    #: By arc: the node that it enters, and its stage.
    arcs: Numbering
    #: By stage: its `STEP`, its `MODE`, and where the memo holds the costs of its `OUTPUT` and `HEADROOM`.
    stages: Indices
    #: By stage: its `SWITCH_COST` and its `LEAST_COST` in all.
    figures: Array
    #: By (output or headroom, step): the two hashes of its numbers.
    keys: Ints

    @classmethod
    def empty(cls, steps: int) -> "Trellis":
        return cls(
            np.empty(_MAX_ARCS + 2, np.uint32),
            np.empty(_MAX_ARCS + 2, np.uint32),
            np.empty(_MAX_ARCS + 2),
            np.empty((_MAX_ARCS, 2), np.uint32),
            np.empty((_MAX_STAGES, 4), np.int32),
            np.empty((_MAX_STAGES, 2)),
            np.empty((2, steps, 2), np.int64),
        )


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


@leaf
def _list_modes(graph: Graph, states: Numbering) -> int:
    """Put the modes that leave these states into `wanted`, and say how many they are."""
    spans, moves, stage_of, wanted, count = graph.spans, graph.arcs, graph.stage_of, graph.wanted, 0
    if len(wanted) <= _FEW_MODES:
        for mode in range(1, len(wanted)):
            wanted[mode - 1] = mode
        return len(wanted) - 1
    for state in states:
        for move in range(spans[state, 0], spans[state, 1]):
            mode = moves[move, 1]
            if stage_of[mode] == -1:
                stage_of[mode], wanted[count], count = 0, mode, count + 1
    return count


@leaf
def _add_arcs(graph: Graph, trellis: Trellis, first: int, end: int, count: int) -> tuple[int, int]:
    """The arcs that leave one step's nodes. Returns the numbers of nodes and of arcs, or -1 for lack of room."""
    spans, moves, stage_of, node_of = graph.spans, graph.arcs, graph.stage_of, graph.node_of
    states, arcs, nodes, arc = trellis.states, trellis.arcs, uint64(end), uint64(count)
    for node in range(uint64(first), uint64(end)):
        state, trellis.first_arc[node] = states[node], arc
        if arc + uint64(spans[state, 1] - spans[state, 0]) > uint64(len(arcs)):
            return -1, -1
        for move in range(spans[state, 0], spans[state, 1]):
            following, stage = moves[move, 0], stage_of[moves[move, 1]]
            if stage >= 0:
                if node_of[following] < end:
                    node_of[following], states[nodes], nodes = nodes, following, nodes + uint64(1)
                arcs[arc, 0], arcs[arc, 1], arc = node_of[following], stage, arc + uint64(1)
    return int64(nodes), int64(arc)


@leaf
def _look_back(trellis: Trellis, last_first: int, nodes: int, count: int) -> None:
    """The least cost after each node. Those from `last_first` on end the window."""
    first_arc, after, arcs, figures = trellis.first_arc, trellis.after, trellis.arcs, trellis.figures
    for node in range(last_first, nodes + 1):
        first_arc[node], after[node] = count, 0.0
    for later in range(last_first, 0, -1):
        node, onward = uint64(later - 1), np.inf
        for arc in range(first_arc[node], first_arc[uint64(later)]):
            cost = figures[arcs[arc, 1], LEAST_COST] + after[arcs[arc, 0]]
            onward = cost if cost < onward else onward
        after[node] = onward


@leaf
def _switch_cost(columns: Ints, copies: int, numbers: Numbers, terms: Array) -> float:
    cost = 0.0
    for k in range(len(columns)):
        column, value = uint64(columns[k]), terms[k]
        if not numbers.lower[column] - copies + 1 - 1e-6 <= value <= numbers.upper[column] + 1e-6:
            return np.inf
        cost += value * numbers.cost[column]
    return cost


@leaf
def _may_do_nothing(step: StepModel, numbers: Numbers) -> bool:
    """Then an equal share of a feasible dispatch is feasible for one copy."""
    allows_zero = True
    for t in range(len(step.rows)):
        for row in step.rows[t]:
            allows_zero &= row < 0 or numbers.row_lower[row] <= 0 <= numbers.row_upper[row]
        for column in step.columns[t]:
            allows_zero &= numbers.lower[column] <= 0 <= numbers.upper[column]
    return allows_zero


@bare_kernel
def build(
    group: GroupModel, graph: Graph, memo: Memo, trellis: Trellis, numbers: Numbers, start: int, steps: int
) -> tuple[int, int, float]:
    """Returns 0 or a code; the number of nodes, or of the unexpanded states that `states` now lists; and what a
    plan costs at least if it takes a last resort: that, and the best of each step under any switches.
    """
    states, stages, figures, keys = trellis.states, trellis.stages, trellis.figures, trellis.keys
    spans, _, values, pattern_of, node_of, stage_of, wanted, noted, least = graph
    solvers, columns, slots, records = group.solvers, group.switch_columns, memo.slots, memo.records
    parts, relaxed, last_resort = 2 if len(solvers[1].model.kind) else 1, 0.0, np.inf
    if group.copies > 1 and not _may_do_nothing(solvers[0].model, numbers):
        return SHARED, 0, 0.0
    for part in range(parts):
        hash_steps(solvers[part].model, numbers, keys[part, :steps])
    for j in range(len(solvers[0].model.kind)):
        for t in range(steps if solvers[0].model.kind[j] == LAST_RESORT else 0):
            last_resort = min(last_resort, numbers.cost[solvers[0].model.columns[t, j]])
    for t in range(steps if last_resort < np.inf else 0):
        for part in range(parts):
            at = pieces_of(solvers[part], numbers, memo, t, keys[part, t], int64(0), values[0])
            if at <= 0 or last_resort < 0:
                return at if at < 0 else TOO_HARD, 0, 0.0
            relaxed += records[at + LEAST]
        for k in range(columns.shape[1]):
            relaxed += min(0.0, values[0, k] * numbers.cost[columns[t, k]])
    for mode in range(len(wanted)):
        stage_of[mode], noted[mode, _MET], noted[mode, _RECORDS + 1], noted[mode, _RULED_OUT] = -1, -1, 0, 0
    for state in range(len(node_of)):
        node_of[state] = 0
    states[0], first, nodes, count, stage = start, int64(0), int64(1), int64(0), 0
    for t in range(steps):
        unexpanded = 0
        for state in states[first:nodes]:
            if not spans[state, 1]:
                states[unexpanded], unexpanded = state, unexpanded + 1
        if unexpanded or stage + len(wanted) > len(stages):
            return UNEXPANDED if unexpanded else TOO_LARGE, unexpanded, 0.0
        modes = wanted[: _list_modes(graph, states[first:nodes])]
        for mode in modes:
            pattern, stage_of[mode] = pattern_of[mode], -1
            if noted[pattern, _RULED_OUT] == keys[0, t, 0] != 0:
                continue
            cost = _switch_cost(columns[t], group.copies, numbers, values[mode])
            for part in range(parts if cost < np.inf and noted[pattern, _MET] != t else 0):
                at = slots[slot_of(slots, mixed(keys[part, t, 1], pattern)), 1]
                if not at:
                    at = pieces_of(solvers[part], numbers, memo, t, keys[part, t], pattern, values[pattern])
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
                stages[stage, STEP], stages[stage, OUTPUT] = t, noted[pattern, _RECORDS]
                stages[stage, MODE], stages[stage, HEADROOM] = mode, noted[pattern, _RECORDS + 1]
                figures[stage, SWITCH_COST], figures[stage, LEAST_COST] = cost, cost + least[pattern]
                stage_of[mode], stage = stage, stage + 1
        end = nodes
        nodes, count = _add_arcs(graph, trellis, first, end, count)
        if nodes < 0:
            return TOO_LARGE, 0, 0.0
        for mode in modes:
            stage_of[mode] = -1
        first = end
    _look_back(trellis, first, nodes, count)
    return 0 if trellis.after[0] < np.inf else NO_PATH, nodes, relaxed + last_resort
