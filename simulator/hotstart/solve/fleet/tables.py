"""Each step's cost of dispatch, as a function of how many units are dispatchable.

A price of energy and one of headroom give a *line*, which by duality never lies above that cost:

    base + sum over units of count * margin - price * (what trajectories and stores supply)

The highest of a few lines is exact or nearly so, and adding a unit is adding a short vector.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.fleet.automaton import Mask
from hotstart.solve.kernel import int64, kernel, leaf
from hotstart_models.core.setting import Array

COST, SUPPLY, HELD, LOWER, UPPER, WEIGHT = range(6)
#: Reduced costs below this are the tolerance of the duals that they come from.
DUAL_TOLERANCE = 1e-7
_MOST_LINES = 96
#: Prices of scarce capacity, as multiples of the typical price of energy.
_SCARCITIES = (0.06, 0.12, 0.19, 0.28, 0.45, 1.0, 4.0, 1_000.0)


class StepColumns(NamedTuple):
    """The columns of the kept rows, sorted by step and then by owner. Those that no unit owns come last."""

    #: By (step, unit), with two more entries in each step: where the owner's columns begin.
    first: Indices
    #: By (column, trait). SUPPLY and HELD are its entries in the balance and the headroom. An owned column's
    #: UPPER is for each dispatchable copy, and WEIGHT is its entry in the unit's joint ceiling.
    traits: Array
    #: By (step, unit): that ceiling for each copy, and whether it is an equation.
    room: Array
    is_filled: Mask
    #: By (step, unit, trait up to HELD), for the dispatchable count.
    counts: Array
    #: By (step, trait up to HELD): the right-hand sides. COST holds the likeliest price of headroom.
    sides: Array


class Tables(NamedTuple):
    #: By step: the number of lines, and a typical price of energy.
    size: Indices
    typical_price: Array
    #: By (step, line). What a store supplies may also take from the headroom, so it has its own price.
    prices: Array
    store_prices: Array
    base: Array
    #: By (step, unit, line).
    margins: Array


@leaf
def _net_cost(traits: Array, j: int, price: float, scarcity: float) -> float:
    return traits[j, COST] - price * traits[j, SUPPLY] - scarcity * traits[j, HELD]


@leaf
def _least_of_unowned(traits: Array, first: int, end: int, price: float, scarcity: float) -> float:
    total = 0.0
    for j in range(first, end):
        cost = _net_cost(traits, j, price, scarcity)
        best = traits[j, UPPER] if cost < 0 else traits[j, LOWER]
        if abs(best) < np.inf or abs(cost) > DUAL_TOLERANCE + 1e-14 * (abs(price) + scarcity):
            total += cost * best
    return total


@leaf
def _least_of_owned(
    traits: Array, first: int, end: int, room: float, is_filled: bool, price: float, scarcity: float
) -> float:
    """One copy's least net cost. The joint ceiling is a knapsack, filled from the best ratio on."""
    total, last_ratio, last = 0.0, -np.inf, -1
    for j in range(first, end):
        cost = _net_cost(traits, j, price, scarcity)
        if traits[j, WEIGHT] == 0 and cost < 0:
            total += cost * traits[j, UPPER]
    while room > 0:
        least, chosen = np.inf if is_filled else 0.0, -1
        for j in range(first, end):
            if traits[j, WEIGHT] > 0:
                ratio = _net_cost(traits, j, price, scarcity) / traits[j, WEIGHT]
                if ratio < least and (ratio > last_ratio or (ratio == last_ratio and j > last)):
                    least, chosen = ratio, j
        if chosen < 0:
            break
        taken = min(room, traits[chosen, WEIGHT] * traits[chosen, UPPER])
        total, room, last_ratio, last = total + least * taken, room - taken, least, chosen
    return total


@leaf
def _price_range(traits: Array, first: int, end: int, trait: int, scarcity: float) -> tuple[float, float]:
    """Columns without a bound, such as slacks and markets, keep the price of SUPPLY or HELD between these."""
    floor, cap = -np.inf, np.inf
    for j in range(first, end):
        entry = traits[j, trait]
        if entry != 0 and (trait == SUPPLY or traits[j, SUPPLY] == 0):
            price = _net_cost(traits, j, 0.0, scarcity) / entry
            if abs(traits[j, UPPER if entry > 0 else LOWER]) == np.inf:
                cap = min(cap, price)
            if abs(traits[j, LOWER if entry > 0 else UPPER]) == np.inf:
                floor = max(floor, price)
    return floor, cap


@leaf
def _insert(prices: Array, count: int, price: float) -> int:
    """Keep the prices sorted and distinct; return how many there are."""
    place = count
    while place and prices[place - 1] > price:
        place -= 1
    if count == len(prices) or (place and prices[place - 1] == price):
        return count
    for k in range(count, place, -1):
        prices[k] = prices[k - 1]
    prices[place] = price
    return count + 1


