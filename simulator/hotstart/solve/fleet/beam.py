"""Schedules for a fleet, by a forward search over the units' joint states.

A label's cost is its excess over the dual bound, which never falls along a path. So every schedule that the search
drops costs at least the bound plus the least excess dropped: a wider beam also proves more.

With stores, a label holds an excess for each of several values of stored energy, the dual's first. Each is the best
over all earlier sequences of those values, so a history that would overdraw the stores becomes dear.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.fleet.ascent import Dual, Split
from hotstart.solve.fleet.labels import DEVIATIONS, PARENT, BeamLabels, Keys, Merging, keep_best, record
from hotstart.solve.fleet.paths import MOVING, MOVING_MW, STORED, onward_costs
from hotstart.solve.fleet.stores import END_MW, envelope, holding_cost, least_at_price, supply_curve, trade
from hotstart.solve.kernel import inner, int64, kernel, leaf
from hotstart_models.core.setting import Array

#: The rows of a step's moves, by state.
BEST, OTHER = range(2)
#: A label whose successors take more nodes than this counts as dropped.
_MOST_NODES = 5_000


class Step(NamedTuple):
    #: By (BEST or OTHER, state): its successor; and by state, what the other costs more.
    moves: Indices
    regret: Array
    #: By (state, line): its share of the step's cost. By line: the rest, and the stores' part of that.
    share: Array
    base: Array
    stored: Array
    store_prices: Array
    #: By value of stored energy: the stores' supply curve, and what inflows are worth.
    curves: Array
    inflows: Array
    #: By (this value, the next): the excess of holding energy.
    holding: Array


@inner
def _step(split: Split, dual: Dual, values: Array, t: int) -> Step:
    automaton, fleet, tables, stores = split
    states, size, paid, choices = len(automaton.stay), tables.size[t], dual.multipliers[t], values.shape[1]
    moves, regret, share = np.empty((2, states), np.int32), np.empty(states), np.empty((states, size))
    for unit in fleet.leaders:
        for state in range(automaton.first_state[unit], automaton.first_state[unit + 1]):
            staying, switching = onward_costs(automaton, fleet.action_cost, dual.ahead, t, state)
            moves[int(switching < staying), state] = automaton.stay[state]
            moves[int(switching >= staying), state] = automaton.switch[state]
            regret[state] = abs(staying - switching) if max(staying, switching) < np.inf else np.inf
            own, mw, margins, prices = (
                share[state],
                automaton.trajectory_mw[state],
                tables.margins[t, unit],
                tables.prices[t],
            )
            if automaton.is_dispatchable[state]:
                for k in range(size):
                    own[k] = margins[k] + paid[unit]
            else:
                fixed = paid[MOVING] + paid[MOVING_MW] * mw if mw != 0 else 0.0
                for k in range(size):
                    own[k] = fixed - prices[k] * mw
    base, stored, inflows = np.empty(size), np.empty(size), np.empty(choices)
    curves, holding = np.empty((choices, stores.flows.shape[1] + 1, 3)), np.empty((choices, choices))
    for j in range(choices):
        supply_curve(stores.flows[t], values[t, j], curves[j])
        inflows[j] = -values[t, j] * stores.inflow_mwh[t]
        for following in range(choices):
            holding[j, following] = holding_cost(
                stores.levels[t], stores.kept, values[t, j], values[t + 1, following]
            )
    of_dual = holding[0, 0]
    for j in range(choices):
        for following in range(choices):
            holding[j, following] -= of_dual
    for k in range(size):
        stored[k] = least_at_price(stores.flows[t], paid[STORED], tables.store_prices[t, k]) + inflows[0]
        base[k] = tables.base[t, k] + stored[k] - dual.step_minima[t]
    return Step(moves, regret, share, base, stored, tables.store_prices[t], curves, inflows, holding)


@leaf
def _excess_after(
    step: Step, lines: Array, before: Array, cutoff: float, work: Array, pieces: Array, after: Array
) -> None:
    """`lines` hold the regrets and the step's cost. An excess that reaches the cutoff may be left unfinished."""
    if len(after) == 1:
        after[0] = before[0]
        for line in lines:
            after[0] = max(after[0], before[0] + line)
        return
    curves, holding = step.curves, step.holding
    for k in range(len(lines)):
        work[k] = lines[k] - step.stored[k]
    first = envelope(work, step.store_prices, len(lines), curves[0, 0, END_MW], curves[0, -1, END_MW], pieces)
    after.fill(-np.inf)
    for j in range(len(after)):
        excess, onward = before[j] + first + trade(pieces, curves[j])[0] + step.inflows[j], holding[j]
        for following in range(len(after)):
            after[following] = max(after[following], excess + onward[following])
        if after[0] >= cutoff:
            return


