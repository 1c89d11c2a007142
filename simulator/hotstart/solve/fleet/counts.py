"""The cheapest whole counts of dispatchable units in one step, by a depth-first search over the classes."""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.fleet.paths import MOVING, MOVING_MW, STORED, Fleet
from hotstart.solve.fleet.stores import (
    END_MW,
    GAIN_PER_MW,
    PRICE,
    Stores,
    envelope,
    holding_cost,
    least_at_price,
    supply_curve,
    trade,
)
from hotstart.solve.fleet.tables import Tables
from hotstart.solve.kernel import bare_kernel, int64, leaf
from hotstart_models.core.setting import Array

#: After this many nodes a step settles for the bound of its root.
_MOST_NODES = 30_000


#: The search prunes by this many lines, and reads the others only at its leaves.
_FEW = 8


class Scratch(NamedTuple):
    #: By (class, line): the cost of one more copy. Copies on a trajectory are the class at MOVING.
    each: Array
    #: By line: what the stores add, the cost of some counts, and that without stores or trajectories.
    stored: Array
    lines: Array
    bare: Array
    pieces: Array
    store_curve: Array
    trajectory_curve: Array
    #: The few lines, and by (depth, one of them): the cost of a copy, the cost so far, and the least yet to come.
    few: Indices
    per_copy: Array
    so_far: Array
    rest: Array
    #: By depth: the class, its count, its step from count to count, and where that ends.
    levels: Indices
    trial: Array


def make_scratch(tables: Tables, stores: Stores) -> Scratch:
    _, units, lines = tables.margins.shape
    return Scratch(
        np.zeros((units + 3, lines)),
        np.zeros(lines),
        np.zeros(lines),
        np.zeros(lines),
        np.zeros((lines + 1, 3)),
        np.zeros((stores.flows.shape[1] + 1, 3)),
        np.zeros((2, 3)),
        np.zeros(_FEW, np.int32),
        np.zeros((units + 3, _FEW)),
        np.zeros((units + 3, _FEW)),
        np.zeros((units + 3, _FEW)),
        np.zeros((4, units + 3), np.int32),
        np.zeros(units + 3),
    )


@leaf
def _with_stores(lines: Array, prices: Array, size: int, work: Scratch) -> tuple[float, float]:
    """The step's cost with the stores at their best, and what they gain. `lines` hold the stores' own bound."""
    curve, bare = work.store_curve, work.bare
    for k in range(size):
        bare[k] = lines[k] - work.stored[k]
    first = envelope(bare, prices, size, curve[0, END_MW], curve[-1, END_MW], work.pieces)
    cost, _, gain_mwh = trade(work.pieces, curve)
    return first + cost, gain_mwh


@leaf
def _with_trajectories(
    lines: Array, prices: Array, size: int, fleet: Fleet, t: int, moving: int, paid: Array, work: Scratch
) -> tuple[float, float]:
    """Likewise for the copies on a trajectory, and what they supply. Leaves the lines without them in `work`."""
    curve, bare = work.trajectory_curve, work.bare
    for k in range(size):
        bare[k] = lines[k] - moving * (work.each[MOVING, k] - paid[MOVING])
    curve[0, END_MW], curve[1, END_MW] = moving * fleet.least_mw[t], moving * fleet.most_mw[t]
    curve[0, PRICE], curve[1, PRICE] = paid[MOVING_MW] * curve[0, END_MW], paid[MOVING_MW]
    curve[0, GAIN_PER_MW] = curve[1, GAIN_PER_MW] = 0.0
    first = envelope(bare, prices, size, curve[0, END_MW], curve[1, END_MW], work.pieces)
    cost, mw, _ = trade(work.pieces, curve)
    return first + cost, mw


@leaf
def _cost(
    lines: Array, tables: Tables, fleet: Fleet, t: int, moving: int, paid: Array, work: Scratch
) -> float:
    size, highest = tables.size[t], -np.inf
    if moving:
        return _with_trajectories(lines, tables.prices[t], size, fleet, t, moving, paid, work)[0]
    if len(work.store_curve) > 1:
        return _with_stores(lines, tables.store_prices[t], size, work)[0]
    for k in range(size):
        highest = max(highest, lines[k])
    return highest


