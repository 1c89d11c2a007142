"""A group's best path through a window, written into the problem's columns."""

import numpy as np

from hotstart.solve.kernel import bare_kernel, int64, leaf
from hotstart.solve.piecewise.convex import SAME_X, X, Y, lowest_corner, piece_at, value_on
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.labels import ARC, END, FIRST, PARENT, PIECE, Labels, search
from hotstart.solve.takers.layout import RampModel, StepModel
from hotstart.solve.takers.memo import Memo, mixed
from hotstart.solve.takers.presolve import Numbers
from hotstart.solve.takers.step_costs import HEADER, PIECES, SOLUTION
from hotstart.solve.takers.trellis import HEADROOM, MODE, NO_PATH, OUTPUT, STEP, Trellis, limits_of
from hotstart_models.core.setting import Array


@leaf
def _write_step(
    step: StepModel, t: int, memo: Memo, piece: int, level: float, x: Array, duals: Array
) -> None:
    """The columns at a level, which lies between two corners of a piece."""
    records, columns = memo.records, len(step.kind)
    f, at = memo.corners[int(records[piece]) : int(records[piece + 1])], int(records[piece + 2])
    low = max(piece_at(f, level + SAME_X), 0)
    high = low + 1 if low + 1 < len(f) and level > f[low, X] + SAME_X else low
    share = (level - f[low, X]) / (f[high, X] - f[low, X]) if high > low else 0.0
    free, one, other = int(records[at + 1]), int(f[low, SOLUTION]), int(f[high, SOLUTION])
    for j in range(columns):
        x[step.columns[t, j]] = records[at + 2 + j]
    for k in range(free):
        column = step.columns[t, int(records[at + 2 + columns + 3 * k])]
        x[column] = records[one + k] + share * (records[other + k] - records[one + k])
    # A corner holds the duals of the stretch that leads to it from the cheapest one.
    dearer = other if f[high, Y] >= f[low, Y] else one
    for r in range(step.balances):
        duals[step.rows[t, r]] = records[dearer + free + r]


@leaf
def _best_headroom(last: Array, level: float, rise: float, fall: float, ceiling: float, g: Array) -> float:
    """Where the headroom's own cost, and that of the last level which it calls for, are least together."""
    cheapest, best, least = last[lowest_corner(last), X], 0.0, np.inf
    most = min(ceiling - level, rise + min(fall, last[-1, X] - level), g[-1, X])
    for k in range(len(g) + len(last)):
        headroom = max(min(g[k, X] if k < len(g) else last[k - len(g), X] + rise - level, most), g[0, X])
        needed = max(cheapest, level + headroom - rise)
        cost = value_on(g, piece_at(g, headroom), headroom) + value_on(last, piece_at(last, needed), needed)
        if cost < least:
            best, least = headroom, cost
    return best


@leaf
def _best_before(last: Array, best: float, low: float, high: float, price: float) -> float:
    """The cheapest last level, where one outside `low` to `high` pays for its distance. `best` is the nearest."""
    least = value_on(last, piece_at(last, best), best) + price * max(low - best, best - high, 0.0)
    for i in range(len(last)):
        cost = last[i, Y] + price * max(low - last[i, X], last[i, X] - high, 0.0)
        if cost < least - 1e-6:
            best, least = last[i, X], cost
    return best


@bare_kernel
def best_path(
    steps_of: tuple[StepModel, StepModel],
    ramps: RampModel,
    switch_columns: Ints,
    values: Array,
    memo: Memo,
    trellis: Trellis,
    labels: Labels,
    numbers: Numbers,
    nodes: int,
    margin: float,
    x: Array,
    duals: Array,
    route: Ints,
) -> tuple[int, float]:
    """Returns 0 or a code, and the path's cost. The state after each step is hashed into `route`.

    `margin` is a guess at what the ramps cost. It is widened until a path is found within it, which is then best.
    """
    relaxed, label = trellis.after[0], int64(NO_PATH)
    margin = margin * (len(ramps.kind) > 0) + 1e-6 + 1e-12 * abs(relaxed)
    while label == NO_PATH and margin < np.inf:
        label, left_out = search(trellis, nodes, labels, memo, ramps, numbers, values, relaxed + margin)
        margin = max(3 * margin, 2 * (left_out - relaxed))
    if label < 0:
        return label, 0.0
    links, records = labels.links, memo.records
    last = labels.corners[links[label, FIRST] : links[label, END]]
    level, cost = last[lowest_corner(last), X], last[lowest_corner(last), Y]
    for t in range(trellis.stages[trellis.arcs[links[label, ARC], 1], STEP], -1, -1):
        arc, parent, held = links[label, ARC], links[label, PARENT], 0.0
        stage, route[t] = (
            trellis.stages[trellis.arcs[arc, 1]],
            mixed(route[t] + 1, int64(trellis.states[trellis.arcs[arc, 0]])),
        )
        last, terms = labels.corners[links[parent, FIRST] : links[parent, END]], values[stage[MODE]]
        rise, fall, ceiling = limits_of(ramps, numbers, t, terms)
        for k in range(switch_columns.shape[1]):
            x[switch_columns[t, k]] = terms[k]
        _write_step(steps_of[0], t, memo, int64(links[label, PIECE]), level, x, duals)
        if stage[HEADROOM]:
            piece = stage[HEADROOM] + HEADER
            g = memo.corners[int(records[piece]) : int(records[piece + 1])]
            held = _best_headroom(last, level, rise, fall, ceiling, g)
            _write_step(steps_of[1], t, memo, piece, held, x, duals)
        before = min(max(last[lowest_corner(last), X], level + held - rise), level + fall)
        before = min(max(before, last[0, X]), last[-1, X])
        if ramps.slack[t] >= 0:
            before = _best_before(last, before, level - rise, level + fall, numbers.cost[ramps.slack[t]])
            excess = max(level - before - rise, before - level - fall)
            x[ramps.slack[t]] = excess if excess > SAME_X else 0.0
        level, label = before, int64(parent)
    return 0, cost


@bare_kernel
def move_to_levels(
    step: StepModel, memo: Memo, trellis: Trellis, levels: Array, x: Array, duals: Array
) -> None:
    """Along the only path that the bounds leave, write the best columns at each level that is not NaN."""
    records, node = memo.records, np.uint32(0)
    for t in range(len(levels)):
        arc = int64(trellis.first_arc[node])
        while trellis.after[trellis.arcs[arc, 0]] == np.inf:
            arc += 1
        node, output = trellis.arcs[arc, 0], trellis.stages[trellis.arcs[arc, 1], OUTPUT]
        best, least = -1, np.inf
        for piece in range(output + HEADER, output + HEADER + 3 * int(records[output + PIECES]), 3):
            f = memo.corners[int(records[piece]) : int(records[piece + 1])]
            cost = value_on(f, max(piece_at(f, levels[t]), 0), levels[t])
            if f[0, X] - SAME_X <= levels[t] <= f[-1, X] + SAME_X and cost < least:
                best, least = piece, cost
        if best >= 0:
            _write_step(step, t, memo, best, levels[t], x, duals)
