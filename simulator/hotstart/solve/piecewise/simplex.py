"""The primal simplex method for programmes of a few rows, which a call to HiGHS would take far longer to set up.

Variables are numbered with the columns first and then the rows' activities. The first row is the axis: the
quantity against which `follow_axis` traces the least cost.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import leaf
from hotstart_models.core.setting import Array

LOWER, UPPER, COST, VALUE = range(4)
OPTIMAL, INFEASIBLE, FAILED = range(3)
_FEASIBLE, _PIVOT, _OPTIMAL_SHARE = 1e-8, 1e-9, 1e-11
#: After so many pivots the first improving variable enters, which ends cycling.
_STALLED = 60
MOST_PIVOTS = 600


class Tableau(NamedTuple):
    #: By (LOWER, UPPER, COST or VALUE, variable).
    variables: Array
    #: How each basic variable moves with each nonbasic one.
    entries: Array
    basic: Indices
    nonbasic: Indices
    #: How many are basic and nonbasic. Presolve has removed the rest.
    sizes: Indices
    #: For each nonbasic variable: its reduced cost, and the rounding error that this may hold.
    reduced: Array

    @classmethod
    def empty(cls, rows: int, columns: int) -> "Tableau":
        basic, nonbasic, sizes = (np.zeros(size, np.int32) for size in (rows, columns, 2))
        variables, entries = np.zeros((4, columns + rows)), np.zeros((rows, columns))
        return cls(variables, entries, basic, nonbasic, sizes, np.zeros((2, columns)))


@leaf
def presolve(matrix: Array, kept_rows: int, tableau: Tableau) -> bool:
    """Set up the first basis from the bounds in `tableau`; False if they contradict each other.

    Past the first `kept_rows`, a row with one open column becomes a bound, and one that cannot bind is left out.
    """
    v, basic, nonbasic = tableau.variables, tableau.basic, tableau.nonbasic
    rows, columns = matrix.shape
    for j in range(columns):
        if v[LOWER, j] > v[UPPER, j] + _FEASIBLE:
            return False
    for i in range(rows):
        basic[i] = columns + i
    has_fixed_more = True
    while has_fixed_more:
        has_fixed_more, left = False, 0
        for k in range(rows):
            row = basic[k]
            least, most, fixed, open_columns, column, factor = 0.0, 0.0, 0.0, 0, 0, 0.0
            for j in range(columns):
                a = matrix[row - columns, j]
                if a != 0 and v[UPPER, j] > v[LOWER, j]:
                    open_columns, column, factor = open_columns + 1, j, a
                    least += min(a * v[LOWER, j], a * v[UPPER, j])
                    most += max(a * v[LOWER, j], a * v[UPPER, j])
                elif a != 0:
                    fixed += a * v[LOWER, j]
            low, high = v[LOWER, row] - fixed, v[UPPER, row] - fixed
            if least > high + _FEASIBLE or most < low - _FEASIBLE:
                return False
            if row - columns < kept_rows or (open_columns > 1 and (least < low or most > high)):
                basic[left] = row
                left += 1
            elif open_columns == 1:
                lower = min(max(v[LOWER, column], min(low / factor, high / factor)), v[UPPER, column])
                v[UPPER, column] = max(min(v[UPPER, column], max(low / factor, high / factor)), lower)
                v[LOWER, column] = lower
                has_fixed_more |= v[UPPER, column] == lower
        rows = left
    count = 0
    for j in range(columns):
        v[VALUE, j] = max(v[LOWER, j], min(0.0, v[UPPER, j]))
        if v[UPPER, j] > v[LOWER, j]:
            nonbasic[count] = j
            count += 1
    for i in range(rows):
        coefficients, activity = matrix[basic[i] - columns], 0.0
        for j in range(columns):
            activity += coefficients[j] * v[VALUE, j]
        v[VALUE, basic[i]] = activity
        for j in range(count):
            tableau.entries[i, j] = coefficients[nonbasic[j]]
    tableau.sizes[0], tableau.sizes[1] = rows, count
    return True


@leaf
def objective(tableau: Tableau) -> float:
    total = 0.0
    for j in range(len(tableau.nonbasic)):
        total += tableau.variables[COST, j] * tableau.variables[VALUE, j]
    return total


@leaf
def _violation(v: Array, variable: int) -> float:
    """1 above its bounds, -1 below them, and else 0."""
    value = v[VALUE, variable]
    return (value > v[UPPER, variable] + _FEASIBLE) - 1.0 * (value < v[LOWER, variable] - _FEASIBLE)


@leaf
def _reduce_costs(tableau: Tableau) -> bool:
    """Fill `reduced` for the sum of violations if there are any, and else for the cost; True in that case."""
    v, entries, basic, nonbasic, sizes, reduced = tableau
    is_feasible = True
    for i in range(sizes[0]):
        is_feasible &= _violation(v, basic[i]) == 0
    for j in range(sizes[1]):
        reduced[0, j] = v[COST, nonbasic[j]] if is_feasible else 0.0
        reduced[1, j] = _OPTIMAL_SHARE * abs(reduced[0, j]) + 1e-9
    for i in range(sizes[0]):
        weight = v[COST, basic[i]] if is_feasible else _violation(v, basic[i])
        if weight != 0:
            for j in range(sizes[1]):
                reduced[0, j] += weight * entries[i, j]
                reduced[1, j] += _OPTIMAL_SHARE * abs(weight * entries[i, j])
    return is_feasible


@leaf
def _can_move(v: Array, variable: int, direction: float) -> bool:
    value = v[VALUE, variable]
    return value < v[UPPER, variable] if direction > 0 else value > v[LOWER, variable]


@leaf
def _move(tableau: Tableau, entering: int, direction: float) -> bool:
    """Move a nonbasic variable until a bound stops it, and pivot if that is another's. False if none does."""
    v, entries, basic, nonbasic, sizes, _ = tableau
    variable, leaving, largest = nonbasic[entering], -1, np.inf
    end = v[UPPER, variable] if direction > 0 else v[LOWER, variable]
    distance = abs(end - v[VALUE, variable])
    for i in range(sizes[0]):
        rate, side = direction * entries[i, entering], _violation(v, basic[i])
        if abs(rate) > _PIVOT and side * rate <= 0:
            bound = v[UPPER, basic[i]] if (side if side else rate) > 0 else v[LOWER, basic[i]]
            room = max((bound - v[VALUE, basic[i]]) / rate, 0.0)
            if room < distance or (room == distance and abs(rate) > largest):
                distance, leaving, largest, end = room, i, abs(rate), bound
    if distance == np.inf:
        return False
    v[VALUE, variable] += direction * distance
    for i in range(sizes[0]):
        v[VALUE, basic[i]] += direction * distance * entries[i, entering]
    v[VALUE, variable if leaving < 0 else basic[leaving]] = end
    if leaving >= 0:
        pivot = entries[leaving, entering]
        entries[leaving, entering] = -1.0
        for j in range(sizes[1]):
            entries[leaving, j] /= -pivot
        for i in range(sizes[0]):
            factor = entries[i, entering]
            if i != leaving and factor != 0:
                entries[i, entering] = 0.0
                for j in range(sizes[1]):
                    entry = entries[i, j] + factor * entries[leaving, j]
                    # What cancels must be exactly zero, or a slack's price would magnify the remainder.
                    entries[i, j] = entry if abs(entry) > 1e-13 * abs(entries[i, j]) else 0.0
        basic[leaving], nonbasic[entering] = variable, basic[leaving]
    return True


