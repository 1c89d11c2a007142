"""A schedule for a fleet that shares a load, by a forward search over the units' joint states.

A label's cost is its excess over the dual bound, which never falls along a path. So every schedule that the
search drops costs at least the bound plus the least excess dropped: a wider beam also proves more.
"""

from typing import Any

import numpy as np

from hotstart.solve.fleet.ascent import Dual, Tables
from hotstart.solve.fleet.automaton import Automaton
from hotstart.solve.fleet.kernel import inner, kernel, leaf
from hotstart.solve.fleet.paths import Fleet, onward_costs

#: The columns of a label besides its excess. `DEVIATIONS` has a bit for each copy that leaves its best path.
KEY, PARENT, DEVIATIONS = range(3)
#: The rows of a step's moves, by state.
BEST, OTHER = range(2)


@leaf
def _slot(slots: Any, labels: Any, key: int) -> int:
    """Where a joint state stands, or would stand, in the open hash table."""
    slot = key & (len(slots) - 1)
    while slots[slot] >= 0 and labels[slots[slot], KEY] != key:
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@inner
def _keep_best(
    labels: Any, excess: Any, slots: Any, count: int, width: int, cutoff: float
) -> tuple[int, float]:
    """Sort the labels, keep `width` of them, and lower the cutoff to the best one dropped."""
    order, old_labels, old_excess = np.argsort(excess[:count]), labels.copy(), excess.copy()
    slots.fill(-1)
    for label in range(min(count, width)):
        excess[label] = old_excess[order[label]]
        for column in range(3):
            labels[label, column] = old_labels[order[label], column]
        slots[_slot(slots, labels, labels[label, KEY])] = label
    return min(count, width), old_excess[order[width]] if count > width else cutoff


@inner
def _moves(automaton: Automaton, fleet: Fleet, dual: Dual, tables: Tables, t: int) -> tuple[Any, Any, Any]:
    """By state: its best and its other successor, the regret of the other, and its share of the step's cost."""
    states, paid, margins, prices = (
        len(automaton.stay),
        dual.multipliers[t],
        tables.margins[t],
        tables.prices[t],
    )
    moves, regret, share = (
        np.empty((2, states), np.int32),
        np.empty(states),
        np.zeros((states, tables.exact[t])),
    )
    stay, switch, action, unit_class, is_dispatchable, trajectory_mw, _ = automaton
    ahead, action_cost = dual.ahead[t], fleet.action_cost[t]
    for state in range(states):
        group, mw = unit_class[state], trajectory_mw[state]
        staying, switching = onward_costs(
            ahead, stay[state], switch[state], action_cost[group, action[state]]
        )
        moves[int(switching < staying), state], moves[int(switching >= staying), state] = (
            stay[state],
            switch[state],
        )
        regret[state] = abs(staying - switching) if max(staying, switching) < np.inf else np.inf
        for k in range(share.shape[1]):
            if is_dispatchable[state]:
                share[state, k] = margins[group, k] + paid[group]
            elif mw != 0:
                share[state, k] = paid[-2] + (paid[-1] - prices[k]) * mw
    return moves, regret, share


@leaf
def _options(states: Any, regret: Any, room: float, order: Any) -> int:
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
def _next_set(
    states: Any, regret: Any, order: Any, options: int, at: Any, spent: Any, depth: int, cutoff: float
) -> tuple[int, int]:
    """The depth to go on from and the option to add there; a negative depth once every set is tried."""
    option = at[depth] + 1
    for level in range(depth, -1, -1):
        if option < options and spent[level] + regret[states[order[option]]] < cutoff:
            return level, option
        option = at[level] + 1
        while 0 < option < options and states[order[option]] == states[order[option - 1]]:
            option += 1  # a twin would give the same states again
    return -1, 0


