"""Turns a path of the search into values for the window's columns, step by step.

Each step keeps the rows that link it to earlier ones, such as ramps, and knows what the level that it leaves is
worth along the rest of the path. Where no link binds, that is the best dispatch of these commitments.
"""

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import inner, int64, kernel, leaf
from hotstart.solve.piecewise.convex import (
    MODE,
    X,
    Y,
    add,
    convolve,
    lowest_corner,
    piece_at,
    slope_of,
    transform,
    value_on,
)
from hotstart.solve.piecewise.simplex import COST, LOWER, OPTIMAL, UPPER, VALUE, Tableau, objective, optimise
from hotstart.solve.site.layout import DISPATCH, LEVEL, Programmes
from hotstart.solve.site.loading import INFLOW, KEPT, PricedWindow, load
from hotstart.solve.site.states import MOVE, TARGET, Codes, Moves, States
from hotstart.solve.site.step_costs import StepCosts, Workspace, begin, function_of, least_cost
from hotstart_models.core.setting import Array

#: A corner counts as reached from this far away.
_NEAR = 1e-7


@kernel
def write_commitments(
    states: States, moves: Moves, move_cost: Array, initial: int, path: Codes, x: Array
) -> None:
    for unit in range(len(states.sizes)):
        state = initial // states.strides[unit] % states.sizes[unit]
        for t in range(len(path)):
            origin, move, least = states.first_state[unit] + state, 0, np.inf
            state = path[t, 0] // states.strides[unit] % states.sizes[unit]
            for arc in range(states.first_arc[origin], states.first_arc[origin + 1]):
                if states.arcs[arc, TARGET] == state and move_cost[t, states.arcs[arc, MOVE]] < least:
                    move, least = states.arcs[arc, MOVE], move_cost[t, states.arcs[arc, MOVE]]
            for family in range(moves.values.shape[1]):
                if moves.columns[move, family, t] >= 0:
                    x[moves.columns[move, family, t]] = moves.values[move, family]


@inner
def _onward_costs(
    costs: StepCosts, slots: Indices, store: Array, path: Codes, onward: Array, sizes: Codes, scratch: Array
) -> bool:
    """By step, what its level costs then and along the rest of the path. False if that has too many corners."""
    for t in range(len(path) - 1, -1, -1):
        level_cost = function_of(costs, slots[2 * t + LEVEL], int64(0))
        if len(level_cost) > onward.shape[1]:
            return False
        if t == len(path) - 1:
            sizes[t] = transform(level_cost, 1.0, 0.0, 0.0, onward[t])
            continue
        change, kept = function_of(costs, slots[2 * t + 2 + DISPATCH], path[t + 1, 1]), store[KEPT, t + 1]
        if sizes[t + 1] == 0 or sizes[t + 1] + len(change) + len(level_cost) > onward.shape[1]:
            return False
        size = transform(change, -1.0, -store[INFLOW, t + 1], 0.0, scratch[0])
        size = convolve(onward[t + 1, : sizes[t + 1]], scratch[0, :size], scratch[1])
        size = transform(scratch[1, :size], 1 / kept, 0.0, 0.0, scratch[0])
        sizes[t] = add(scratch[0, :size], level_cost, onward[t])
    return sizes[0] > 0


@leaf
def _best_change(
    change: Array, onward: Array, unchanged: float, last_price: float, scratch: Array
) -> tuple[float, float, float, int]:
    """The best change of level: its cost with what follows, itself, the price of stored energy, and the mode.

    Of the prices that suit it, that is the nearest to the last step's, as the duals of the whole window would be.
    """
    if len(change) + len(onward) > scratch.shape[1]:
        return np.inf, 0.0, 0.0, 0
    shifted = scratch[0, : transform(change, 1.0, unchanged, 0.0, scratch[0])]
    total = scratch[1, : add(shifted, onward, scratch[1])]
    if not len(total):
        return np.inf, 0.0, 0.0, 0
    best = lowest_corner(total)
    level = total[best, X]
    step = min(max(level - unchanged, change[0, X]), change[-1, X])
    lowest = max(
        slope_of(change, piece_at(change, step - _NEAR)), -slope_of(onward, piece_at(onward, level + _NEAR))
    )
    highest = min(
        slope_of(change, piece_at(change, step + _NEAR)), -slope_of(onward, piece_at(onward, level - _NEAR))
    )
    mode = int(change[max(piece_at(change, step), 0), MODE])
    return total[best, Y], step, min(max(last_price, lowest), highest), mode