@leaf
def _options(states: Indices, regret: Array, room: float, order: Indices) -> int:
    """Put the copies that could deviate in order of regret, with twins side by side; return how many."""
    options = 0
    for copy in range(len(states)):
        state, place = states[copy], options
        if regret[state] < room:
            while place:
                before = states[order[place - 1]]
                if regret[before] < regret[state] or (regret[before] == regret[state] and before <= state):
                    break
                order[place] = order[place - 1]
                place -= 1
            order[place] = copy
            options += 1
    return options


@leaf
def _is_within(lines: Array, rest: Array, room: float) -> bool:
    beyond = 0
    for k in range(len(lines)):
        beyond += lines[k] + rest[k] >= room
    return beyond == 0


@inner
def _expand(
    keys: Keys,
    step: Step,
    parents: Indices,
    before: Array,
    labels: BeamLabels,
    width: int,
    cutoff: float,
    merging: Merging,
) -> tuple[int, float]:
    """The best successors of the parents, and the least excess dropped. The cutoff falls as labels fill up."""
    none = int64(0)
    moves, regret, share = step.moves, step.regret, step.share
    copies, size, count, dropped = parents.shape[1], len(step.base), none, cutoff
    order, at, spent = np.empty(copies, np.int32), np.empty(copies + 1, np.int32), np.zeros(copies + 1)
    lines, change, rest = np.empty((copies + 1, size)), np.empty((copies, size)), np.empty((copies + 1, size))
    key, bits = np.empty(copies + 1, np.int64), np.zeros(copies + 1, np.int64)
    work, pieces, after = np.empty(size), np.empty((size + 1, 3)), np.empty(before.shape[1])
    labels.slots.fill(-1)
    for parent in range(len(before)):
        states, so_far, root, key[0], at[0] = parents[parent], before[parent, 0], lines[0], 0, -1
        if so_far >= cutoff:
            break
        for k in range(size):
            root[k] = step.base[k]
        for state in states:
            key[0] += keys[moves[BEST, state]]
            own = share[moves[BEST, state]]
            for k in range(size):
                root[k] += own[k]
        options = _options(states, regret, cutoff - so_far, order)
        rest[options].fill(0.0)
        for option in range(options - 1, -1, -1):
            state = states[order[option]]
            best, other, more = share[moves[BEST, state]], share[moves[OTHER, state]], regret[state]
            own, here, deeper = change[option], rest[option], rest[option + 1]
            for k in range(size):
                own[k] = more + other[k] - best[k]
                here[k] = deeper[k] + min(own[k], 0.0)
        depth, nodes = none, 0
        while depth >= 0:  # depth first over the sets of copies that deviate
            if _is_within(lines[depth], rest[options], cutoff - so_far):
                _excess_after(step, lines[depth], before[parent], cutoff, work, pieces, after)
                if after[0] < cutoff:
                    count = record(labels, count, key[depth], parent, bits[depth], after, merging)
                    if count == len(labels.excess):
                        count, cutoff = keep_best(labels, count, width, cutoff)
            option = at[depth] + 1
            while depth >= 0 and not (
                option < options
                and so_far + spent[depth] + regret[states[order[option]]] < cutoff
                and _is_within(lines[depth], rest[option], cutoff - so_far)
            ):
                option, depth = at[depth] + 1, depth - 1
                while 0 < option < options and states[order[option]] == states[order[option - 1]]:
                    option += 1  # a twin would give the same states again
            nodes += 1
            if nodes > _MOST_NODES:
                depth, dropped = -1, min(dropped, so_far)
            if depth >= 0:
                state, above, below, own = (
                    states[order[option]],
                    lines[depth],
                    lines[depth + 1],
                    change[option],
                )
                for k in range(size):
                    below[k] = above[k] + own[k]
                key[depth + 1] = key[depth] + keys[moves[OTHER, state]] - keys[moves[BEST, state]]
                spent[depth + 1], bits[depth + 1] = (
                    spent[depth] + regret[state],
                    bits[depth] | 1 << order[option],
                )
                at[depth + 1], depth = option, depth + 1
    count, cutoff = keep_best(labels, count, width, cutoff)
    return count, min(dropped, cutoff)