@inner
def _expand(
    keys: Any,
    moves: Any,
    regret: Any,
    share: Any,
    base: Any,
    parents: Any,
    parent_excess: Any,
    width: int,
    cutoff: float,
) -> tuple[Any, Any, float]:
    """The best successors of the parents with an excess below the cutoff, which falls as labels fill up."""
    none: Any = np.int64(0)  # a literal 0 would have numba compile each callee twice
    copies, size, count, room = parents.shape[1], len(base), none, 2 * width + 2
    labels, excess = np.empty((room, 3), np.int64), np.empty(room)
    slots = np.full(1 << int(np.log2(room) + 2), -1, np.int32)
    order, at = np.empty(copies, np.int32), np.empty(copies + 1, np.int32)
    cost, spent = np.empty((copies + 1, size)), np.empty(copies + 1)
    key, bits = np.empty(copies + 1, np.int64), np.zeros(copies + 1, np.int64)
    for parent in range(len(parent_excess)):
        if parent_excess[parent] >= cutoff:
            break
        states, spent[0], key[0], at[0], depth = parents[parent], parent_excess[parent], 0, -1, none
        for k in range(size):
            cost[0, k] = base[k]
        for state in states:
            key[0] += keys[moves[BEST, state]]
            for k in range(size):
                cost[0, k] += share[moves[BEST, state], k]
        options = _options(states, regret, cutoff - spent[0], order)
        while depth >= 0:  # depth first over the sets of copies that deviate
            total = spent[depth]
            for k in range(size):
                total = max(total, spent[depth] + cost[depth, k])
            if total < cutoff:
                slot = _slot(slots, labels, key[depth])
                if slots[slot] < 0:
                    slots[slot], labels[count, KEY], excess[count] = count, key[depth], np.inf
                    count += 1
                label = slots[slot]
                if total < excess[label]:
                    excess[label], labels[label, PARENT], labels[label, DEVIATIONS] = (
                        total,
                        parent,
                        bits[depth],
                    )
                if count == room:
                    count, cutoff = _keep_best(labels, excess, slots, count, width, cutoff)
            depth, option = _next_set(states, regret, order, options, at, spent, depth, cutoff)
            if depth >= 0:
                state = states[order[option]]
                best, other = moves[BEST, state], moves[OTHER, state]
                for k in range(size):
                    cost[depth + 1, k] = cost[depth, k] + share[other, k] - share[best, k]
                key[depth + 1], spent[depth + 1] = (
                    key[depth] + keys[other] - keys[best],
                    spent[depth] + regret[state],
                )
                bits[depth + 1], at[depth + 1] = bits[depth] | 1 << order[option], option
                depth += 1
    count, cutoff = _keep_best(labels, excess, slots, count, width, cutoff)
    return labels[:count], excess[:count], cutoff


@leaf
def _step_excess(moves: Any, regret: Any, share: Any, base: Any, before: Any, after: Any) -> float:
    """The excess of one given step."""
    regrets, most = 0.0, 0.0
    for copy in range(len(before)):
        regrets += 0.0 if after[copy] == moves[BEST, before[copy]] else regret[before[copy]]
    for k in range(len(base)):
        value = base[k]
        for state in after:
            value += share[state, k]
        most = max(most, value)
    return regrets + most


@kernel
def search(
    automaton: Automaton, fleet: Fleet, tables: Tables, dual: Dual, prefix: Any, width: int, cutoff: float
) -> tuple[Any, float, float]:
    """The best paths that begin with `prefix` and have an excess below `cutoff`.

    Returns them by (step, copy), their excess (infinite if there are none), and the least excess dropped.
    """
    steps, copies = len(tables.size), len(fleet.initial)
    states, parents = np.empty((steps + 1, width, copies), np.int16), np.zeros((steps, width), np.int32)
    paths, excess, dropped = np.empty((steps, copies), np.int32), np.zeros(1), cutoff
    for t in range(len(prefix) + 1):
        for copy in range(copies):
            states[t, 0, copy] = prefix[t - 1, copy] if t else fleet.initial[copy]
    for t in range(steps):
        moves, regret, share = _moves(automaton, fleet, dual, tables, t)
        base = tables.base[t, : tables.exact[t]].copy()
        for k in range(len(base)):
            base[k] -= dual.step_minima[t]
        if t < len(prefix):
            excess[0] += _step_excess(moves, regret, share, base, states[t, 0], states[t + 1, 0])
            continue
        labels, excess, lowered = _expand(
            automaton.key, moves, regret, share, base, states[t], excess, width, cutoff
        )
        dropped = min(dropped, lowered)
        if len(labels) == 0:
            return paths, np.inf, dropped
        for label in range(len(labels)):
            parents[t, label] = parent = labels[label, PARENT]
            for copy in range(copies):
                states[t + 1, label, copy] = moves[
                    labels[label, DEVIATIONS] >> copy & 1, states[t, parent, copy]
                ]
    label = 0
    for t in range(steps - 1, -1, -1):
        for copy in range(copies):
            paths[t, copy] = states[t + 1, label, copy]
        label = parents[t, label]
    return paths, excess[0], dropped
