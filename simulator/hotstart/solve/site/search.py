"""The search forwards in time for the cheapest commitments.

A label is one history of commitments; its least cost is a convex function of the store's level. It is cut back to
the levels at which no other label in the same state is as cheap. Of the ways to extend the labels, those are
followed whose cost plus the bound on the rest lies below a cutoff, and of those only the most promising.
Whatever was left out costs at least that sum, so every search ends with a valid bound.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import inner, int64, kernel, leaf
from hotstart.solve.piecewise.convex import (
    SAME_X,
    X,
    Y,
    add,
    conjugate,
    convolve,
    lowest_corner,
    transform,
    trim,
)
from hotstart.solve.site.layout import DISPATCH, LEVEL
from hotstart.solve.site.loading import INFLOW, KEPT
from hotstart.solve.site.states import MOVE, TARGET, Codes, States
from hotstart.solve.site.step_costs import StepCosts, function_of
from hotstart.solve.site.tallies import STRIDE, Counters, settle
from hotstart_models.core.setting import Array

#: The columns of a label. FIRST and END are its corners, and NEXT is another label in the same state or -1.
FIRST, END, STATE, PARENT, FUNCTION, NEXT = range(6)
#: The columns of a successor state, and of an extension: a label with one successor.
COST, CODE, MERGED, SET, LABEL, PROMISE = range(6)
_LABELS_PER_EXTENSION, _CORNERS_PER_LABEL = 3, 40


class Guide(NamedTuple):
    """The bound on the rest of the window, from `costs_to_go`."""

    code_of: Codes
    prices: Array
    lines: Array


@leaf
def _successors(
    states: States, code_of: Codes, code: int, move_cost: Array, added: Array, terms: Array, out: Array
) -> int:
    """Every state that may follow, as rows of COST, CODE, MERGED and SET. Returns how many."""
    count = 1
    out[0, COST] = out[0, MERGED] = out[0, SET] = 0.0
    out[0, CODE] = code - code % int(terms[0, STRIDE]) if len(terms) else 0
    for unit in range(len(states.sizes)):
        first, options = states.first_state[unit], 0
        state = first + code // states.strides[unit] % states.sizes[unit]
        arcs = states.arcs[states.first_arc[state] : states.first_arc[state + 1]]
        for arc in range(len(arcs)):
            options += move_cost[arcs[arc, MOVE]] < np.inf
        end = options * count
        for arc in range(len(arcs)):
            cost, target = move_cost[arcs[arc, MOVE]], arcs[arc, TARGET]
            if cost < np.inf:
                end -= count  # the rows that are read come last
                for i in range(count):
                    out[end + i, COST] = out[i, COST] + cost
                    out[end + i, CODE] = out[i, CODE] + (
                        target * states.strides[unit] + added[arcs[arc, MOVE]]
                    )
                    out[end + i, MERGED] = out[i, MERGED] + code_of[first + target]
                    out[end + i, SET] = out[i, SET] + states.running_set[first + target]
        count *= options
    for i in range(count if len(terms) else 0):
        out[i, CODE], cost = settle(terms, out[i, CODE])
        out[i, COST] += cost
    return count


@leaf
def _sink(promises: Array, order: Codes, count: int, entry: int) -> None:
    """Put an entry at the top of a heap that has the least promising there, and let it sink."""
    place = 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        child += child + 1 < count and promises[order[child + 1], PROMISE] > promises[order[child], PROMISE]
        if promises[order[child], PROMISE] <= promises[entry, PROMISE]:
            break
        order[place], place = order[child], child
    order[place] = entry


@leaf
def _consider(
    successors: Array,
    own: Array,
    lines: Array,
    label: int,
    cutoff: float,
    extensions: Array,
    order: Codes,
    count: int,
) -> int:
    """Add a label's extensions to the heap of the most promising, and return the heap's size."""
    telling = 0  # the price that ruled out the last successor is likely to rule out the next
    for i in range(len(successors)):
        onward, is_full = lines[int(successors[i, MERGED])], count == len(order)
        limit = (extensions[order[0], PROMISE] if is_full else cutoff) - successors[i, COST]
        least = own[telling] + onward[telling]
        for k in range(len(own) if least < limit else 0):
            if own[k] + onward[k] > least:
                least, telling = own[k] + onward[k], k
        if not least < limit:
            continue
        entry = order[0] if is_full else count
        for column in range(LABEL):
            extensions[entry, column] = successors[i, column]
        extensions[entry, LABEL], extensions[entry, PROMISE] = label, least + successors[i, COST]
        if is_full:
            _sink(extensions, order, count, entry)
            continue
        place, count = count, count + 1
        while place and extensions[order[(place - 1) // 2], PROMISE] < extensions[entry, PROMISE]:
            order[place], place = order[(place - 1) // 2], (place - 1) // 2
        order[place] = entry
    return count


@leaf
def _admit(corners: Array, labels: Codes, new: int, heads: Codes) -> bool:
    """Trim a label and those in its state against each other, and list it unless nothing is left of it.

    `heads` is a hash table, by state, of the last label listed.
    """
    place = labels[new, STATE] % 2147483647 * 2654435761 % 4294967291 % len(heads)
    while heads[place] >= 0 and labels[heads[place], STATE] != labels[new, STATE]:
        place = (place + 1) % len(heads)
    is_trimming_others = False
    while True:
        rival, has_shrunk = heads[place], False
        while rival >= 0:
            if (
                labels[rival, FIRST] < labels[rival, END]
                and corners[labels[rival, FIRST], X] <= corners[labels[new, END] - 1, X] + SAME_X
                and corners[labels[new, FIRST], X] <= corners[labels[rival, END] - 1, X] + SAME_X
            ):
                own, other = (rival, new) if is_trimming_others else (new, rival)
                has_shrunk |= trim(corners, labels, own, other)
                if labels[new, FIRST] == labels[new, END]:
                    return False
            rival = labels[rival, NEXT]
        if is_trimming_others:
            labels[new, NEXT], heads[place] = heads[place], new
            return True
        is_trimming_others = not has_shrunk


@leaf
def _extend(
    f: Array, kept: float, inflow: float, cost: float, change: Array, level_cost: Array, out: Array
) -> int:
    """A label's function one step on. The end of `out` is used as scratch; returns -1 if it is too short."""
    room = len(f) + len(change) + len(level_cost)
    if 3 * room > len(out):
        return -1
    carried, changed = out[2 * room :], out[room:]
    carried = carried[: transform(f, kept, inflow, cost, carried)]
    return add(changed[: convolve(carried, change, changed)], level_cost, out)


