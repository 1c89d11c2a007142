"""A step's least cost as a function of its axis: the least of a few convex, piecewise-linear *pieces*.

The record begins with the figures named below, and then lists each piece: its first corner, the end of its
corners, and its programme. A corner says where its free variables' values, and then the balances' duals, are.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.kernel import int64, leaf
from hotstart.solve.piecewise.convex import MODE, SAME_X, SLOPE, X, Y
from hotstart.solve.piecewise.simplex import (
    COST,
    INFEASIBLE,
    LOWER,
    MOST_PIVOTS,
    OPTIMAL,
    UPPER,
    VALUE,
    Tableau,
    follow_axis,
    optimise,
)
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.layout import LAST_RESORT, StepModel
from hotstart.solve.takers.memo import CORNERS, FULL, RECORDS, TOO_HARD, Memo, hashed, keep, mixed, slot_of
from hotstart.solve.takers.presolve import Numbers, presolve
from hotstart_models.core.setting import Array

#: The number of pieces, the least cost, and the largest size of the axis.
PIECES, LEAST, REACH, HEADER = range(4)
SOLUTION = MODE


class StepSolver(NamedTuple):
    """A step model, with room to solve it."""

    model: StepModel
    tableau: Tableau
    stack: Array

    @classmethod
    def of(cls, model: StepModel, terms: int) -> "StepSolver":
        rows, variables = model.rows.shape[1], len(model.kind) + terms
        stack = np.zeros((np.count_nonzero(model.kind) + 2, 4, variables + rows))
        return cls(model, Tableau.empty(rows + 1, variables), stack)


@leaf
def hash_steps(step: StepModel, numbers: Numbers, keys: Ints) -> None:
    """For each step in `keys`: a hash of its rows and bounds, and one that takes in its costs too."""
    for t in range(len(keys)):
        shape = mixed(int64(1), step.varying[t, 0] + 2)
        lows, highs, costs = shape, shape, shape
        for e in range(1, step.varying.shape[1]):
            shape = hashed(shape, numbers.data[step.varying[t, e]] if step.varying[t, e] >= 0 else 0.0)
        for r in range(step.rows.shape[1]):
            row = step.rows[t, r]
            if row >= 0:
                lows, highs = hashed(lows, numbers.row_lower[row]), hashed(highs, numbers.row_upper[row])
        for j in range(step.columns.shape[1]):
            column = step.columns[t, j]
            lows, highs = hashed(lows, numbers.lower[column]), hashed(highs, numbers.upper[column])
            costs = hashed(hashed(costs, numbers.cost[column]), numbers.axis[column])
        keys[t, 0] = mixed(mixed(shape + 1, lows) + 1, highs)
        keys[t, 1] = mixed(keys[t, 0] + 1, costs)


@leaf
def _load(
    step: StepModel, numbers: Numbers, t: int, programme: Array, is_any: bool, tableau: Tableau
) -> tuple[float, float]:
    """Set up the first basis. Returns what the fixed columns add to the axis and to the cost."""
    v, entries, basic, nonbasic, sizes, _ = tableau
    rows, free, columns, axis = int(programme[0]), int(programme[1]), len(step.kind), len(nonbasic)
    sizes[0], sizes[1], offset, fixed_cost, k = rows + 1, free, 0.0, 0.0, 0
    for j in range(columns):
        rate, cost = numbers.axis[step.columns[t, j]], numbers.cost[step.columns[t, j]]
        cost = 0.0 if is_any and step.kind[j] == LAST_RESORT else cost
        rate = 0.0 if is_any else rate
        offset, fixed_cost = offset + rate * programme[2 + j], fixed_cost + cost * programme[2 + j]
        if k < free and programme[2 + columns + 3 * k] == j:
            v[COST, k], entries[0, k], k = cost, rate, k + 1
    for term in range(k, free):
        v[COST, term] = entries[0, term] = 0.0
    for k in range(free + rows):
        variable, at = k if k < free else axis + 1 + k - free, 2 + columns + 3 * k
        v[LOWER, variable], v[UPPER, variable] = programme[at + 1], programme[at + 2]
    for k in range(free):
        nonbasic[k], v[VALUE, k] = k, max(v[LOWER, k], min(0.0, v[UPPER, k]))
    v[LOWER, axis], v[UPPER, axis] = -np.inf, np.inf
    for i in range(rows + 1):
        activity = 0.0
        for k in range(free):
            if i:
                entries[i, k] = programme[2 + columns + 3 * (free + rows) + (i - 1) * free + k]
            activity += entries[i, k] * v[VALUE, k]
        basic[i], v[VALUE, axis + i] = axis + i, activity
    return offset, fixed_cost


@leaf
def _write_solution(tableau: Tableau, balances: int, slope: float, out: Array) -> float:
    """The free variables, and the duals on a stretch of this slope. Returns the variables' cost."""
    v, entries, basic, nonbasic, sizes, _ = tableau
    free, axis, cost = sizes[1], len(nonbasic), 0.0
    for r in range(balances):
        out[free + r] = 0.0
    for k in range(free):
        out[k] = min(max(v[VALUE, k], v[LOWER, k]), v[UPPER, k])
        cost += v[COST, k] * out[k]
        if axis < nonbasic[k] <= axis + balances:
            for i in range(sizes[0]):
                weight = -slope if basic[i] == axis else v[COST, basic[i]]
                out[free + nonbasic[k] - axis - 1] += weight * entries[i, k]
    return cost