@inner
def _given_step(step: Step, states: Indices, following: Indices, before: Array) -> Array:
    """The excess after one given step."""
    lines, after = step.base.copy(), np.empty(before.shape)
    for copy, state in enumerate(states):
        more = 0.0 if following[copy] == step.moves[BEST, state] else step.regret[state]
        for k in range(len(lines)):
            lines[k] += more + step.share[following[copy], k]
    _excess_after(
        step, lines, before[0], np.inf, np.empty(len(lines)), np.empty((len(lines) + 1, 3)), after[0]
    )
    return after


@kernel
def search(
    split: Split, dual: Dual, values: Array, prefix: Indices, width: int, cutoff: float, merging: Merging
) -> tuple[Indices, float, float]:
    """The best paths that begin with `prefix` and have an excess below `cutoff`.

    Returns them by (step, copy), their excess (infinite if there are none), and the least excess dropped. `values`
    are those of stored energy by (step, choice), with zeros after the last step.
    """
    initial, steps = split.fleet.initial, len(split.tables.size)
    copies, room = len(initial), 2 * width + 2
    # Each step's labels follow the last step's, so that memory which no label needs is never touched.
    parent_of, deviations_of = np.empty(steps * width, np.int32), np.empty(steps * width, np.int64)
    first, states = np.zeros(steps + 1, np.int64), np.empty((width, copies), np.int32)
    paths, excess, dropped = np.empty((steps, copies), np.int32), np.zeros((1, values.shape[1])), cutoff
    slots = np.empty(1 << int(np.log2(room) + 2), np.int32)
    labels = BeamLabels(np.empty((room, 3), np.int64), np.empty((room, values.shape[1])), slots)
    moves = np.empty((steps, 2, len(split.automaton.stay)), np.int32)
    for copy in range(copies):
        states[0, copy] = prefix[-1, copy] if len(prefix) else initial[copy]
    for t in range(steps):
        step = _step(split, dual, values, t)
        if t < len(prefix):
            excess = _given_step(step, prefix[t - 1] if t else initial, prefix[t], excess)
            continue
        count, lowered = _expand(split.automaton.key, step, states, excess, labels, width, cutoff, merging)
        dropped, parents, excess = (
            min(dropped, lowered),
            states[: len(excess)].copy(),
            labels.excess[:count].copy(),
        )
        if count == 0:
            return paths, np.inf, dropped
        first[t + 1] = first[t] + count
        for label in range(count):
            parent_of[first[t] + label] = parent = labels.traits[label, PARENT]
            deviations_of[first[t] + label] = deviations = labels.traits[label, DEVIATIONS]
            for copy in range(copies):
                states[label, copy] = step.moves[deviations >> copy & 1, parents[parent, copy]]
        for state in range(moves.shape[2]):
            moves[t, BEST, state], moves[t, OTHER, state] = step.moves[BEST, state], step.moves[OTHER, state]
    taken, label = np.empty(steps, np.int64), 0
    for t in range(steps - 1, len(prefix) - 1, -1):
        label, taken[t] = parent_of[first[t] + label], deviations_of[first[t] + label]
    for copy, state in enumerate(initial):
        for t in range(steps):
            paths[t, copy] = state = (
                prefix[t, copy] if t < len(prefix) else moves[t, taken[t] >> copy & 1, state]
            )
    return paths, excess[0, 0], dropped