@leaf
def optimise(tableau: Tableau) -> int:
    """OPTIMAL, INFEASIBLE, or FAILED if it is unbounded or does not end."""
    v, reduced = tableau.variables, tableau.reduced
    for pivots in range(MOST_PIVOTS):
        is_feasible, entering, steepest = _reduce_costs(tableau), -1, 0.0
        for j in range(tableau.sizes[1]):
            gain = abs(reduced[0, j])
            if gain > max(reduced[1, j], steepest) and _can_move(v, tableau.nonbasic[j], -reduced[0, j]):
                entering, steepest = j, gain if pivots < _STALLED else np.inf
        if entering < 0:
            return OPTIMAL if is_feasible else INFEASIBLE
        if not _move(tableau, entering, -1.0 if reduced[0, entering] > 0 else 1.0):
            break
    return FAILED


@leaf
def follow_axis(tableau: Tableau, direction: float) -> float:
    """From an optimum, make the cheapest move along the axis.

    Returns its cost for each unit of the axis: infinite if the axis ends here, NaN if the basis went wrong.
    """
    v, entries, basic, nonbasic, sizes, reduced = tableau
    axis, row = len(nonbasic), -1
    if not _reduce_costs(tableau):
        return np.nan
    if not _can_move(v, axis, direction):
        return np.inf
    for i in range(sizes[0]):
        row = i if basic[i] == axis else row
    entering, cheapest, way = -1, np.inf, 0.0
    for j in range(sizes[1]):
        rate = direction * (entries[row, j] if row >= 0 else 1.0 * (nonbasic[j] == axis))
        if abs(rate) > _PIVOT and _can_move(v, nonbasic[j], rate) and reduced[0, j] / rate < cheapest:
            entering, cheapest, way = j, reduced[0, j] / rate, 1.0 if rate > 0 else -1.0
    return cheapest if entering < 0 or _move(tableau, entering, way) else np.nan
