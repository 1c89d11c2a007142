"""The prices of stored energy at which the bound on the rest of the window is worked out."""

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import inner, int64, kernel, leaf
from hotstart.solve.piecewise.convex import SLOPE
from hotstart.solve.site.layout import DISPATCH
from hotstart.solve.site.step_costs import StepCosts, function_of
from hotstart_models.core.setting import Array

#: As shares of the largest known price: how far beyond the known ones others lie, and how near most of them.
_REACH, _NEAR = 0.8, 0.08
_FINE_STEPS = 200


@leaf
def _insert(prices: Array, count: int, price: float) -> int:
    """Keep the first `count` prices rising and distinct; return how many there are then."""
    place = 0
    while place < count and prices[place] < price - 1e-7 * abs(price):
        place += 1
    if count == len(prices) or (place < count and prices[place] <= price + 1e-7 * abs(price)):
        return count
    for k in range(count, place, -1):
        prices[k] = prices[k - 1]
    prices[place] = price
    return count + 1


@leaf
def _insert_spread(prices: Array, count: int, rising: Array, most: int) -> int:
    """Insert at most so many of these, evenly by rank, with the least and the greatest among them."""
    for k in range(min(most, len(rising))):
        count = _insert(prices, count, rising[k * (len(rising) - 1) // max(min(most, len(rising)) - 1, 1)])
    return count


@inner
def _sample_slopes(costs: StepCosts, slots: Indices, growth: Array, out: Array) -> int:
    """Marginal costs of stored energy, with no unit running and with all, in steps across the window."""
    sets, count = costs.first_span.shape[1] - 1, int64(0)
    for t in range(0, len(growth), len(growth) // 12 + 1):
        slot = slots[2 * t + DISPATCH]
        for running in range(0, sets, max(sets - 1, 1)):
            for number in range(costs.first_span[slot, running], costs.first_span[slot, running + 1]):
                f = function_of(costs, slot, number)
                for piece in range(len(f) - 1):
                    count = _insert(out, count, f[piece, SLOPE] / growth[t])
    return count


@leaf
def _fill_around(prices: Array, count: int, known: Array, low: float, high: float, near: float) -> int:
    """Use the places that are left for prices from `low` to `high`, the denser the nearer to a known one."""
    wanted, total, reached = len(prices) - count, 0.0, 0.0
    for turn in range(2):
        j = 0
        for k in range(_FINE_STEPS + 1):
            price = low + (high - low) * k / _FINE_STEPS
            while j + 1 < len(known) and known[j + 1] - price < price - known[j]:
                j += 1
            density = 1 / (near + abs(price - known[j]))
            if turn == 0:
                total += density
            elif (reached := reached + density * wanted / total) > 0.5:
                count, reached = _insert(prices, count, price), reached - 1
    return count


@kernel
def trial_prices(costs: StepCosts, slots: Indices, growth: Array, guesses: Array, most: int) -> Array:
    """By (step, price), rising. Each grows by `growth`, as a price must to pay for the store's losses.

    `guesses` are the prices along some good plan. Which others are chosen bears on speed alone.
    """
    prices, slopes, known, found = np.empty(most), np.empty(160), np.empty(len(guesses)), int64(0)
    slopes, count = slopes[: _sample_slopes(costs, slots, growth, slopes)], _insert(prices, found, 0.0)
    for t in range(len(guesses)):
        found = _insert(known, found, guesses[t] / growth[t])
    if len(slopes):
        known = known[:found]
        largest = max(abs(known[0]), abs(known[-1])) if found else 0.0
        count = _insert_spread(prices, count, known, most // 4)
        count = _insert_spread(prices, count, slopes, most // 5 if largest else most - 1)
        if largest:
            low, high = known[0] - _REACH * largest, known[-1] + _REACH * largest
            count = _fill_around(prices, count, known, low, high, _NEAR * largest)
    by_step = np.empty((len(growth), count))
    for t in range(len(growth)):
        for k in range(count):
            by_step[t, k] = growth[t] * prices[k]
    return by_step