@leaf
def _trace(
    tableau: Tableau, balances: int, offset: float, fixed_cost: float, f: Array, records: Array, end: int
) -> tuple[int, int]:
    """Write the loaded programme's corners, if it is feasible, and their solutions from `end` on.

    Returns the number of corners or a code, and the new end.
    """
    status = optimise(tableau)
    if status != OPTIMAL:
        return 0 if status == INFEASIBLE else TOO_HARD, end
    axis, width = len(tableau.nonbasic), tableau.sizes[1] + balances
    count, direction, slope = 0, -1.0, 0.0
    for _ in range(MOST_PIVOTS):
        x = offset + tableau.variables[VALUE, axis]
        if not count or direction * (x - f[count - 1, X]) > 1e-3 * SAME_X:
            if count == len(f) or end + width > len(records):
                return FULL, end
            f[count, X], f[count, SLOPE], f[count, SOLUTION] = x, slope, end
            f[count, Y] = fixed_cost + _write_solution(tableau, balances, slope, records[end:])
            if direction > 0:
                f[count - 1, SLOPE] = slope
            count, end = count + 1, end + width
        slope = follow_axis(tableau, direction) if tableau.sizes[1] else np.inf
        if slope == np.inf and direction < 0:
            for i in range(count // 2):
                for j in range(f.shape[1]):
                    f[i, j], f[count - 1 - i, j] = f[count - 1 - i, j], f[i, j]
            direction = 1.0
        elif slope == np.inf:
            return count, end
        elif np.isnan(slope):
            break
        slope *= direction
    return TOO_HARD, end


@leaf
def pieces_of(
    solver: StepSolver, numbers: Numbers, memo: Memo, t: int, keys: Ints, pattern: int, terms: Array
) -> int:
    """Where the record of a step with these two keys begins; 0 if its rows rule the pattern out; or a code.

    Of pattern 0, only the least cost is found.
    """
    step, (slots, records, corners, used), is_any = solver.model, memo, pattern == 0
    shape, key = mixed(keys[0], pattern), mixed(keys[1], pattern)
    at = slots[slot_of(slots, shape), 1]
    if not at:
        at = keep(
            slots,
            used,
            shape,
            presolve(step, numbers, t, terms, is_any, solver.stack, records, used[RECORDS]),
        )
    if at < 0 or not records[at]:
        return min(at, 0)
    first, programmes = slots[slot_of(slots, key), 1], int(records[at])
    if first:
        return first
    first, at, pieces, least, reach = used[RECORDS], at + 1, 0, np.inf, 0.0
    end = first + HEADER + 3 * programmes
    if end > len(records):
        return FULL
    for _ in range(programmes):
        offset, fixed_cost = _load(step, numbers, t, records[at:], is_any, solver.tableau)
        f = corners[used[CORNERS] :]
        count, end = _trace(solver.tableau, step.balances, offset, fixed_cost, f, records, end)
        if count < 0:
            return count
        if count:
            piece, pieces = first + HEADER + 3 * pieces, pieces + 1
            records[piece], records[piece + 1], records[piece + 2] = used[CORNERS], used[CORNERS] + count, at
            used[CORNERS] += count
        for i in range(count):
            least, reach = min(least, f[i, Y]), max(reach, abs(f[i, X]))
        rows, free = int(records[at]), int(records[at + 1])
        at += 2 + len(step.kind) + 3 * (rows + free) + rows * free
    records[first + PIECES], records[first + LEAST], records[first + REACH] = pieces, least, reach
    return keep(slots, used, key, end)
