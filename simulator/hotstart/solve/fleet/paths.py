"""Each unit's cheapest path through its automaton, once multipliers pay for what it does in each step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.compiled import Indices
from hotstart.solve.fleet.automaton import FleetAutomaton
from hotstart.solve.kernel import bare_kernel, kernel, leaf
from hotstart_models.core.setting import Array

#: A step's multipliers pay for a dispatchable copy of each unit. Then come the payments for a copy on a
#: trajectory and for each of its MW, and the value of stored energy.
MOVING, MOVING_MW, STORED = -3, -2, -1


class Fleet(NamedTuple):
    """The commitment side of one window. Units with equal numbers form a class, and use its leader's states."""

    leaders: Indices
    #: Each copy's state before the window.
    initial: Indices
    #: By (step, unit, action). An infinite cost forbids.
    action_cost: Array
    #: By (step, unit, whether dispatchable): infinite where the bounds forbid it, and else 0.
    barrier: Array
    #: By (step, leader, side): the fewest and the most copies of the class that can be dispatchable.
    limits: Indices
    #: By step: the least and the most MW of a copy on a trajectory, and how many copies can be on one.
    least_mw: Array
    most_mw: Array
    movers: Indices


@leaf
def _fill_costs_ahead(automaton: FleetAutomaton, fleet: Fleet, multipliers: Array, ahead: Array) -> None:
    """By (step, state): the least cost from being there to the end. The step before the window comes last."""
    first_state, stay, switch, action, _, is_dispatchable, trajectory_mw, _ = automaton
    steps, action_cost, barrier = len(multipliers), fleet.action_cost, fleet.barrier
    for t in range(steps - 1, -2, -1):
        here, later, is_last = ahead[t], ahead[t + 1], t == steps - 1
        moving, moving_mw = (multipliers[t, MOVING], multipliers[t, MOVING_MW]) if t >= 0 else (0.0, 0.0)
        for unit in fleet.leaders:
            on, off = (
                (barrier[t, unit, 1] - multipliers[t, unit], barrier[t, unit, 0]) if t >= 0 else (0.0, 0.0)
            )
            for state in range(np.uint32(first_state[unit]), np.uint32(first_state[unit + 1])):
                mw = trajectory_mw[state]
                cost = on if is_dispatchable[state] else off - moving - moving_mw * mw if mw != 0 else off
                if not is_last:
                    onward = later[np.uint32(stay[state])]
                    if switch[state] >= 0:
                        switching = action_cost[t + 1, unit, action[state]] + later[np.uint32(switch[state])]
                        onward = min(onward, switching)
                    cost += onward
                here[state] = cost


@leaf
def onward_costs(
    automaton: FleetAutomaton, action_cost: Array, ahead: Array, t: int, state: int
) -> tuple[float, float]:
    """From a state before step `t`, the cost to the end of the window of carrying on, and of switching."""
    switch = automaton.switch[state]
    if switch < 0:
        return ahead[t, automaton.stay[state]], np.inf
    switching = action_cost[t, automaton.unit[state], automaton.action[state]] + ahead[t, switch]
    return ahead[t, automaton.stay[state]], switching


@bare_kernel
def best_paths(
    automaton: FleetAutomaton, fleet: Fleet, multipliers: Array, ahead: Array, paths: Indices
) -> float:
    """Fill in the costs ahead, and the cheapest paths by (step, copy). Returns their cost."""
    _fill_costs_ahead(automaton, fleet, multipliers, ahead)
    total = 0.0
    for copy in range(len(fleet.initial)):
        state = fleet.initial[copy]
        total += ahead[-1, state]
        for t in range(len(paths)):
            staying, switching = onward_costs(automaton, fleet.action_cost, ahead, t, state)
            paths[t, copy] = state = automaton.switch[state] if switching < staying else automaton.stay[state]
    return total


@kernel
def given_by(automaton: FleetAutomaton, paths: Indices) -> Array:
    """What the paths give of each thing that the multipliers pay for."""
    given = np.zeros((len(paths), len(automaton.first_state) + 2))
    for t in range(len(paths)):
        for state in paths[t]:
            given[t, automaton.unit[state]] += automaton.is_dispatchable[state]
            given[t, MOVING] += automaton.trajectory_mw[state] != 0
            given[t, MOVING_MW] += automaton.trajectory_mw[state]
    return given


