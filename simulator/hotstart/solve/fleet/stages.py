"""One step's dispatch, for given counts of dispatchable units.

By duality its least cost is the largest, over a few candidate prices, of

    base[price] + sum_g count[g] * margin[g, price] - price * trajectory_mw

so that adding a unit is adding a short vector.
"""

from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.fleet.kernel import kernel, leaf

_TIE = 1e-9


class Stages(NamedTuple):
    """Arrays by (family of dispatch columns, step). An owned family's `upper` is for each dispatchable unit."""

    cost: Any
    mw: Any
    lower: Any
    upper: Any
    owner: Any
    #: By (unit, step): the cost and the MW of one dispatchable copy at its minimum.
    on_cost: Any
    on_mw: Any
    demand_mw: Any
    #: By step: the headroom that the units must leave, and the price of a MW that is missing.
    reserve_mw: Any
    reserve_price: Any


@leaf
def price_range(stages: Stages, t: int) -> tuple[float, float]:
    """Columns without a bound, such as slacks, keep the price between these."""
    floor, cap = -np.inf, np.inf
    for j in range(len(stages.owner)):
        mw = stages.mw[j, t]
        if mw != 0:
            endless_up, endless_down = stages.upper[j, t] == np.inf, stages.lower[j, t] == -np.inf
            if (endless_up and mw > 0) or (endless_down and mw < 0):
                cap = min(cap, stages.cost[j, t] / mw)
            if (endless_up and mw < 0) or (endless_down and mw > 0):
                floor = max(floor, stages.cost[j, t] / mw)
    return floor, cap


@leaf
def candidate_prices(stages: Stages, t: int, prices: Any) -> int:
    """Fill `prices` with the distinct prices at which some column is marginal; return how many."""
    floor, cap = price_range(stages, t)
    found = 0
    for j in range(len(stages.owner)):
        if stages.mw[j, t] != 0:
            price = min(max(stages.cost[j, t] / stages.mw[j, t], floor), cap)
            is_new = True
            for k in range(found):
                is_new = is_new and prices[k] != price
            if is_new:
                prices[found] = price
                found += 1
    return found


@leaf
def _margin(cost: float, mw: float, price: float) -> float:
    """A column's cost net of what it earns; zero where that is only rounding error."""
    margin = cost - price * mw
    return margin if abs(margin) > _TIE * (abs(cost) + 100.0) else 0.0


@leaf
def value_at(stages: Stages, t: int, price: float, reserve_price: float, margins: Any) -> float:
    """The base at a price of energy and one of headroom. Fills `margins` by unit, without `on_cost`."""
    base = price * stages.demand_mw[t] + reserve_price * stages.reserve_mw[t]
    for g in range(len(margins)):
        margins[g] = -price * stages.on_mw[g, t]
    for j in range(len(stages.owner)):
        owner, mw = stages.owner[j], stages.mw[j, t]
        margin = _margin(stages.cost[j, t], mw, price - reserve_price if owner >= 0 else price)
        amount = margin * (stages.upper[j, t] if margin < 0 else stages.lower[j, t]) if margin != 0 else 0.0
        if owner < 0:
            base += amount
        else:
            margins[owner] += amount - (reserve_price * mw * stages.upper[j, t] if reserve_price else 0.0)
    return base


@kernel
def dispatch(stages: Stages, counts: Any, trajectory_mw: Any, values: Any) -> Any:
    """Fill `values` by (family, step) with the best dispatch, and return each step's price."""
    families, steps = stages.cost.shape
    prices, margins, marginal = np.empty(families), np.empty(len(counts)), np.zeros(steps)
    for t in range(steps):
        best = -np.inf
        for k in range(candidate_prices(stages, t, prices)):
            value = value_at(stages, t, prices[k], 0.0, margins) - prices[k] * trajectory_mw[t]
            for g in range(len(counts)):
                value += margins[g] * counts[g, t]
            # Of prices that tie, the smallest is a real one rather than a slack's.
            tie = 1e-14 * (abs(prices[k]) + abs(marginal[t])) * (abs(stages.demand_mw[t]) + 100.0)
            if value > best + tie or (value >= best - tie and abs(prices[k]) < abs(marginal[t])):
                best, marginal[t] = value, prices[k]
        _dispatch_at(stages, t, marginal[t], counts, stages.demand_mw[t] - trajectory_mw[t], values)
    return marginal


@leaf
def _dispatch_at(stages: Stages, t: int, price: float, counts: Any, missing_mw: float, values: Any) -> None:
    for g in range(len(counts)):
        missing_mw -= counts[g, t] * stages.on_mw[g, t]
    for is_marginal_pass in range(2):
        for j in range(len(stages.owner)):
            lower, upper, margin = (
                stages.lower[j, t],
                stages.upper[j, t],
                _margin(stages.cost[j, t], stages.mw[j, t], price),
            )
            upper *= counts[stages.owner[j], t] if stages.owner[j] >= 0 else 1
            if not is_marginal_pass:
                values[j, t] = upper if margin < 0 else lower if margin > 0 else min(max(0.0, lower), upper)
                missing_mw -= values[j, t] * stages.mw[j, t]
            elif margin == 0 and stages.mw[j, t] != 0:
                value = min(max(values[j, t] + missing_mw / stages.mw[j, t], lower), upper)
                missing_mw -= (value - values[j, t]) * stages.mw[j, t]
                values[j, t] = value