@inner
def _trace_back(labels: Codes, corners: Array, first: int, end: int, path: Codes) -> float:
    least, best = np.inf, 0
    for label in range(first, end):
        f = corners[labels[label, FIRST] : labels[label, END]]
        if len(f) and f[lowest_corner(f), Y] < least:
            least, best = f[lowest_corner(f), Y], label
    for t in range(len(path) - 1, -1, -1):
        path[t, 0], path[t, 1] = labels[best, STATE], labels[best, FUNCTION]
        best = labels[best, PARENT]
    return least


@kernel
def search(
    states: States,
    guide: Guide,
    costs: StepCosts,
    slots: Indices,
    store: Array,
    move_cost: Array,
    tallies: Counters,
    successors: Array,
    initial: int,
    width: int,
    cutoff: float,
) -> tuple[Codes, float, float]:
    """Follow at most `width` extensions in each step.

    Returns the best path found, as the state and the step's function by step; its cost, which is infinite if
    there is none; and a bound on the cost of every path.
    """
    steps, most = len(move_cost), _LABELS_PER_EXTENSION * width + 30
    labels, heads = np.empty((1 + steps * most, 6), np.int64), np.empty(2 * most, np.int64)
    corners, following = np.empty((most * _CORNERS_PER_LABEL, 3)), np.empty((most * _CORNERS_PER_LABEL, 3))
    extensions, order, own = np.empty((width, 6)), np.empty(width, np.int64), np.empty(guide.prices.shape[1])
    corners[0, X] = corners[0, Y] = 0.0  # the first step's inflow holds the initial level
    labels[0, FIRST], labels[0, END], labels[0, STATE], labels[0, PARENT], labels[0, NEXT] = (
        0,
        1,
        initial,
        0,
        -1,
    )
    first, end, bound, places = int64(0), int64(1), cutoff, 1
    heads[0] = 0
    for t in range(steps):
        slot, count, used = slots[2 * t + DISPATCH], int64(0), 0
        for label in heads[:places]:
            options = -1
            while label >= 0:
                if labels[label, FIRST] < labels[label, END]:
                    if options < 0:
                        options = _successors(
                            states,
                            guide.code_of,
                            labels[label, STATE],
                            move_cost[t],
                            tallies.added[t],
                            tallies.terms[t],
                            successors,
                        )
                    conjugate(
                        corners[labels[label, FIRST] : labels[label, END]],
                        store[KEPT, t],
                        guide.prices[t],
                        own,
                    )
                    count = _consider(
                        successors[:options], own, guide.lines[t], label, cutoff, extensions, order, count
                    )
                label = labels[label, NEXT]
        if count == width:
            bound = min(bound, extensions[order[0], PROMISE])
        for left in range(count - 1, 0, -1):
            entry, order[left] = order[left], order[0]
            _sink(extensions, order, left, entry)
        first, places = end, 2 * count + 1
        for place in range(places):
            heads[place] = -1
        level_cost = function_of(costs, slots[2 * t + LEVEL], int64(0))
        for entry in order[:count]:
            parent, running = int(extensions[entry, LABEL]), int(extensions[entry, SET])
            f = corners[labels[parent, FIRST] : labels[parent, END]]
            for number in range(costs.first_span[slot, running], costs.first_span[slot, running + 1]):
                change, cost = function_of(costs, slot, number), extensions[entry, COST]
                size = _extend(
                    f, store[KEPT, t], store[INFLOW, t], cost, change, level_cost, following[used:]
                )
                if size < 0 or end - first == most:
                    bound = min(bound, extensions[entry, PROMISE])
                elif size:
                    labels[end, FIRST], labels[end, END], labels[end, PARENT] = used, used + size, parent
                    labels[end, STATE], labels[end, FUNCTION] = int(extensions[entry, CODE]), number
                    if _admit(following, labels, end, heads[:places]):
                        used, end = labels[end, END], end + 1
        corners, following = following, corners
    path = np.empty((steps, 2), np.int64)
    least = _trace_back(labels, corners, first, end, path)
    return path, least, min(bound, least)