@leaf
def _fill_lines(tables: Tables, fleet: Fleet, t: int, counts: Array, work: Scratch, lines: Array) -> None:
    each, base, size = work.each, tables.base[t], tables.size[t]
    for k in range(size):
        lines[k] = base[k] + work.stored[k] + counts[MOVING] * each[MOVING, k]
    for unit in fleet.leaders:
        count, own = counts[unit], each[unit]
        if count:
            for k in range(size):
                lines[k] += count * own[k]


@leaf
def _price_step(tables: Tables, fleet: Fleet, stores: Stores, t: int, paid: Array, work: Scratch) -> float:
    """Fill in the costs by line, and choose the few lines. Returns a bound that lets counts be fractional."""
    size, each, relaxed, prices, limits = (
        tables.size[t],
        work.each,
        work.lines,
        tables.prices[t],
        fleet.limits[t],
    )
    supply_curve(stores.flows[t], paid[STORED], work.store_curve)
    for k in range(size):
        work.stored[k] = least_at_price(stores.flows[t], paid[STORED], tables.store_prices[t, k])
        net = paid[MOVING_MW] - prices[k]
        each[MOVING, k] = paid[MOVING] + net * (fleet.most_mw[t] if net < 0 else fleet.least_mw[t])
        relaxed[k] = tables.base[t, k] + work.stored[k]
    for unit in fleet.leaders:
        own, margins, low, high = each[unit], tables.margins[t, unit], limits[unit, 0], limits[unit, 1]
        for k in range(size):
            own[k] = cost = margins[k] + paid[unit]
            relaxed[k] += min(low * cost, high * cost)
    top, bound, typical = 0, -np.inf, tables.typical_price[t]
    for k in range(size):
        top = k if relaxed[k] > relaxed[top] else top
        bound = max(bound, relaxed[k] + min(0.0, fleet.movers[t] * each[MOVING, k]))
    near = (1.12 * prices[top], 1.8 * prices[top], (prices[top] + typical) / 2, typical, 0.9 * typical)
    work.few[0] = top
    for place, wanted in enumerate(
        (1e3 * typical, -1e3 * typical, near[0], near[1], near[2], near[3], near[4])
    ):
        nearest = 0
        for k in range(size):
            nearest = k if abs(prices[k] - wanted) < abs(prices[nearest] - wanted) else nearest
        work.few[1 + place] = nearest
    return bound


@leaf
def _order_classes(tables: Tables, fleet: Fleet, t: int, work: Scratch) -> int:
    """Trajectories come first, and then the open classes from the most decided on. Returns how many that makes."""
    each, few, per_copy, rest, limits, depths = (
        work.each,
        work.few,
        work.per_copy,
        work.rest,
        fleet.limits[t],
        1,
    )
    order, count, stride, end = work.levels[0], work.levels[1], work.levels[2], work.levels[3]
    order[0], count[0], stride[0], end[0] = len(each) + MOVING, -1, 1, fleet.movers[t]
    for k in range(_FEW):
        work.so_far[0, k], per_copy[0, k] = tables.base[t, few[k]] + work.stored[few[k]], each[MOVING, few[k]]
    for unit in fleet.leaders:
        work.trial[unit], place = limits[unit, 0], depths
        if limits[unit, 0] < limits[unit, 1]:
            while place > 1 and abs(each[order[place - 1], few[0]]) < abs(each[unit, few[0]]):
                order[place], place = order[place - 1], place - 1
            order[place], depths = unit, depths + 1
        else:
            for k in range(_FEW):
                work.so_far[0, k] += limits[unit, 0] * each[unit, few[k]]
    rest[depths].fill(0.0)
    for depth in range(depths - 1, 0, -1):
        own, low, high = each[order[depth]], limits[order[depth], 0], limits[order[depth], 1]
        stride[depth], end[depth] = (-1, low) if own[few[0]] < 0 else (1, high)
        for k in range(_FEW):
            per_copy[depth, k] = cost = own[few[k]]
            rest[depth, k] = rest[depth + 1, k] + min(low * cost, high * cost)
    return depths


