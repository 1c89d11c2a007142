"""A lower bound for a fleet that shares a load.

Multipliers split the window into one path for each unit and one choice of whole counts for each step. Any
multipliers give a valid bound; a subgradient ascent raises it.
"""

from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.fleet.automaton import Automaton
from hotstart.solve.fleet.kernel import kernel, leaf
from hotstart.solve.fleet.paths import Fleet, best_paths, count_limits
from hotstart.solve.fleet.stages import Stages, candidate_prices, price_range, value_at

_MOMENTUM = 0.7
_PATIENCE = 8


class Tables(NamedTuple):
    """Each step's dispatch at its candidate prices. The first `exact` give its cost; more only prune faster."""

    exact: Any
    size: Any
    #: By (step, price).
    prices: Any
    base: Any
    #: By (step, class, price).
    margins: Any
    limits: Any
    #: The least and the most MW of a unit on a trajectory, and how many units have one.
    least_mw: float
    most_mw: float
    trajectories: int


@leaf
def _tabulate(
    stages: Stages,
    fleet: Fleet,
    tables: Tables,
    t: int,
    k: int,
    price: float,
    reserve_price: float,
    margins: Any,
) -> None:
    floor, cap = price_range(stages, t)
    tables.prices[t, k] = min(max(price, floor), cap)
    tables.base[t, k] = value_at(stages, t, tables.prices[t, k], reserve_price, margins)
    for group, unit in enumerate(fleet.leader):
        tables.margins[t, group, k] = margins[unit]


def make_tables(automaton: Automaton, stages: Stages, fleet: Fleet) -> Tables:
    steps, classes = fleet.on_cost.shape
    width = len(stages.owner) * (2 if stages.reserve_price.any() else 1) + classes + 1
    moving_mw = automaton.trajectory_mw[automaton.trajectory_mw != 0]
    tables = Tables(
        np.zeros(steps, np.int32),
        np.zeros(steps, np.int32),
        np.zeros((steps, width)),
        np.zeros((steps, width)),
        np.zeros((steps, classes, width)),
        count_limits(automaton, fleet),
        *(
            (float(moving_mw.min()), float(moving_mw.max()), len(fleet.initial))
            if len(moving_mw)
            else (0.0, 0.0, 0)
        ),
    )
    _fill_tables(stages, fleet, tables)
    return tables


@kernel
def _fill_tables(stages: Stages, fleet: Fleet, tables: Tables) -> None:
    steps = len(tables.size)
    margins = np.empty(len(stages.on_cost))
    for t in range(steps):
        size = plain = candidate_prices(stages, t, tables.prices[t])
        if stages.reserve_price[t]:  # each price again, for counts that leave too little headroom
            for k in range(plain):
                tables.prices[t, plain + k] = tables.prices[t, k] + stages.reserve_price[t]
            size += plain
        tables.exact[t] = size
        for unit in fleet.leader:
            cost, mw = stages.on_cost[unit, t], stages.on_mw[unit, t]
            for j in range(len(stages.owner)):
                if stages.owner[j] == unit:
                    cost, mw = (
                        cost + stages.cost[j, t] * stages.upper[j, t],
                        mw + stages.mw[j, t] * stages.upper[j, t],
                    )
            if mw != 0:
                tables.prices[t, size] = cost / mw  # the price at which this class breaks even
                size += 1
        tables.size[t] = size + 1  # the last is kept for the price of trajectories
        for k in range(size):
            reserve_price = stages.reserve_price[t] if plain <= k < tables.exact[t] else 0.0
            _tabulate(stages, fleet, tables, t, k, tables.prices[t, k], reserve_price, margins)


@kernel
def merit_prices(stages: Stages, fleet: Fleet, tables: Tables) -> Any:
    """Each step's price if units could be switched freely and in part."""
    prices = np.zeros(len(tables.size))
    for t in range(len(prices)):
        best = -np.inf
        for k in range(tables.size[t] - 1):
            value = tables.base[t, k]
            for group, unit in enumerate(fleet.leader):
                margin = tables.margins[t, group, k] + stages.on_cost[unit, t]
                value += margin * tables.limits[1, -1, group] if margin < 0 else 0.0
            if value > best:
                best, prices[t] = value, tables.prices[t, k]
    return prices


