"""Each step's least cost against the change of the store's level, for every running set.

Binaries within the step make that the lowest of several convex functions. A step's functions depend on nothing
but its programme, so they are kept for as long as that stays the same from one window to the next.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import inner, int64, kernel, leaf
from hotstart.solve.piecewise.convex import MODE, SAME_X, SLOPE, X, Y, trim
from hotstart.solve.piecewise.simplex import (
    COST,
    FAILED,
    LOWER,
    MOST_PIVOTS,
    OPTIMAL,
    UPPER,
    VALUE,
    Tableau,
    follow_axis,
    objective,
    optimise,
    presolve,
)
from hotstart.solve.site.layout import DISPATCH, Programmes
from hotstart.solve.site.loading import PricedWindow, load
from hotstart_models.core.setting import Array


class Workspace(NamedTuple):
    """Room for one programme, and for the functions found from it."""

    matrix: Array
    variables: Array
    corners: Array
    spans: Indices

    @classmethod
    def empty(cls, programmes: Programmes) -> "Workspace":
        rows, columns = programmes.rows.shape[1], programmes.columns.shape[1]
        functions = np.zeros((8 * MOST_PIVOTS, 4)), np.zeros((256, 2), np.int32)
        return cls(np.zeros((rows, columns)), np.zeros((3, rows + columns)), *functions)


class StepCosts(NamedTuple):
    """A ring of slots, one for each programme of the window."""

    corners: Array
    #: By (slot, function): its first corner, and the one after its last.
    spans: Indices
    #: By (slot, running set): its first function. The next set's first ends them.
    first_span: Indices
    #: The programme that a slot's functions came from.
    matrix: Array
    variables: Array

    @classmethod
    def empty(cls, programmes: Programmes, running_sets: int) -> "StepCosts":
        (slots, rows), columns = programmes.rows.shape, programmes.columns.shape[1]
        functions = running_sets * min(2**programmes.binaries, 24)
        return cls(
            np.empty((slots, 2 * functions + running_sets * (columns + rows), 4)),
            np.empty((slots, functions, 2), np.int32),
            np.empty((slots, running_sets + 1), np.int32),
            np.empty((slots, rows, columns)),
            np.full((slots, 3, rows + columns), np.nan),
        )


@leaf
def begin(work: Workspace, programmes: Programmes, mode: int, decided: int, tableau: Tableau) -> bool:
    """Presolve the loaded programme with the first `decided` binaries as in `mode`; False if it is infeasible."""
    v = tableau.variables
    for kind in range(COST + 1):
        for j in range(v.shape[1]):
            v[kind, j] = work.variables[kind, j]
    for bit in range(decided):
        j, value = programmes.terms + bit, 1.0 * ((mode >> bit) & 1)
        if not v[LOWER, j] - 1e-6 <= value <= v[UPPER, j] + 1e-6:
            return False
        v[LOWER, j] = v[UPPER, j] = value
    return presolve(work.matrix, programmes.kept_rows, tableau)


@leaf
def _trace(tableau: Tableau, mode: int, out: Array) -> int:
    """The least cost along the axis. Returns the number of corners, or -1 on failure."""
    status = optimise(tableau)
    if status != OPTIMAL:
        return -1 if status == FAILED else 0
    count, direction, last = 0, -1.0, np.nan
    for _ in range(MOST_PIVOTS):
        slope = follow_axis(tableau, direction)
        if np.isnan(slope):
            break
        if slope == np.inf and direction > 0:
            return count
        x = tableau.variables[VALUE, len(tableau.nonbasic)]
        if slope == np.inf:
            count, direction = 1, 1.0
        elif direction > 0 and x > out[count - 1, X] + 1e-3 * SAME_X:
            if not abs(slope - last) <= 1e-11 * abs(slope):
                out[count - 1, SLOPE] = last = slope
                count += 1
        else:
            continue
        out[count - 1, X], out[count - 1, Y], out[count - 1, MODE] = x, objective(tableau), mode
    return -1


@leaf
def _trace_modes(work: Workspace, programmes: Programmes, binaries: int, tableau: Tableau) -> int:
    """A function in `work` for each value of the binaries that is feasible. Returns how many, or -1."""
    mode, decided, functions, corners = int64(0), int64(0), 0, 0
    while True:
        is_feasible = begin(work, programmes, mode, decided, tableau)
        if is_feasible and decided < binaries:
            decided += 1
            continue
        if is_feasible:
            if functions == len(work.spans) or corners + MOST_PIVOTS >= len(work.corners):
                return -1
            count = _trace(tableau, mode, work.corners[corners:])
            if count < 0:
                return -1
            work.spans[functions, 0], work.spans[functions, 1] = corners, corners + count
            functions, corners = functions + (count > 0), corners + count
        while decided and (mode >> (decided - 1)) & 1:
            decided -= 1
            mode -= 1 << decided
        if not decided:
            return functions
        mode += 1 << (decided - 1)


@leaf
def least_cost(
    work: Workspace,
    programmes: Programmes,
    binaries: int,
    tableau: Tableau,
    corners: Array,
    spans: Indices,
    first: int,
) -> int:
    """The loaded programme's least cost, as few convex functions in `spans`. Returns how many, or -1 on failure.

    Their corners are written from `first` on.
    """
    found, own = _trace_modes(work, programmes, binaries, tableau), work.spans
    for turn in range(2 * found * found if found > 1 else 0):
        one, other = found - 1 - turn // found % found, turn % found
        if one != other and own[one, 0] < own[one, 1] and own[other, 0] < own[other, 1]:
            trim(work.corners, own, one, other)
    count = 0
    for _ in range(found):
        leftmost, x = -1, np.inf
        for k in range(found):
            if own[k, 0] < own[k, 1] and work.corners[own[k, 0], X] < x:
                leftmost, x = k, work.corners[own[k, 0], X]
        if leftmost < 0:
            break
        f = work.corners[own[leftmost, 0] : own[leftmost, 1]]
        own[leftmost, 1] = own[leftmost, 0]
        if count and _continues(corners[spans[count - 1, 0] : first], f):
            count, first = count - 1, first - 1
        elif count < len(spans):
            spans[count, 0] = first
        if count == len(spans) or first + len(f) > len(corners):
            return -1
        for i in range(len(f)):
            for column in range(MODE + 1):
                corners[first + i, column] = f[i, column]
        first += len(f)
        spans[count, 1] = first
        count += 1
    return count if found >= 0 else -1


@leaf
def _continues(f: Array, g: Array) -> bool:
    """Whether `g` begins where `f` ends, and the two together are convex."""
    if len(f) < 2 or len(g) < 2 or abs(f[-1, X] - g[0, X]) > SAME_X or g[0, X] < f[-2, X]:
        return False
    before, after = f[-2, SLOPE], g[0, SLOPE]
    return abs(f[-1, Y] - g[0, Y]) <= 1e-8 + 1e-12 * abs(g[0, Y]) and before <= after + 1e-12 * abs(after)


@leaf
def _keep(new: Array, old: Array) -> bool:
    """Copy `new` over `old`, and say whether they were the same."""
    is_same = True
    for i in range(new.shape[0]):
        for j in range(new.shape[1]):
            is_same &= new[i, j] == old[i, j]
            old[i, j] = new[i, j]
    return is_same


@leaf
def _has_same_level(programmes: Programmes, window: PricedWindow, t: int, old: Array) -> bool:
    """Whether the step's level has the bounds and the cost that a bare programme was traced with."""
    level, j = programmes.level[t], programmes.terms
    if np.isnan(old[0, 0]) or level < 0:
        return not np.isnan(old[0, 0])
    return (
        old[LOWER, j] == window.lower[level]
        and old[UPPER, j] == window.upper[level]
        and old[COST, j] == window.cost[level]
    )


