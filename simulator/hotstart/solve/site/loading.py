"""Copies one step's programme out of the window's matrix."""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import leaf
from hotstart.solve.piecewise.simplex import COST, LOWER, UPPER
from hotstart.solve.site.layout import LEVEL, OTHER_SWITCH, OWN_LEVEL, Programmes
from hotstart_models.core.setting import Array

#: The rows of `PricedWindow.store`: level = KEPT * last level + INFLOW + change. The matrix holds that times FACTOR.
KEPT, INFLOW, FACTOR = range(3)


class PricedWindow(NamedTuple):
    """A window's numbers, with the links priced into the costs."""

    indptr: Indices
    indices: Indices
    data: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    cost: Array
    #: By row; zero but for links.
    multipliers: Array
    #: By (KEPT, INFLOW or FACTOR, active step).
    store: Array


@leaf
def load(
    programmes: Programmes, window: PricedWindow, part: int, x: Array, matrix: Array, variables: Array
) -> None:
    """Fill `matrix`, and the bounds and costs in `variables`.

    With an empty `x` this is a relaxation: rows that reach out are left out, switches that are no terms take
    whichever value suits a row, and the terms are zero. Otherwise `x` holds the commitments and the earlier
    steps, and every row is kept.
    """
    (rows, columns), t, is_relaxed = matrix.shape, part // 2, len(x) == 0
    level = programmes.level[t]
    for i in range(rows):
        variables[LOWER, columns + i], variables[UPPER, columns + i] = -np.inf, np.inf
        variables[COST, columns + i] = 0.0
        for j in range(columns):
            matrix[i, j] = 0.0
    for j in range(columns):
        column, lower, upper, cost = programmes.columns[part, j], 0.0, 0.0, 0.0
        if column >= 0 and j >= programmes.terms:
            lower, upper, cost = window.lower[column], window.upper[column], window.cost[column]
            matrix[0, j] = column == level
        elif column >= 0 and not is_relaxed:
            lower = upper = x[column]
        variables[LOWER, j], variables[UPPER, j], variables[COST, j] = lower, upper, cost
    reach = programmes.largest_change + max(programmes.largest_change, abs(window.store[INFLOW, t]))
    variables[LOWER, columns], variables[UPPER, columns] = -reach, reach
    unchanged = window.store[INFLOW, t]
    if not is_relaxed and level >= 0 and t > 0:
        unchanged += window.store[KEPT, t] * x[programmes.level[t - 1]]
    for i in range(rows):
        row = programmes.rows[part, i]
        if row < 0 or (is_relaxed and programmes.reaches_out[row]):
            continue
        lower, upper = window.row_lower[row], window.row_upper[row]
        factor = 1.0 if i else -1 / window.store[FACTOR, t]
        for entry in range(window.indptr[row], window.indptr[row + 1]):
            place, column, a = programmes.place[entry], window.indices[entry], window.data[entry]
            if place >= 0:
                matrix[i, place] += factor * a
            elif i == 0:
                continue
            elif is_relaxed and place == OTHER_SWITCH:
                lower -= max(a * window.lower[column], a * window.upper[column])
                upper -= min(a * window.lower[column], a * window.upper[column])
            elif place == OWN_LEVEL and part % 2 != LEVEL:
                lower, upper = lower - a * unchanged, upper - a * unchanged
                for j in range(columns):
                    matrix[i, j] += a * matrix[0, j]
            else:
                lower, upper = lower - a * x[column], upper - a * x[column]
        if i:
            variables[LOWER, columns + i], variables[UPPER, columns + i] = lower, upper
        if not is_relaxed and window.multipliers[row] != 0:
            for j in range(programmes.terms, columns):  # a row that is kept needs no price
                variables[COST, j] += window.multipliers[row] * matrix[i, j]
