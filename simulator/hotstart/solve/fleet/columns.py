"""Writes the units' paths into the MILP's commitment columns, so that its own rows can check them."""

from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.fleet.automaton import STOP, Automaton
from hotstart.solve.fleet.kernel import kernel
from hotstart.solve.fleet.structure import Structure
from hotstart_models.commitment.history import distinct_ages
from hotstart_models.commitment.rules import OFFLINE, STOPPING, Status


class Columns(NamedTuple):
    """Column numbers by unit, or -1 where the model has none. Start types count from 1, as actions do."""

    #: By (unit, step).
    dispatchable: Any
    #: By (unit, action, step).
    action: Any
    tag: Any
    pool: Any
    #: By (unit, action, state within the class).
    past_tag: Any
    #: By (unit, action): steps offline before that start may follow; for a stop, its trajectory's length.
    wait: Any
    #: By (unit, state within the class): the age of a unit that is offline or stopping.
    age: Any
    is_idle: Any
    coldest: Any


def find_columns(structure: Structure, statuses: list[list[Status]]) -> Columns:
    """`statuses` lists, for each unit, the status of each state of its class."""
    units, length = structure.units, structure.model.length
    actions, states = 1 + max(len(unit.rules.start_types) for unit in units), max(map(len, statuses))
    action, tag, pool = np.full((3, len(units), actions, length), -1, np.int32)
    past_tag = np.full((len(units), actions, states), -1, np.int32)
    wait, age = np.zeros((len(units), actions), np.int32), np.zeros((len(units), states), np.int32)
    is_idle = np.zeros(age.shape, np.bool_)
    for g, unit in enumerate(units):
        rules, past = unit.rules, structure.model.columns_by_name[unit.key, "past_tag"]
        action[g, STOP], wait[g, STOP] = structure.columns(unit.key, "stop"), len(rules.stop_profile_mw)
        idle = [s for s, status in enumerate(statuses[g]) if status.phase in (OFFLINE, STOPPING)]
        age[g, idle], is_idle[g, idle] = [rules.age(statuses[g][s]) for s in idle], True
        ages = np.array(distinct_ages(rules, length))
        lumped = ages[np.searchsorted(ages, age[g, idle], side="right") - 1].tolist()
        for i in rules.possible_types:
            action[g, 1 + i], pool[g, 1 + i] = (
                structure.columns(unit.key, name, i) for name in ("start", "pool")
            )
            wait[g, 1 + i] = rules.start_types[i].earliest
            past_tag[g, 1 + i, idle] = [past.get((i, a), -1) for a in lumped]
            if i != rules.possible_types[-1]:
                tag[g, 1 + i] = structure.columns(unit.key, "tag", i)
    coldest = np.array([1 + unit.rules.possible_types[-1] for unit in units], np.int32)
    return Columns(structure.dispatchable, action, tag, pool, past_tag, wait, age, is_idle, coldest)


@kernel
def write_paths(
    automaton: Automaton, columns: Columns, initial: Any, unit_of: Any, first_state: Any, paths: Any, x: Any
) -> tuple[Any, Any]:
    """Add the paths to `x`. Returns the dispatchable counts by (unit, step), and the trajectories' MW."""
    steps = len(paths)
    counts, trajectory_mw = np.zeros((len(columns.coldest), steps)), np.zeros(steps)
    for copy, state in enumerate(initial):
        g, own_state = unit_of[copy], state - first_state[copy]
        # An idle unit waits in a pool from the step in which it went offline; `stopped` is -1 for the past.
        is_idle, offline_since, stopped = columns.is_idle[g, own_state], -columns.age[g, own_state], -1
        for t in range(steps + 1):
            has_switched = t < steps and paths[t, copy] != automaton.stay[state]
            action = automaton.action[state] if has_switched else columns.coldest[g]
            if has_switched:
                x[columns.action[g, action, t]] += 1
            if has_switched and action == STOP:
                is_idle, offline_since, stopped = True, t + columns.wait[g, STOP], t
            elif is_idle and (has_switched or t == steps):
                is_idle = False
                tag = (
                    columns.tag[g, action, stopped]
                    if stopped >= 0
                    else columns.past_tag[g, action, own_state]
                )
                if tag >= 0:
                    x[tag] += 1
                for waiting in range(max(0, offline_since + columns.wait[g, action]), t):
                    x[columns.pool[g, action, waiting]] += 1
            if t < steps:
                state = paths[t, copy]
                counts[g, t] += automaton.is_dispatchable[state]
                x[columns.dispatchable[g, t]] += automaton.is_dispatchable[state]
                trajectory_mw[t] += automaton.trajectory_mw[state]
    return counts, trajectory_mw