@leaf
def _search(
    tables: Tables, fleet: Fleet, t: int, best: float, paid: Array, counts: Array, work: Scratch
) -> float:
    """The least cost, with its counts if that is below `best`; minus infinity if the search is too long."""
    per_copy, so_far, rest, limits, trial = work.per_copy, work.so_far, work.rest, fleet.limits[t], work.trial
    order, count, stride, end = work.levels[0], work.levels[1], work.levels[2], work.levels[3]
    depths, depth, nodes = _order_classes(tables, fleet, t, work), int64(0), 0
    while depth >= 0 and nodes < _MOST_NODES:
        here, deeper = np.uint64(depth), np.uint64(depth + 1)
        if count[here] == end[here]:
            depth -= 1
            continue
        count[here] += stride[here]
        copies, way, is_beaten, stays_beaten, nodes = (
            float(count[here]),
            float(stride[here]),
            False,
            False,
            nodes + 1,
        )
        for k in range(_FEW):
            so_far[deeper, k] = cost = so_far[here, k] + copies * per_copy[here, k]
            beats = cost + rest[deeper, k] >= best
            is_beaten, stays_beaten = (
                is_beaten | beats,
                stays_beaten | (beats & (way * per_copy[here, k] >= 0)),
            )
        if is_beaten:
            depth -= stays_beaten
        elif depth + 1 < depths:
            count[deeper], depth = limits[order[deeper], int(stride[deeper] < 0)] - stride[deeper], depth + 1
        else:
            for level in range(depths):
                trial[order[level]] = count[level]
            _fill_lines(tables, fleet, t, trial, work, work.lines)
            cost = _cost(work.lines, tables, fleet, t, int64(count[0]), paid, work)
            for level in range(depths if cost < best else 0):
                counts[order[level]] = count[level]
            best = min(best, cost)
    return best if depth < 0 else -np.inf


@bare_kernel
def cheapest_counts(
    tables: Tables,
    fleet: Fleet,
    stores: Stores,
    multipliers: Array,
    planned: Array,
    taken: Array,
    costs: Array,
    work: Scratch,
) -> float:
    """What each step takes, at its cheapest, of the things that the multipliers pay for. `taken` holds guesses.

    `costs` gets a bound on each step's cost, and its cost if it takes what is `planned`. Returns the least cost
    of the stores' levels.
    """
    lines, holding, steps = work.lines, 0.0, len(multipliers)
    for t in range(steps):
        paid, counts, plan, limits = multipliers[t], taken[t], planned[t], fleet.limits[t]
        root_bound = _price_step(tables, fleet, stores, t, paid, work)
        _fill_lines(tables, fleet, t, plan, work, lines)
        for k in range(tables.size[t]):
            lines[k] += plan[MOVING] * (paid[MOVING] - work.each[MOVING, k])
            lines[k] += plan[MOVING_MW] * (paid[MOVING_MW] - tables.prices[t, k])
        costs[1, t] = _cost(lines, tables, fleet, t, int64(0), paid, work)
        for unit in fleet.leaders:
            counts[unit] = min(max(counts[unit], limits[unit, 0]), limits[unit, 1])
        _fill_lines(tables, fleet, t, counts, work, lines)
        guess = _cost(lines, tables, fleet, t, int64(counts[MOVING]), paid, work)
        costs[0, t] = max(root_bound, _search(tables, fleet, t, guess, paid, counts, work))
        _fill_amounts(tables, fleet, t, paid, counts, work)
        counts[STORED] += stores.inflow_mwh[t]
        for row in range(2):
            costs[row, t] -= paid[STORED] * stores.inflow_mwh[t]
        next_value = multipliers[t + 1, STORED] if t + 1 < steps else 0.0
        holding += holding_cost(stores.levels[t], stores.kept, paid[STORED], next_value)
    return holding


@leaf
def _fill_amounts(tables: Tables, fleet: Fleet, t: int, paid: Array, counts: Array, work: Scratch) -> None:
    """What the step takes from trajectories under these counts, and what it puts into the stores."""
    size, prices, moving = tables.size[t], tables.prices[t], int64(counts[MOVING])
    counts[MOVING_MW] = counts[STORED] = 0.0
    if moving or len(work.store_curve) > 1:
        lines = work.lines
        _fill_lines(tables, fleet, t, counts, work, lines)
        if moving:
            counts[MOVING_MW] = _with_trajectories(lines, prices, size, fleet, t, moving, paid, work)[1]
            for k in range(size):
                lines[k] = work.bare[k] - prices[k] * counts[MOVING_MW]
        if len(work.store_curve) > 1:
            counts[STORED] = _with_stores(lines, tables.store_prices[t], size, work)[1]
