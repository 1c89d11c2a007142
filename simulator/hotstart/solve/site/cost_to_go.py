"""A bound on what the rest of the window costs, from each state and level.

It is a dynamic programme backwards in time over merged states, with each state's cost replaced by a few lines
below it: one for each price that stored energy might have. In that form a step only adds, and a choice only takes
the least, price by price. Any prices give a valid bound; prices near the true ones give a close one.
"""

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import int64, kernel, leaf
from hotstart.solve.piecewise.convex import X, Y, conjugate
from hotstart.solve.site.layout import DISPATCH, LEVEL
from hotstart.solve.site.loading import INFLOW, KEPT
from hotstart.solve.site.states import MOVE, TARGET, Codes, MergedStates, States
from hotstart.solve.site.step_costs import StepCosts, function_of
from hotstart_models.core.setting import Array


@leaf
def _lower_to(lines: Array, others: Array, cost: float) -> None:
    for k in range(len(lines)):
        other = others[k] + cost
        lines[k] = other if other < lines[k] else lines[k]


@leaf
def _choose_arcs(states: States, unit: int, move_cost: Array, after: Array, before: Array) -> None:
    """Let one unit take its best arc. Both arrays are by (joint state, price), flattened."""
    size, first = states.sizes[unit], states.first_state[unit]
    block = len(after) // (states.sizes[0] * states.strides[0]) * states.strides[unit]
    for state in range(size):
        arcs = states.arcs[states.first_arc[first + state] : states.first_arc[first + state + 1]]
        second = min(1, len(arcs) - 1)
        cost, other_cost = move_cost[arcs[0, MOVE]], move_cost[arcs[second, MOVE]]
        for outer in range(0, len(after), size * block):
            # Unsigned, so that no index is checked for counting from the end, and the loop is vectorised.
            here = np.uint64(outer + state * block)
            there, elsewhere = (
                np.uint64(outer + arcs[0, TARGET] * block),
                np.uint64(outer + arcs[second, TARGET] * block),
            )
            for k in range(np.uint64(block)):
                one, other = after[there + k] + cost, after[elsewhere + k] + other_cost
                before[here + k] = one if one < other else other
            for arc in range(2, len(arcs)):
                there_on = after[outer + arcs[arc, TARGET] * block :]
                _lower_to(before[outer + state * block :][:block], there_on, move_cost[arcs[arc, MOVE]])


@leaf
def _keep_within(lines: Array, prices: Array, lowest: float, highest: float) -> None:
    """Raise each line as far as its neighbours allow between the level's limits."""
    for state in range(len(lines) if len(prices) > 1 else 0):
        own = lines[state]
        # The lines are those of a convex function, so that only the outermost can be too low.
        k = len(prices) - 1
        while k and own[k] < own[k - 1] + (prices[k] - prices[k - 1]) * lowest:
            k -= 1
        for j in range(k + 1, len(prices)):
            own[j] = own[k] + (prices[j] - prices[k]) * lowest
        k = 0
        while k + 1 < len(prices) and own[k] < own[k + 1] - (prices[k + 1] - prices[k]) * highest:
            k += 1
        for j in range(k):
            own[j] = own[k] - (prices[k] - prices[j]) * highest


@leaf
def _add_level_cost(lines: Array, prices: Array, level_cost: Array, is_last: bool, out: Array) -> None:
    """The lines below the sum of these lines' function and the level's own cost."""
    if not is_last and len(level_cost) <= 2 and level_cost[0, Y] == level_cost[-1, Y]:
        _keep_within(lines, prices, level_cost[0, X], level_cost[-1, X])
        for state in range(len(lines)):
            for k in range(len(prices)):
                out[state, k] = lines[state, k] + level_cost[0, Y]
        return
    for k in range(len(prices)):
        for j in range(1 if is_last else len(prices)):
            price, least = prices[k] - (0.0 if is_last else prices[j]), np.inf
            for corner in range(len(level_cost)):
                least = min(least, level_cost[corner, Y] + price * level_cost[corner, X])
            for state in range(len(lines)):
                out[state, k] = max(out[state, k] if j else -np.inf, lines[state, j] + least)


@leaf
def _price_sets(
    corners: Array, spans: Indices, first_span: Indices, prices: Array, out: Array, spare: Array
) -> None:
    """By (running set, price): the step's least cost, if it is paid that price for what it stores."""
    for running in range(len(out)):
        first, own = first_span[running], out[running]
        if first == first_span[running + 1]:
            for k in range(len(own)):
                own[k] = np.inf
        for number in range(first, first_span[running + 1]):
            conjugate(
                corners[spans[number, 0] : spans[number, 1]], 1.0, prices, spare if number > first else own
            )
            if number > first:
                _lower_to(own, spare, 0.0)


@leaf
def _add_step(of_set: Array, running_set: Codes, prices: Array, inflow: float, lines: Array) -> None:
    for state in range(len(lines)):
        own, step = lines[state], of_set[running_set[state]]
        for k in range(len(prices)):
            own[k] += step[k] - prices[k] * inflow


@kernel
def costs_to_go(
    merged: MergedStates,
    costs: StepCosts,
    slots: Indices,
    store: Array,
    move_cost: Array,
    prices: Array,
    lines: Array,
) -> None:
    """Fill `lines` by (step, merged state, price). `prices` is by (step, price), and grows as the store loses.

    Entering a step in a state, with a level l left from the one before, that step and all later ones cost at
    least  lines[k] - prices[k] * kept * l  for each k. The cost of the move into the state is not counted.
    """
    (steps, count), states = prices.shape, len(merged.running_set)
    onward, spare = np.zeros(states * count), np.empty(states * count)
    of_set, of_function = np.empty((costs.first_span.shape[1] - 1, count)), np.empty(count)
    for t in range(steps - 1, -1, -1):
        slot, here, price = slots[2 * t + DISPATCH], lines[t], prices[t]
        _price_sets(
            costs.corners[slot], costs.spans[slot], costs.first_span[slot], price, of_set, of_function
        )
        level_cost = function_of(costs, slots[2 * t + LEVEL], int64(0))
        _add_level_cost(onward.reshape((states, count)), price, level_cost, t == steps - 1, here)
        _add_step(of_set, merged.running_set, price, store[INFLOW, t], here)
        for unit in range(len(merged.states.sizes) if t else 0):
            _choose_arcs(
                merged.states, unit, move_cost[t], onward if unit else here.reshape(len(spare)), spare
            )
            onward, spare = spare, onward


def price_growth(store: Array) -> Array:
    """By step, how a price of stored energy must rise to pay for the losses since the first step."""
    return store[KEPT, 0] / np.cumprod(store[KEPT])