@leaf
def _breakpoints(traits: Array, first: Indices, scarcity: float, prices: Array) -> tuple[int, float]:
    """Fill in the prices at which some column is marginal. Returns their number, and the units' median one."""
    count = int64(0)
    for unit in range(len(first) - 2):
        for j in range(first[unit], first[unit + 1]):
            cost, mw, weight = _net_cost(traits, j, 0.0, scarcity), traits[j, SUPPLY], traits[j, WEIGHT]
            if mw != 0:
                count = _insert(prices, count, cost / mw)
            for i in range(first[unit], j if weight else 0):  # where two swap places in the knapsack
                other_cost, other_weight = _net_cost(traits, i, 0.0, scarcity), traits[i, WEIGHT]
                apart_mw = mw * other_weight - traits[i, SUPPLY] * weight
                if other_weight and apart_mw and cost and other_cost:
                    count = _insert(prices, count, (cost * other_weight - other_cost * weight) / apart_mw)
    median = prices[count // 2] if count else 0.0
    for j in range(first[-2], first[-1]):
        if traits[j, SUPPLY] != 0 and traits[j, LOWER] < traits[j, UPPER]:
            count = _insert(prices, count, _net_cost(traits, j, 0.0, scarcity) / traits[j, SUPPLY])
    return count, median


@leaf
def _thin_out(prices: Array, count: int, most: int) -> int:
    """Merge prices that lie close together until few enough are left."""
    closeness = 1e-5
    while count > most:
        kept = 1
        for k in range(1, count):
            if prices[k] - prices[kept - 1] > closeness * (abs(prices[k]) + abs(prices[kept - 1])):
                prices[kept], kept = prices[k], kept + 1
        count, closeness = kept, 2 * closeness
    return count


@leaf
def _add_line(
    columns: StepColumns, tables: Tables, scarcities: Array, t: int, price: float, scarcity: float
) -> None:
    traits, first, k = columns.traits, columns.first[t], tables.size[t]
    floor, cap = _price_range(traits, first[-2], first[-1], int64(SUPPLY), scarcity)
    price = min(max(price, floor), cap)
    for other in range(k):
        if tables.prices[t, other] == price and scarcities[t, other] == scarcity:
            return
    base = price * columns.sides[t, SUPPLY] + scarcity * columns.sides[t, HELD]
    base += _least_of_unowned(traits, first[-2], first[-1], price, scarcity)
    if base > -np.inf:
        tables.prices[t, k], scarcities[t, k], tables.base[t, k], tables.size[t] = (
            price,
            scarcity,
            base,
            k + 1,
        )
        counts, room, is_filled, margins = columns.counts[t], columns.room, columns.is_filled, tables.margins
        for unit in range(len(counts)):
            margins[t, unit, k] = _net_cost(counts, unit, price, scarcity) + _least_of_owned(
                traits, first[unit], first[unit + 1], room[t, unit], is_filled[t, unit], price, scarcity
            )


@kernel
def _fill(
    columns: StepColumns, tables: Tables, scarcities: Array, has_headroom: bool, is_exact: bool
) -> None:
    traits, prices = columns.traits, np.empty(4 * _MOST_LINES)
    for t in range(len(tables.size)):
        first, typical = columns.first[t], 0.0
        floor, cap = _price_range(traits, first[-2], first[-1], int64(HELD), 0.0)
        floor = max(floor, 0.0)
        snapped = highest = floor
        for j in range(first[-2], first[-1]):
            if traits[j, HELD] != 0 and traits[j, SUPPLY] == 0:
                scarcity = min(traits[j, COST] / traits[j, HELD], cap)
                highest = max(highest, scarcity)
                snapped = max(snapped, scarcity) if scarcity <= columns.sides[t, COST] * 1.001 else snapped
        likeliest = min(max(columns.sides[t, COST], floor), cap) if is_exact else snapped
        for variant in range(2 if likeliest > floor else 1):
            scarcity = likeliest if variant else floor
            count, median = _breakpoints(traits, first, scarcity, prices)
            typical = typical if variant else median
            for k in range(_thin_out(prices, count, (_MOST_LINES - len(_SCARCITIES) - 1) // 2)):
                _add_line(columns, tables, scarcities, t, prices[k], scarcity)
        tables.typical_price[t] = abs(typical) if typical else 1.0
        for multiple in _SCARCITIES:
            rise = multiple * tables.typical_price[t]
            _add_line(columns, tables, scarcities, t, typical + rise, min(floor + rise, cap) * has_headroom)
        if highest > likeliest:
            _add_line(columns, tables, scarcities, t, typical + highest - floor, highest)


def tabulate(columns: StepColumns, held_by_stores: float, is_exact: bool) -> Tables:
    """`held_by_stores` is the headroom that a MW from a store adds. Unless `is_exact`, the likeliest price of
    headroom stems from rows that have been dropped, and only tells which market or slack sets it.
    """
    steps, units = columns.room.shape
    prices, scarcities, base = np.zeros((3, steps, _MOST_LINES))
    margins = np.zeros((steps, units, _MOST_LINES))
    tables = Tables(np.zeros(steps, np.int32), np.ones(steps), prices, prices.copy(), base, margins)
    _fill(columns, tables, scarcities, bool(columns.traits[:, HELD].any()), is_exact)
    tables.store_prices[:] = prices + held_by_stores * scarcities
    return tables