@kernel
def count_limits(automaton: FleetAutomaton, initial: Indices, steps: int) -> Indices:
    """By (step, unit, side): the fewest and the most copies that the rules let be dispatchable."""
    first_state, stay, switch, _, unit, is_dispatchable, _, _ = automaton
    limits = np.zeros((steps, len(first_state) - 1, 2), np.int32)
    for before in initial:
        idle, eager, first_ready = before, before, steps
        for t in range(steps):
            idle = switch[idle] if is_dispatchable[idle] and switch[idle] >= 0 else stay[idle]
            limits[t, unit[before], 0] += is_dispatchable[idle]
            # A later start may be of a quicker type, so every start is followed to its end.
            if not is_dispatchable[eager] and switch[eager] >= 0:
                state, ready = switch[eager], t
                while ready < first_ready and not is_dispatchable[state]:
                    state, ready = stay[state], ready + 1
                first_ready = min(first_ready, ready)
            eager = stay[eager]
            first_ready = min(first_ready, t) if is_dispatchable[eager] else first_ready
            limits[t, unit[before], 1] += t >= first_ready
    return limits


@kernel
def trajectory_limits(
    automaton: FleetAutomaton, initial: Indices, copies: Indices, action_cost: Array
) -> tuple[Array, Array, Indices]:
    """The last three fields of a Fleet, from the states that can be reached. `copies` is by unit."""
    first_state, stay, switch, action, _, _, trajectory_mw, _ = automaton
    steps = len(action_cost)
    least_mw, most_mw, movers = np.zeros(steps), np.zeros(steps), np.zeros(steps, np.int32)
    is_reached = np.zeros((steps + 1, len(stay)), np.bool_)
    for state in initial:
        is_reached[0, state] = True
    for t in range(steps):
        low_mw, high_mw = np.inf, -np.inf
        for unit in range(len(copies)):
            for state in range(first_state[unit], first_state[unit + 1]):
                if is_reached[t, state]:
                    is_reached[t + 1, stay[state]] = True
                    if switch[state] >= 0 and action_cost[t, unit, action[state]] < np.inf:
                        is_reached[t + 1, switch[state]] = True
            can_move = False
            for state in range(first_state[unit], first_state[unit + 1]):
                mw = trajectory_mw[state]
                if is_reached[t + 1, state] and mw != 0:
                    low_mw, high_mw, can_move = min(low_mw, mw), max(high_mw, mw), True
            movers[t] += copies[unit] * can_move
        if movers[t]:
            least_mw[t], most_mw[t] = low_mw, high_mw
    return least_mw, most_mw, movers


@kernel
def switches_of(automaton: FleetAutomaton, initial: Indices, paths: Indices) -> NDArray[np.int8]:
    """By (step, state), how many copies switch out of it. Unlike paths, this does not tell copies apart."""
    switches = np.zeros((len(paths), len(automaton.stay)), np.int8)
    for copy, state in enumerate(initial):
        for t in range(len(paths)):
            switches[t, state] += paths[t, copy] != automaton.stay[state]
            state = paths[t, copy]
    return switches


@kernel
def follow(automaton: FleetAutomaton, initial: Indices, switches: NDArray[np.int8]) -> Indices:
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


@bare_kernel
def write_paths(
    automaton: FleetAutomaton,
    dispatchable: Indices,
    actions: Indices,
    initial: Indices,
    paths: Indices,
    x: Array,
) -> None:
    """Add the paths to the MILP's columns of dispatchable counts, starts and stops."""
    for copy, state in enumerate(initial):
        unit = automaton.unit[state]
        for t in range(len(paths)):
            if paths[t, copy] != automaton.stay[state]:
                x[actions[t, unit, automaton.action[state]]] += 1
            state = paths[t, copy]
            x[dispatchable[t, unit]] += automaton.is_dispatchable[state]
