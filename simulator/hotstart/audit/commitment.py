"""The rules of starting, stopping and ramping, checked spell by spell over the whole run."""

from typing import Any, NamedTuple

import numpy as np

from hotstart.audit.evidence import Audit, Member
from hotstart.audit.ramps import Descent, Room, check_ramps, ramps_mw

OFFLINE, STARTING, DISPATCHABLE, STOPPING = range(4)

#: The keys that `check_committed` checks, for a module's `COVERS`.
SWITCHING_KEYS = (
    "min_up min_down starts.offline_below starts.cost starts.profile_mw starts.duration stop.cost stop.profile_mw "
    "initial.online_for initial.offline_for initial.mw availability ramp_mw_per_h ramp_up_mw_per_h ramp_down_mw_per_h"
)
COMMITTED_KEYS = f"{SWITCHING_KEYS} must_run start_limit_mw stop_limit_mw"


class Start(NamedTuple):
    below_steps: float
    cost: float
    profile_mw: list[float]


class Walked(NamedTuple):
    """What the stored statuses imply, by step."""

    trajectory_mw: Any
    start_type: Any
    start_cost: Any


def initial_of(member: Member) -> Any:
    initials = member.spec.initial
    return initials[member.position if len(initials) > 1 else 0] if initials else None


def was_online(member: Member) -> bool:
    if (initial := initial_of(member)) is None:
        return getattr(member.spec, "must_run", False)
    return initial.online_for is not None or (initial.offline_for is None and bool(initial.mw))


def _hourly(audit: Audit, profile_mw: Any) -> list[float]:
    return np.repeat(profile_mw or [], round(1 / audit.step_h)).tolist()


def _starts(audit: Audit, spec: Any, low_mw: float) -> list[Start]:
    starts = []
    for start in sorted(
        spec.starts.values(), key=lambda s: np.inf if s.offline_below is None else s.offline_below
    ):
        steps = audit.to_steps(start.duration or 0)
        profile = _hourly(audit, start.profile_mw) or np.linspace(0, low_mw, steps + 1)[1:].tolist()
        below = np.inf if start.offline_below is None else audit.to_steps(start.offline_below)
        starts.append(Start(below, start.cost, profile))
    return starts or [Start(np.inf, 0.0, [])]


def check_switching(audit: Audit, member: Member, low_mw: float, unavailable: Any, tripped: Any) -> Walked:
    """min_up, min_down, start_type and the order of statuses.

    `unavailable` marks steps in which the unit cannot run, and `tripped` those where that came unannounced.
    """
    name, spec, status = member.name, member.spec, member.columns["status"]
    initial, starts, stop_mw = (
        initial_of(member),
        _starts(audit, spec, low_mw),
        _hourly(audit, spec.stop.profile_mw),
    )
    past = initial and (initial.online_for if was_online(member) else initial.offline_for)
    since = -np.inf if past is None else -audit.to_steps(past)
    walked, expected = Walked(*np.zeros((3, audit.steps))), np.zeros(audit.steps)
    edges = np.flatnonzero(np.diff(status != OFFLINE, prepend=False, append=False)).reshape(-1, 2).tolist()
    if was_online(member) and status[0] == OFFLINE:
        edges.insert(0, [0, 0])
    for first, end in edges:
        carried_in = first == 0 and was_online(member)
        ready = first
        if not carried_in:
            if first - since < audit.to_steps(spec.min_down):
                audit.fail("min_down", name, f"starts after only {first - since:g} steps offline", first)
            code, start = next(
                (i + 1, s) for i, s in enumerate(starts) if first - since < s.below_steps or s is starts[-1]
            )
            walked.start_type[first], walked.start_cost[first] = code, start.cost
            since, ready = first, min(end, first + len(start.profile_mw))
            expected[first:ready], walked.trajectory_mw[first:ready] = (
                STARTING,
                start.profile_mw[: ready - first],
            )
        leaves = ready + int(np.argmax(np.append(status[ready:end], OFFLINE) != DISPATCHABLE))
        tail = stop_mw[: end - leaves]
        expected[ready:leaves], expected[leaves : leaves + len(tail)] = DISPATCHABLE, STOPPING
        walked.trajectory_mw[leaves : leaves + len(tail)] = tail
        # An outage may cut short a spell that began before it could be known.
        cut = end < audit.steps and (tripped[end] or (end == 0 and unavailable[: len(stop_mw)].any()))
        if leaves < audit.steps and not (cut and leaves == end):
            walked.start_cost[leaves] += spec.stop.cost
            too_short = leaves - since < audit.to_steps(spec.min_up) or (leaves == ready and not carried_in)
            if too_short and not (carried_in and unavailable[leaves : leaves + len(stop_mw) + 1].any()):
                audit.fail("min_up", name, f"stops after only {leaves - since:g} steps", leaves)
        if len(tail) < len(stop_mw) and end < audit.steps and not cut:
            audit.fail("stop_trajectory", name, "goes offline before the trajectory's end", end)
        since = end
    audit.equal("status", name, status, expected)
    audit.equal("status", name, member.columns["online"], 1.0 * (status != OFFLINE))
    audit.equal("start_type", name, member.columns["start_type"], walked.start_type)
    audit.equal("starts", name, member.columns["starts"], 1.0 * (walked.start_type > 0))
    audit.require("availability", name, (status == OFFLINE) | ~unavailable, "is online while unavailable")
    return walked


