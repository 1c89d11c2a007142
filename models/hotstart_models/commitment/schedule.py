"""Each unit's results, from its recorded statuses and the flows of the group it belongs to."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STARTING, STOPPING, Rules, Status
from hotstart_models.core.setting import Array

_OBSERVED = 3


def observe_statuses(statuses: Sequence[Status]) -> list[float]:
    return [number for status in statuses for number in status[:_OBSERVED]]


class StatusHistory:
    """One unit's history, from the columns that `observe_statuses` recorded."""

    def __init__(self, rules: Rules, observed: Array, member: int) -> None:
        self.rules = rules
        own = observed[:, _OBSERVED * member : _OBSERVED * (member + 1)]
        self.phase, self.elapsed, self.start_type = own.T.astype(np.int64)
        self.is_dispatchable = self.phase == DISPATCHABLE
        self.on_trajectory = (self.phase == STARTING) | (self.phase == STOPPING)

    def columns(self, initial: Status, planned_stops: Array) -> dict[str, Any]:
        """Status, starts and their cost. `start_type` counts from 1, hottest first, in a start's first step."""
        types = self.rules.start_types
        first_phase = np.array([STARTING if start.profile_mw else DISPATCHABLE for start in types])
        begins = (self.start_type >= 0) & (self.phase == first_phase[self.start_type]) & (self.elapsed == 1)
        running = np.concatenate([[initial.phase == DISPATCHABLE], self.is_dispatchable])
        stops = running[:-1] & ~running[1:] & (planned_stops > 0.5)  # a trip is no stop
        start_cost = np.array([start.cost for start in types])[self.start_type] * begins
        return {
            "online": (self.phase != OFFLINE).astype(np.int16),
            "status": self.phase.astype(np.int8),
            "starts": begins.astype(np.int16),
            "start_type": np.where(begins, self.start_type + 1, 0).astype(np.int8),
            "start_cost": start_cost + self.rules.stop_cost * stops,
        }

    def trajectory_mw(self) -> Array:
        output_mw, stopping = np.zeros(len(self.phase)), self.phase == STOPPING
        for index, start in enumerate(self.rules.start_types):
            here = (self.phase == STARTING) & (self.start_type == index)
            output_mw[here] = np.array(start.profile_mw)[self.elapsed[here] - 1]
        output_mw[stopping] = np.array(self.rules.stop_profile_mw)[self.elapsed[stopping] - 1]
        return output_mw


def share_out(
    totals: Mapping[str, Array],
    schedules: Sequence[StatusHistory],
    flows_at: Callable[[Array], Mapping[str, Any]],
) -> list[dict[str, Array]]:
    """Give units on a trajectory their fixed flows, and split the rest evenly between dispatchable ones."""
    fixed = [
        {name: f * s.on_trajectory for name, f in flows_at(s.trajectory_mw()).items()} for s in schedules
    ]
    running = np.maximum(sum(s.is_dispatchable.astype(int) for s in schedules), 1)
    each = {name: (total - sum(f.get(name, 0.0) for f in fixed)) / running for name, total in totals.items()}
    return [
        {name: np.where(schedule.is_dispatchable, share, own.get(name, 0.0)) for name, share in each.items()}
        for schedule, own in zip(schedules, fixed, strict=True)
    ]