@kernel
def update(
    programmes: Programmes,
    window: PricedWindow,
    term_values: Array,
    slots: Indices,
    work: Workspace,
    tableau: Tableau,
    costs: StepCosts,
) -> bool:
    """Bring the slots of the window's programmes up to date; False if one is unbounded or too intricate.

    `term_values` is by (running set, term). What hangs on the level has one function, stored as the first set's.
    """
    nothing = window.cost[:0]
    for part, slot in enumerate(slots):
        if (
            programmes.levels_are_bare
            and part % 2 != DISPATCH
            and _has_same_level(programmes, window, part // 2, costs.variables[slot])
        ):
            continue
        load(programmes, window, part, nothing, work.matrix, work.variables)
        if _keep(work.matrix, costs.matrix[slot]) & _keep(work.variables, costs.variables[slot]):
            continue
        is_dispatch, functions, corners = part % 2 == DISPATCH, 0, int64(0)
        costs.first_span[slot, 0] = 0
        for running in range(len(term_values) if is_dispatch else 1):
            for j in range(programmes.terms):
                work.variables[LOWER, j] = work.variables[UPPER, j] = term_values[running, j]
            spans, binaries = costs.spans[slot, functions:], programmes.binaries * is_dispatch
            count = least_cost(work, programmes, binaries, tableau, costs.corners[slot], spans, corners)
            if count < 0 or not (count or is_dispatch):
                costs.variables[slot, 0, 0] = np.nan
                return False
            corners = spans[count - 1, 1] if count else corners
            costs.first_span[slot, running + 1] = functions = functions + count
    return True


@inner
def function_of(costs: StepCosts, slot: int, number: int) -> Array:
    return costs.corners[slot, costs.spans[slot, number, 0] : costs.spans[slot, number, 1]]
