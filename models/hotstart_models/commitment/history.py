"""What the units' past means for the coming window, as numbers for the formulation."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence

import numpy as np

from hotstart_models.commitment.rules import OFFLINE, STARTING, STOPPING, Rules, Status
from hotstart_models.core.setting import Array


def distinct_ages(rules: Rules, length: int) -> list[int]:
    """One age for each set of ages that a window of `length` steps cannot tell apart.

    This keeps the model small however long a minimum time or a start threshold is.
    """
    youngest = -len(rules.stop_profile_mw)
    near = {s.earliest - t for s in rules.start_types for t in range(length)}
    return sorted({youngest} | {age for age in near if age > youngest})


def count_by_age(rules: Rules, statuses: Sequence[Status], ages: Sequence[int]) -> Array:
    """How many units that are offline or stopping fall under each of `ages`."""
    counts = np.zeros(len(ages))
    for status in statuses:
        if status.phase in (OFFLINE, STOPPING):
            counts[bisect_right(ages, rules.age(status)) - 1] += 1
    return counts


def _rest_of_trajectory(rules: Rules, status: Status) -> tuple[float, ...]:
    if status.phase == STARTING:
        return rules.start_types[status.start_type].profile_mw[status.elapsed :]
    return rules.stop_profile_mw[status.elapsed :] if status.phase == STOPPING else ()


def held_steps(rules: Rules, status: Status) -> int:
    """The steps from now until a unit may first stop, if it is starting or dispatchable."""
    if status.phase == STARTING:
        return len(_rest_of_trajectory(rules, status)) + rules.start_types[status.start_type].least_dispatch
    return status.owed


def obligations(rules: Rules, statuses: Sequence[Status], length: int) -> Array:
    """Three rows by step: units that turn dispatchable, that must be so, and that are on a trajectory."""
    rows = np.zeros((3, length))
    for status in statuses:
        if status.owed:
            rows[1, : status.owed] += 1
        elif status.phase in (STARTING, STOPPING):
            left = len(_rest_of_trajectory(rules, status))
            rows[2, :left] += 1
            if status.phase == STARTING:
                rows[0, left : left + 1] += 1
                rows[1, left : left + rules.start_types[status.start_type].least_dispatch] += 1
    return rows


def along_past_trajectories(
    rules: Rules, statuses: Sequence[Status], flows_by_mw: Mapping[float, Array], length: int
) -> Array | float:
    """The flows of trajectories that began before the window, as one flattened (flow, step) array."""
    rests = [rest for status in statuses if (rest := _rest_of_trajectory(rules, status))]
    if not rests:
        return 0.0
    flows = np.zeros((len(flows_by_mw[rests[0][0]]), length))
    for rest in rests:
        for t, mw in enumerate(rest[:length]):
            flows[:, t] += flows_by_mw[mw]
    return flows.ravel()
