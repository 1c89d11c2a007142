"""Each unit's cheapest path through its automaton, once a step's dispatch is replaced by prices."""

from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.fleet.automaton import Automaton
from hotstart.solve.fleet.kernel import kernel, leaf
from hotstart.solve.fleet.stages import Stages, price_range, value_at


class Fleet(NamedTuple):
    """The commitment side of one window. An infinite cost forbids."""

    #: Each copy's state before the window.
    initial: Any
    #: For each class, the unit whose numbers stand for it.
    leader: Any
    #: By (step, class, action).
    action_cost: Any
    #: By (step, class): the cost of being dispatchable, and of not being so.
    on_cost: Any
    off_cost: Any


@kernel
def state_costs(automaton: Automaton, fleet: Fleet, multipliers: Any) -> Any:
    """By (step, state): the cost of being in it, net of what the multipliers pay.

    A step's multipliers pay for a dispatchable unit of each class, then for a unit on a trajectory and its MW.
    """
    _, _, _, unit_class, is_dispatchable, trajectory_mw, _ = automaton
    costs, on_cost, off_cost = np.empty((len(multipliers), len(unit_class))), fleet.on_cost, fleet.off_cost
    for t in range(len(costs)):
        for state in range(len(unit_class)):
            group, mw = unit_class[state], trajectory_mw[state]
            if is_dispatchable[state]:
                costs[t, state] = on_cost[t, group] - multipliers[t, group]
            else:
                costs[t, state] = off_cost[t, group] - (
                    multipliers[t, -2] + multipliers[t, -1] * mw if mw else 0.0
                )
    return costs


@leaf
def onward_costs(ahead: Any, stay: int, switch: int, action_cost: float) -> tuple[float, float]:
    """The cost to the end of the window of carrying on, and of switching."""
    return ahead[stay], ahead[switch] + action_cost if switch >= 0 else np.inf


@kernel
def best_paths(automaton: Automaton, fleet: Fleet, multipliers: Any) -> tuple[float, Any, Any]:
    """The paths' cost, the paths by (step, copy), and by (step, state) the least cost from being there on."""
    stay, switch, action, unit_class, _, _, _ = automaton
    ahead, action_cost, steps = (
        state_costs(automaton, fleet, multipliers),
        fleet.action_cost,
        len(multipliers),
    )
    first, switches = np.zeros(len(stay)), np.empty((steps, len(stay)), np.bool_)
    for t in range(steps - 1, -1, -1):
        here, before = ahead[t], ahead[t - 1] if t else first
        for state in range(len(stay)):
            price = action_cost[t, unit_class[state], action[state]]
            staying, switching = onward_costs(here, stay[state], switch[state], price)
            before[state] += min(staying, switching)
            switches[t, state] = switching < staying - 1e-9
    total, paths = 0.0, np.empty((steps, len(fleet.initial)), np.int32)
    for copy, state in enumerate(fleet.initial):
        total += first[state]
        for t in range(steps):
            paths[t, copy] = state = switch[state] if switches[t, state] else stay[state]
    return total, paths, ahead


@kernel
def price_multipliers(stages: Stages, fleet: Fleet, prices: Any) -> tuple[Any, Any]:
    """The multipliers that pay every unit these prices, and by step the rest of the dispatch's cost at them."""
    multipliers, margins = np.zeros((len(prices), len(fleet.leader) + 2)), np.empty(len(stages.on_cost))
    bases = np.empty(len(prices))
    for t in range(len(prices)):
        floor, cap = price_range(stages, t)
        multipliers[t, -1] = price = min(max(prices[t], floor), cap)
        bases[t] = value_at(stages, t, price, 0.0, margins)
        for group, unit in enumerate(fleet.leader):
            multipliers[t, group] = -margins[unit]
    return multipliers, bases


@kernel
def count_limits(automaton: Automaton, fleet: Fleet) -> Any:
    """By (step, class): the fewest and the most units that can be dispatchable."""
    steps, classes = fleet.on_cost.shape
    limits = np.zeros((2, steps, classes), np.int32)
    for initial in fleet.initial:
        group, idle, eager = automaton.unit_class[initial], initial, initial
        first_ready = steps
        for t in range(steps):
            may_stop = automaton.is_dispatchable[idle] and automaton.switch[idle] >= 0
            idle = automaton.switch[idle] if may_stop else automaton.stay[idle]
            limits[0, t, group] += automaton.is_dispatchable[idle]
            # A later start may be of a quicker type, so every start is followed to its end.
            if not automaton.is_dispatchable[eager] and automaton.switch[eager] >= 0:
                state, ready = automaton.switch[eager], t
                while ready < first_ready and not automaton.is_dispatchable[state]:
                    state, ready = automaton.stay[state], ready + 1
                first_ready = min(first_ready, ready)
            eager = automaton.stay[eager]
            first_ready = min(first_ready, t) if automaton.is_dispatchable[eager] else first_ready
            limits[1, t, group] += t >= first_ready and fleet.on_cost[t, group] < np.inf
    return limits


@kernel
def switches_of(automaton: Automaton, initial: Any, paths: Any) -> Any:
    """By (step, state), how many copies switch out of it. Unlike paths, this does not tell twins apart."""
    switches = np.zeros((len(paths), len(automaton.stay)), np.int8)
    for copy, state in enumerate(initial):
        for t in range(len(paths)):
            switches[t, state] += paths[t, copy] != automaton.stay[state]
            state = paths[t, copy]
    return switches


@kernel
def follow(automaton: Automaton, initial: Any, switches: Any) -> Any:
    """The paths that make these switches, up to the first step in which they cannot."""
    paths, wanted = np.empty((len(switches), len(initial)), np.int32), switches.copy()
    for t in range(len(switches)):
        for copy in range(len(initial)):
            state = paths[t - 1, copy] if t else initial[copy]
            paths[t, copy] = automaton.switch[state] if wanted[t, state] else automaton.stay[state]
            wanted[t, state] -= wanted[t, state] > 0
        for left in wanted[t]:
            if left:
                return paths[:t]
    return paths