def check_committed(
    audit: Audit, member: Member, output: str, low_mw: float, high_mw: float, start_mw: float | None = None
) -> None:
    """Every rule that committed units share, on the quantity `output`. A start by `duration` ends at `start_mw`."""
    name, spec, columns = member.name, member.spec, member.columns
    output_mw, status = columns[output], columns["status"]
    known_share = np.minimum(audit.series(spec.availability), columns.get("maintenance_share", 1.0))
    known_mw, forced_mw = known_share * high_mw, columns.get("outage_share", np.ones(audit.steps)) * high_mw
    known_out, tripped = ((mw < low_mw - 1e-9) | (mw <= 0) for mw in (known_mw, forced_mw))
    walked = check_switching(
        audit, member, low_mw if start_mw is None else start_mw, known_out | tripped, tripped
    )
    running = status == DISPATCHABLE
    audit.equal("start_cost", name, columns["start_cost"], walked.start_cost)
    audit.equal("offline_output", name, output_mw, 0.0, status == OFFLINE)
    audit.equal("start_trajectory", name, output_mw, walked.trajectory_mw, status == STARTING)
    audit.equal("stop_trajectory", name, output_mw, walked.trajectory_mw, status == STOPPING)
    audit.at_least("min_output", name, output_mw, low_mw, running)
    audit.at_most("max_output", name, output_mw, high_mw, running)
    audit.at_most("availability", name, output_mw, np.minimum(known_mw, forced_mw), running)
    if spec.must_run and was_online(member) and not (known_out | tripped).any():
        audit.require("must_run", name, running, "is not dispatchable")
    room = Room(low_mw, known_mw, known_out, forced_mw, tripped)
    check_ramps(audit, member, output_mw, running, room, first_descent(audit, member, low_mw))


def first_descent(audit: Audit, member: Member, low_mw: float) -> Descent | None:
    """None unless the unit is dispatchable when the run begins."""
    if not was_online(member):
        return None
    initial, spec = initial_of(member), member.spec
    past = np.inf if initial is None or initial.online_for is None else audit.to_steps(initial.online_for)
    return Descent(
        (initial and initial.mw) or low_mw,
        ramps_mw(audit, member)[1],
        member.key("stop_limit_mw", np.inf),
        np.inf if member.key("must_run", False) else audit.to_steps(spec.min_up) - past,
        _hourly(audit, spec.stop.profile_mw),
    )
