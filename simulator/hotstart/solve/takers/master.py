"""The best blend of the paths found so far under the limits. Its duals are the limits' next prices.

The ends of the limits' periods cut the window into *segments*. A blend may change paths between two segments if
both are then in the same state, so that each period finds its own price at the same time as the others.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.kernel import bare_kernel, kernel, leaf
from hotstart.solve.piecewise.simplex import (
    COST,
    LOWER,
    OPTIMAL,
    UPPER,
    VALUE,
    Tableau,
    objective,
    optimise,
    presolve,
)
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.tallies import Tallies, TallyProblem, activity
from hotstart_models.core.setting import Array


class Pool(NamedTuple):
    """The paths of one window."""

    #: By (path, column), without the tallies' own.
    x: Array
    #: By (path, step): the state after it, and the cost. By (path, tally, step): what it adds to the chain's row.
    routes: Ints
    costs: Array
    amounts: Array

    @classmethod
    def empty(cls, paths: int, columns: int, tallies: int, steps: int) -> "Pool":
        routes, costs = np.zeros((paths, steps), np.int64), np.zeros((paths, steps))
        return cls(np.zeros((paths, columns)), routes, costs, np.zeros((paths, tallies, steps)))


class Blend(NamedTuple):
    x: Array
    #: By period.
    prices: Array
    #: By step: whether it lies between paths that differ there.
    is_mixed: NDArray[np.bool_]


@bare_kernel
def add_path(tallies: Tallies, window: TallyProblem, pool: Pool, path: int, x: Array, route: Ints) -> None:
    own = pool.x[path]
    for j in range(len(x)):
        own[j] = x[j]
    for column in tallies.columns.flat:
        if column >= 0:
            own[column] = 0.0
    for t in range(len(route)):
        pool.routes[path, t], pool.costs[path, t] = route[t], 0.0
        for q in range(len(tallies.rows)):
            pool.amounts[path, q, t] = activity(window, tallies.rows[q, t, 0], own)
    for j in range(len(x)):
        pool.costs[path, max(window.step[j], 0)] += window.cost[j] * own[j]


@leaf
def _state_accounts(tallies: Tallies, window: TallyProblem, periods: Ints, matrix: Array, v: Array) -> None:
    """Two rows for each period: its chain's rows added up, and the one that splits what is carried at its end."""
    width, columns = tallies.columns.shape[2], matrix.shape[1]
    for k in range(len(periods)):
        q, first, last = periods[k, 0], periods[k, 1], periods[k, 2]
        side = (
            tallies.coefficients[q, 0, 0] * window.lower[tallies.columns[q, first - 1, 0]] if first else 0.0
        )
        for t in range(first, last + 1):
            side += window.sides[tallies.rows[q, t, 0]]
        split = window.sides[tallies.rows[q, last, 1]] if tallies.rows[q, last, 1] >= 0 else 0.0
        v[LOWER, columns + 2 * k], v[LOWER, columns + 2 * k + 1] = side, split
        v[UPPER, columns + 2 * k], v[UPPER, columns + 2 * k + 1] = side, split
        for i in range(width):
            j, own = tallies.columns[q, last, i], k * width + i
            if j >= 0:
                v[LOWER, own], v[UPPER, own], v[COST, own] = window.lower[j], window.upper[j], window.cost[j]
                matrix[2 * k, own], matrix[2 * k + 1, own] = (
                    tallies.coefficients[q, 0, i],
                    tallies.coefficients[q, 1, i],
                )


@leaf
def _state_paths(pool: Pool, periods: Ints, ends: Ints, allowed: Array, matrix: Array, v: Array) -> int:
    """A column for each path in each segment, and rows that keep a state's weight from one segment to the next.

    Returns the number of rows in all.
    """
    paths, columns, rows = len(allowed), matrix.shape[1], 2 * len(periods) + 1
    v[LOWER, columns + rows - 1], v[UPPER, columns + rows - 1] = 1.0, 1.0
    for s in range(len(ends)):
        base = columns - (len(ends) - s) * paths
        for p in range(paths):
            v[UPPER, base + p] = allowed[p, s]
            if not s:
                matrix[2 * len(periods), base + p] = 1.0
            for t in range(ends[s - 1] + 1 if s else 0, ends[s] + 1):
                v[COST, base + p] += pool.costs[p, t]
                for k in range(len(periods)):
                    if periods[k, 1] <= t <= periods[k, 2]:
                        matrix[2 * k, base + p] += pool.amounts[p, periods[k, 0], t]
            is_first = s + 1 < len(ends)
            for other in range(p):
                is_first &= pool.routes[other, ends[s]] != pool.routes[p, ends[s]]
            for other in range(p, paths if is_first else 0):
                if pool.routes[other, ends[s]] == pool.routes[p, ends[s]]:
                    matrix[rows, base + other], matrix[rows, base + paths + other] = 1.0, -1.0
            rows += is_first
    return rows


@kernel
def best_blend(
    tallies: Tallies,
    window: TallyProblem,
    pool: Pool,
    periods: Ints,
    ends: Ints,
    allowed: Array,
    blend: Blend,
) -> float:
    """Fill `blend`, which holds zeros. Returns its cost, or NaN on failure.

    A period is its tally, first step and last step. `ends` are the segments' last steps, and `allowed` is 1 for
    each (path, segment) that may be used.
    """
    paths = len(allowed)
    columns = len(periods) * tallies.columns.shape[2] + paths * len(ends)
    most_rows = 2 * len(periods) + 1 + paths * (len(ends) - 1)
    matrix, v = np.zeros((most_rows, columns)), np.zeros((4, columns + most_rows))
    _state_accounts(tallies, window, periods, matrix, v)
    rows = _state_paths(pool, periods, ends, allowed, matrix, v)
    basic, nonbasic, sizes = np.zeros(rows, np.int32), np.zeros(columns, np.int32), np.zeros(2, np.int32)
    tableau = Tableau(v, np.zeros((rows, columns)), basic, nonbasic, sizes, np.zeros((2, columns)))
    if not presolve(matrix[:rows], rows, tableau) or optimise(tableau) != OPTIMAL:
        return np.nan
    x, prices, is_mixed = blend
    for k in range(len(periods)):
        for j in range(sizes[1]):
            prices[k] += tableau.reduced[0, j] if nonbasic[j] == columns + 2 * k else 0.0
    for s in range(len(ends)):
        first = -1
        for p in range(paths):
            weight = v[VALUE, columns - (len(ends) - s) * paths + p]
            first = p if first < 0 and weight > 1e-12 else first
            for j in range(len(x) if weight > 1e-12 else 0):
                if (ends[s - 1] if s else -2) < window.step[j] <= ends[s]:
                    x[j] += weight * pool.x[p, j]
                    is_mixed[max(window.step[j], 0)] |= abs(pool.x[p, j] - pool.x[first, j]) > 1e-9
    return objective(tableau)