@leaf
def _best_counts(tables: Tables, t: int, paid: Any, counts: Any, work: Any, trying: Any) -> float:
    """Depth-first search for the cheapest counts in one step. `counts` comes in as a guess; level 0 is the
    number of units on a trajectory, and level 1 + g that of class g.
    """
    levels, size, prices, margins = len(counts), tables.size[t], tables.prices[t], tables.margins[t]
    each, rest, value, last = work[0], work[1], work[2], work[3, 0]
    count, low, high = trying[0], trying[1], trying[2]
    for level in range(levels):
        low[level] = tables.limits[0, t, level - 1] if level else 0
        high[level] = tables.limits[1, t, level - 1] if level else tables.trajectories
        counts[level] = min(max(counts[level], low[level]), high[level])
    best = -np.inf
    for k in range(size):
        net = paid[-1] - prices[k]
        each[0, k] = paid[-2] + net * (tables.most_mw if net < 0 else tables.least_mw)
        value[0, k] = guess = tables.base[t, k]
        rest[levels, k] = 0.0
        for level in range(levels - 1, -1, -1):
            if level:
                each[level, k] = margins[level - 1, k] + paid[level - 1]
            guess += counts[level] * each[level, k]
            rest[level, k] = rest[level + 1, k] + each[level, k] * (
                high[level] if each[level, k] < 0 else low[level]
            )
        best = max(best, guess)
    level, count[0], last[0] = 0, -1, np.inf
    while level >= 0:
        count[level] += 1
        if count[level] > high[level]:
            level -= 1
            continue
        bound, copies = -np.inf, float(count[level])
        for k in range(size):
            value[level + 1, k] = here = value[level, k] + copies * each[level, k]
            bound = max(bound, here + rest[level + 1, k])
        is_rising, last[level] = bound >= last[level], bound
        if bound >= best:
            level -= is_rising  # the bound is convex in the count, so it will not fall again
        elif level == levels - 1:
            best = bound
            for decided in range(levels):
                counts[decided] = count[decided]
        else:
            level += 1
            count[level], last[level] = low[level] - 1, np.inf
    return best


@leaf
def _trajectory_mw(stages: Stages, fleet: Fleet, tables: Tables, t: int, counts: Any, price: float) -> float:
    """What the step takes from trajectories at their price: the load that nothing cheaper can serve."""
    missing_mw = stages.demand_mw[t]
    for group, unit in enumerate(fleet.leader):
        missing_mw -= counts[1 + group] * stages.on_mw[unit, t]
    for j in range(len(stages.owner)):
        copies = 1.0 if stages.owner[j] < 0 else 0.0
        for group, unit in enumerate(fleet.leader):
            copies += counts[1 + group] if unit == stages.owner[j] else 0
        if copies and stages.mw[j, t] != 0:
            is_used = stages.cost[j, t] < price * stages.mw[j, t]
            missing_mw -= copies * stages.mw[j, t] * (stages.upper[j, t] if is_used else stages.lower[j, t])
    missing_mw = 0.0 if np.isnan(missing_mw) else missing_mw
    return min(max(missing_mw, counts[0] * tables.least_mw), counts[0] * tables.most_mw)


class Dual(NamedTuple):
    """A bound, and the parts of it that guide the beam."""

    bound: float
    multipliers: Any
    #: By (step, state), as `best_paths` fills it.
    ahead: Any
    #: The least value of each step.
    step_minima: Any


@kernel
def _evaluate(
    automaton: Automaton, stages: Stages, fleet: Fleet, tables: Tables, multipliers: Any, counts: Any
) -> tuple[Any, ...]:
    """The bound, `ahead`, each step's least value, and how much more the steps take than the paths give."""
    steps, classes = fleet.on_cost.shape
    bound, paths, ahead = best_paths(automaton, fleet, multipliers)
    minima, slope, margins = np.empty(steps), np.zeros((steps, classes + 2)), np.empty(len(stages.on_cost))
    work, trying = (
        np.empty((4, classes + 2, tables.prices.shape[1] + 1)),
        np.empty((3, classes + 1), np.int32),
    )
    for t in range(steps):
        _tabulate(stages, fleet, tables, t, tables.size[t] - 1, multipliers[t, -1], 0.0, margins)
        minima[t] = _best_counts(tables, t, multipliers[t], counts[t], work, trying)
        bound += minima[t]
        for level in range(classes + 1):
            slope[t, level - 1 if level else -2] = counts[t, level]
        slope[t, -1] = _trajectory_mw(stages, fleet, tables, t, counts[t], multipliers[t, -1])
        for state in paths[t]:
            slope[t, automaton.unit_class[state]] -= automaton.is_dispatchable[state]
            slope[t, -2] -= automaton.trajectory_mw[state] != 0
            slope[t, -1] -= automaton.trajectory_mw[state]
    return bound, ahead, minima, slope


def ascend(
    automaton: Automaton,
    stages: Stages,
    fleet: Fleet,
    tables: Tables,
    start: Any,
    lead: float,
    enough: float,
    rounds: int,
) -> Dual:
    """Climb from `start` for some rounds, or until the bound is `enough`. Each aims `lead` above the best."""
    multipliers, direction = start, np.zeros(start.shape)
    counts = np.zeros((len(start), start.shape[1] - 1), np.int32)
    # MW are measured in trajectories, so that every slope is about as large as a count.
    sizes = np.append(np.ones(start.shape[1] - 1), max(abs(tables.least_mw), abs(tables.most_mw), 1e-9))
    best, stalled = Dual(-np.inf, start, None, None), 0
    for _ in range(rounds):
        bound, ahead, minima, slope = _evaluate(automaton, stages, fleet, tables, multipliers, counts)
        stalled += 1
        if bound > best.bound:
            best, stalled = Dual(bound, multipliers, ahead, minima), 0
        elif stalled % _PATIENCE == 0:
            lead *= 0.6
        direction = slope / sizes + _MOMENTUM * direction
        length = float(np.vdot(direction, direction))
        if best.bound >= enough or not np.isfinite(bound) or length < 1e-12:
            break
        multipliers = multipliers + direction / sizes * (min(best.bound + lead - bound, 2 * lead) / length)
    return best
