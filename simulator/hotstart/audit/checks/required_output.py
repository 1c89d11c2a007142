"""A minimum output and a duty to run that are series."""

import numpy as np

from hotstart.audit.commitment import DISPATCHABLE, OFFLINE, STARTING, any_within, can_run
from hotstart.audit.evidence import ABSOLUTE_TOLERANCE, Audit, Flags, Member, Values
from hotstart.audit.headroom import range_mw
from hotstart.audit.performance import capacity_share
from hotstart.audit.ramps import ramps_mw
from hotstart.audit.spells import by_step, initial_of, starts_of, status_before, trajectory_before
from hotstart.case.section_types import CommittedSpec


def check(audit: Audit) -> None:
    for member in (member for member in audit.members() if "status" in member.columns):
        if isinstance(member.key("min_mw", 0.0), str):
            _check_minimum(audit, member)
        if isinstance(must_run := member.key("must_run", False), str):
            _check_must_run(audit, member, audit.series(must_run) != 0)


def _check_minimum(audit: Audit, member: Member[CommittedSpec]) -> None:
    """It yields only to a forced derating, and to a ramp on the way from or to a lower level that was imposed."""
    name, _, _, columns = member
    output_mw, least_mw = (
        columns[f"{member.key('makes', 'power')}_mw"],
        audit.series(member.key("min_mw", 0.0)),
    )
    running, (up_mw, down_mw) = columns["status"] == DISPATCHABLE, ramps_mw(audit, member)
    capacity_mw = np.where(
        running, range_mw(audit, member)[1], member.key("max_mw", np.inf) * capacity_share(audit, member)
    )
    capacity_mw = np.where(can_run(capacity_mw, audit.lowest(member.key("min_mw", 0.0))), capacity_mw, np.inf)
    initial = initial_of(member)
    reach_mw = _within_ramp(capacity_mw[::-1], down_mw, np.inf)[::-1]
    reach_mw = _within_ramp(
        reach_mw, up_mw, (initial and initial.mw) or least_mw[0] if running[0] else np.inf
    )
    audit.at_least("min_output", name, output_mw, np.minimum(least_mw, reach_mw), running)


def _within_ramp(limit_mw: Values, ramp_mw: float, before_mw: float) -> Values:
    """The most that a level can be in each step if it has kept to a limit, and rises by at most a ramp."""
    if ramp_mw == np.inf:
        return limit_mw
    climbed_mw = ramp_mw * np.arange(1, len(limit_mw) + 1)
    return np.minimum(np.minimum.accumulate(limit_mw - climbed_mw), before_mw) + climbed_mw


def _check_must_run(audit: Audit, member: Member[CommittedSpec], marked: Flags) -> None:
    """A marked step is excused only near a loss of capacity, or where the initial state cannot reach it."""
    name, _, spec, columns = member
    starts, stop_steps = starts_of(audit, spec, 0.0), len(by_step(audit, spec.stop.profile_mw))
    start_steps = max(len(start.profile_mw) for start in starts)
    lead = stop_steps + max(audit.to_steps(spec.min_down), 1) + start_steps
    reach = max(audit.to_steps(spec.min_up), 1) + stop_steps
    is_reduced = _is_reduced(audit, member)
    is_excused = any_within(is_reduced, reach + 1) | any_within(is_reduced[::-1], lead + 1)[::-1]
    before, minutes = status_before(member)
    profile_mw, done = trajectory_before(audit, member, 0.0)
    if before == OFFLINE:
        offline_steps = np.inf if minutes is None else audit.to_steps(minutes)
        wait = int(max(max(audit.to_steps(spec.min_down), 1) - offline_steps, 0))
        start = next(
            start for start in starts if offline_steps + wait < start.below_steps or start is starts[-1]
        )
        is_excused[: wait + len(start.profile_mw)] = True
    elif before != DISPATCHABLE:
        is_excused[: len(profile_mw) - done + (0 if before == STARTING else lead)] = True
    audit.require(
        "must_run", name, (columns["status"] == DISPATCHABLE) | ~marked | is_excused, "is not dispatchable"
    )


def _is_reduced(audit: Audit, member: Member[CommittedSpec]) -> Flags:
    """Where the unit or one of its turbines has less than its capacity, or the run broke off."""
    spec, is_reduced = member.spec, capacity_share(audit, member) < 1 - ABSOLUTE_TOLERANCE**2
    keys = dict(spec)
    for turbine in (*keys.get("gas_turbines", {}).values(), *keys.get("steam_turbines", {}).values()):
        is_reduced |= audit.series(turbine.availability) < 1
    for part, columns in audit.data.sections.get("outages", {}).items():
        if part.startswith(f"{member.name}."):
            is_reduced |= (
                np.minimum(columns.get("maintenance_share", 1.0), columns.get("outage_share", 1.0)) < 1
            )
    is_reduced[-1] |= audit.steps < audit.data.case.grid.steps
    return is_reduced | (member.columns.get("tripped", 0) > 0) if spec.kind == "ccgt" else is_reduced