@leaf
def _solve_at(tableau: Tableau, rows: Indices, target: float, price: float, duals: Array) -> float:
    """The presolved programme's least cost with the axis at `target`, or infinity. The duals are those at `price`."""
    v, axis = tableau.variables, len(tableau.nonbasic)
    v[COST, axis] = -price
    if optimise(tableau) != OPTIMAL:
        return np.inf
    for row in rows:
        if row >= 0:
            duals[row] = 0.0
    for j in range(tableau.sizes[1]):
        if tableau.nonbasic[j] > axis:
            duals[rows[tableau.nonbasic[j] - axis]] = tableau.reduced[0, j]
    if abs(v[VALUE, axis] - target) > 1e-10:
        v[LOWER, axis] = v[UPPER, axis] = target
        if optimise(tableau) != OPTIMAL or abs(v[VALUE, axis] - target) > _NEAR:
            return np.inf
    return objective(tableau)


@kernel
def dispatch(
    programmes: Programmes,
    window: PricedWindow,
    costs: StepCosts,
    slots: Indices,
    path: Codes,
    first_step: int,
    work: Workspace,
    tableau: Tableau,
    x: Array,
    duals: Array,
    prices: Array,
) -> bool:
    """From `first_step` on, complete `x` and fill the duals and each step's price of stored energy.

    `x` holds the commitments, and the dispatch of the steps before. False if a link leaves a step no dispatch.
    """
    steps, room = len(path), 400
    onward, sizes, scratch = np.empty((steps, room, 3)), np.empty(steps, np.int64), np.empty((2, room, 3))
    corners, spans = np.empty((room, 4)), np.empty((room, 2), np.int32)
    if not _onward_costs(costs, slots, window.store, path, onward, sizes, scratch):
        return False
    level, price = 0.0, 0.0
    if first_step and programmes.level[0] >= 0:
        level, price = x[programmes.level[first_step - 1]], prices[first_step - 1]
    for part in range(2 * first_step, 2 * steps):
        t, rows, is_level = part // 2, programmes.rows[part], part % 2 == LEVEL
        if is_level and programmes.level[t] < 0:
            continue
        if is_level and programmes.levels_are_bare:
            x[programmes.level[t]] = level
            continue
        load(programmes, window, part, x, work.matrix, work.variables)
        if is_level:
            if not begin(work, programmes, int64(0), int64(0), tableau):
                return False
            cost = _solve_at(tableau, rows, level, 0.0, duals)
        else:
            kept, rest = window.store[KEPT, t], onward[t, : sizes[t]]
            unchanged, last_price = kept * level + window.store[INFLOW, t], price / kept
            planned = function_of(costs, slots[part], path[t, 1])
            total, step, price, mode = _best_change(planned, rest, unchanged, last_price, scratch)
            cost = np.inf
            if total < np.inf and begin(work, programmes, mode, programmes.binaries, tableau):
                cost = _solve_at(tableau, rows, step, price, duals)
            if not _is_on(planned, step, cost):
                total, found = (
                    np.inf,
                    least_cost(work, programmes, programmes.binaries, tableau, corners, spans, int64(0)),
                )
                for k in range(found):
                    option = _best_change(
                        corners[spans[k, 0] : spans[k, 1]], rest, unchanged, last_price, scratch
                    )
                    if option[0] < total:
                        total, step, price, mode = option
                if total == np.inf or not begin(work, programmes, mode, programmes.binaries, tableau):
                    return False
                cost = _solve_at(tableau, rows, step, price, duals)
            level, prices[t] = min(max(unchanged + step, rest[0, X]), rest[-1, X]), price
        if cost == np.inf:
            return False
        for j in range(programmes.terms, programmes.columns.shape[1]):
            if programmes.columns[part, j] >= 0:
                x[programmes.columns[part, j]] = tableau.variables[VALUE, j]
    return True


@leaf
def _is_on(f: Array, x: float, y: float) -> bool:
    expected = value_on(f, max(piece_at(f, x), 0), x)
    return abs(y - expected) <= 1e-7 + 1e-10 * abs(expected)
