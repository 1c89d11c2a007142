"""Turns planned counts of starts and stops into a schedule for each unit that obeys every rule."""

from collections.abc import Mapping, Sequence

import numpy as np

from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STOPPING, Rules, Status
from hotstart_models.core.setting import Array


def next_statuses(
    rules: Rules, statuses: Sequence[Status], plan: Mapping[str, Array], t: int
) -> tuple[Status, ...]:
    """Each unit's status after step `t` of the plan's `Commitment.flows`."""
    following = [rules.carry_on(status) for status in statuses]
    stops = plan["_stop"]
    if stops[t] > 0.5:
        # Units past their minimum time are interchangeable; the last one stops first.
        running = [m for m, status in enumerate(statuses) if status.phase == DISPATCHABLE]
        for member in sorted(running, key=lambda m: (statuses[m].owed, -m))[: round(stops[t])]:
            following[member] = rules.stop(statuses[member])
    starts = {i: plan[f"_start{i}"] for i in rules.possible_types}
    if any(counts[t] > 0.5 for counts in starts.values()):
        for member in _starters(rules, statuses, {i: counts[t:] for i, counts in starts.items()}, stops[t:]):
            following[member] = rules.start(statuses[member])
    return tuple(following)


def _starters(
    rules: Rules, statuses: Sequence[Status], starts: Mapping[int, Array], stops: Array
) -> list[int]:
    """The units to start now, chosen so that every later planned start still finds a unit of the right age."""
    if len(statuses) == 1:
        return [0]
    from scipy.optimize import linear_sum_assignment  # slow to import, and most runs never need it

    idle = [m for m, status in enumerate(statuses) if status.phase in (OFFLINE, STOPPING)]
    yet_to_stop = [-t - len(rules.stop_profile_mw) for t in _times(stops)]
    ages = np.array([rules.age(statuses[m]) for m in idle] + yet_to_stop)
    wanted = [(t, rules.start_types[i]) for i, counts in starts.items() for t in _times(counts)]
    fits = np.array([(start.earliest <= ages + t) & (ages + t < start.expiry) for t, start in wanted])
    is_now = np.array([t == 0 for t, _ in wanted])
    preference = np.outer(is_now, np.arange(len(ages)))  # the first unit starts first
    rows, columns = linear_sum_assignment(np.where(fits, preference, np.inf))
    return [idle[column] for row, column in zip(rows, columns, strict=True) if is_now[row]]


def _times(counts: Array) -> list[int]:
    return np.repeat(np.arange(len(counts)), np.rint(counts).astype(int)).tolist()
