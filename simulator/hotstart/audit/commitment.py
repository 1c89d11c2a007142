"""Every rule that the units which are started and stopped share."""

import numpy as np

from hotstart.audit.evidence import Audit, Flags, Member, Values
from hotstart.audit.ramps import Descent, Room, check_ramps, ramps_mw
from hotstart.audit.spells import (
    DISPATCHABLE,
    OFFLINE,
    STARTING,
    STOPPING,
    by_step,
    check_spells,
    initial_of,
    starts_of,
    status_before,
    was_online,
)
from hotstart.case.section_types import CommittedSpec

#: The keys that `check_committed` checks, for a module's `COVERS`.
SWITCHING_KEYS = (
    "min_up min_down starts.offline_below starts.cost starts.profile_mw starts.duration starts.fuel_mwh "
    "stop.cost stop.profile_mw "
    "initial.online_for initial.offline_for initial.mw initial.starting_for initial.start initial.stopping_for "
    "availability ramp_mw_per_h ramp_up_mw_per_h ramp_down_mw_per_h"
)
COMMITTED_KEYS = f"{SWITCHING_KEYS} must_run start_limit_mw stop_limit_mw"


def check_committed(
    audit: Audit,
    member: Member[CommittedSpec],
    output: str,
    low_mw: float,
    high_mw: float,
    start_mw: float | None = None,
) -> None:
    """The rules on the quantity `output`, which runs from `low_mw` to `high_mw`.

    A start by `duration` ends at `start_mw`, by default `low_mw`.
    """
    name, _, spec, columns = member
    output_mw, status = columns[output], columns["status"]
    known_mw = np.minimum(audit.series(spec.availability), columns.get("maintenance_share", 1.0)) * high_mw
    forced_mw = columns.get("outage_share", np.ones(audit.steps)) * high_mw
    least_mw = audit.series(varying) if isinstance(varying := member.key("min_mw", low_mw), str) else low_mw
    known_out, tripped = ~can_run(known_mw, least_mw), ~can_run(forced_mw, low_mw)
    start_mw = low_mw if start_mw is None else start_mw
    walked = check_spells(audit, member, start_mw, known_out | tripped, tripped, known_mw)
    running, room = status == DISPATCHABLE, Room(low_mw, known_mw, known_out, forced_mw, tripped)
    audit.equal("start_cost", name, columns["start_cost"], walked.start_cost)
    audit.equal("offline_output", name, output_mw, 0.0, status == OFFLINE)
    audit.equal("start_trajectory", name, output_mw, walked.trajectory_mw, status == STARTING)
    audit.equal("stop_trajectory", name, output_mw, walked.trajectory_mw, status == STOPPING)
    audit.at_least("min_output", name, output_mw, low_mw, running)
    audit.at_most("max_output", name, output_mw, high_mw, running)
    audit.at_most("availability", name, output_mw, np.minimum(known_mw, forced_mw), running)
    if member.key("must_run", False) is True:
        _check_must_run(audit, member, start_mw, (known_mw < high_mw) | known_out, tripped)
    check_ramps(audit, member, output_mw, running, room, first_descent(audit, member, low_mw))


def can_run(capacity_mw: Values | float, least_mw: Values | float) -> Flags:
    return np.logical_and(capacity_mw >= least_mw - 1e-9, capacity_mw > 0)


def first_descent(audit: Audit, member: Member[CommittedSpec], low_mw: float) -> Descent | None:
    """None unless the unit is dispatchable when the run begins."""
    status, minutes = status_before(member)
    if status != DISPATCHABLE:
        return None
    initial, past_steps = initial_of(member), np.inf if minutes is None else audit.to_steps(minutes)
    return Descent(
        (initial.mw if initial else None) or max(low_mw, float(audit.series(member.key("min_mw", 0.0))[0])),
        ramps_mw(audit, member)[1],
        member.key("stop_limit_mw", np.inf),
        np.inf if member.key("must_run", False) else audit.to_steps(member.spec.min_up) - past_steps,
        by_step(audit, member.spec.stop.profile_mw),
    )


def any_within(flags: Flags, steps: int) -> Flags:
    """For each step, whether a flag is set in so many steps from it on."""
    so_far = np.append(0, np.cumsum(flags))
    return so_far[np.minimum(np.arange(len(flags)) + steps, len(flags))] > so_far[:-1]


def _check_must_run(
    audit: Audit, member: Member[CommittedSpec], start_mw: float, is_reduced: Flags, tripped: Flags
) -> None:
    """It stops only for a loss of capacity, and starts as soon as a whole spell is clear of any."""
    name, _, spec, columns = member
    status, steps, stop_steps = (
        columns["status"],
        np.arange(audit.steps),
        len(by_step(audit, spec.stop.profile_mw)),
    )
    # A run that broke off has not stored what lay ahead.
    is_reduced = is_reduced | ((steps == audit.steps - 1) & (audit.steps < audit.data.case.grid.steps))
    running = status == DISPATCHABLE
    stops = np.append(was_online(member), running[:-1]) & ~running
    audit.require("must_run", name, ~stops | tripped | any_within(is_reduced, stop_steps + 1), "stops")
    before, minutes = status_before(member)
    went_offline = 0 if before != OFFLINE else -np.inf if minutes is None else -audit.to_steps(minutes)
    offline_steps = steps - np.maximum.accumulate(np.where(status != OFFLINE, steps + 1, went_offline))
    start_steps = max(len(start.profile_mw) for start in starts_of(audit, spec, start_mw))
    is_clear = ~tripped & ~any_within(
        is_reduced, max(start_steps + 1, audit.to_steps(spec.min_up)) + stop_steps
    )
    idles = is_clear & (offline_steps >= max(audit.to_steps(spec.min_down), 1))
    audit.require("must_run", name, ~idles, "stays offline although it may start")
