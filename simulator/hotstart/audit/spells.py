"""The order of a unit's statuses, its minimum times and its types of start, checked spell by spell."""

from typing import NamedTuple

import numpy as np

from hotstart.audit.evidence import Audit, Flags, Member, Values
from hotstart.case.section_types import CommitmentSpec, InitialSpec, StartSpec

OFFLINE, STARTING, DISPATCHABLE, STOPPING = range(4)


class Start(NamedTuple):
    """A type of start, in steps."""

    name: str
    below_steps: float
    cost: Values
    profile_mw: list[float]


class Walked(NamedTuple):
    """What the stored statuses imply, by step."""

    status: Values
    trajectory_mw: Values
    start_type: Values
    start_cost: Values


def initial_of(member: Member[CommitmentSpec]) -> InitialSpec | None:
    initials = member.spec.initial
    return initials[member.position if len(initials) > 1 else 0] if initials else None


def status_before(member: Member[CommitmentSpec]) -> tuple[int, int | None]:
    """The status in the step before the run, and the minutes that it counts from; None for long ago."""
    if (initial := initial_of(member)) is None:
        return DISPATCHABLE if member.key("must_run", False) else OFFLINE, None
    for status, key in ((STARTING, "starting_for"), (STOPPING, "stopping_for"), (OFFLINE, "offline_for")):
        if (minutes := dict(initial).get(key)) is not None:
            return status, minutes
    return DISPATCHABLE if initial.online_for is not None or initial.mw else OFFLINE, initial.online_for


def was_online(member: Member[CommitmentSpec]) -> bool:
    """Whether it was dispatchable in the step before the run."""
    return status_before(member)[0] == DISPATCHABLE


def by_step(audit: Audit, profile_mw: tuple[float, ...] | None) -> list[float]:
    """An hourly profile."""
    return np.repeat(profile_mw or [], round(1 / audit.step_h)).tolist()


def hottest_first(spec: CommitmentSpec) -> list[tuple[str, StartSpec]]:
    """The types of start by name, in the order of their codes in `start_type`."""
    return sorted(
        spec.starts.items(),
        key=lambda pair: np.inf if pair[1].offline_below is None else pair[1].offline_below,
    )


def starts_of(audit: Audit, spec: CommitmentSpec, low_mw: float) -> list[Start]:
    starts = []
    for name, start in hottest_first(spec):
        rise_mw = np.linspace(0, low_mw, audit.to_steps(start.duration or 0) + 1)[1:].tolist()
        below = np.inf if start.offline_below is None else audit.to_steps(start.offline_below)
        starts.append(
            Start(name, below, audit.series(start.cost), by_step(audit, start.profile_mw) or rise_mw)
        )
    return starts or [Start("", np.inf, np.zeros(audit.steps), [])]


def trajectory_before(audit: Audit, member: Member[CommitmentSpec], low_mw: float) -> tuple[list[float], int]:
    """The start or the stop that is under way when the run begins, if any, and its steps already done."""
    status, minutes = status_before(member)
    if status == STARTING:
        starts, name = starts_of(audit, member.spec, low_mw), dict(initial_of(member) or {}).get("start")
        return next((s for s in starts if s.name == name), starts[0]).profile_mw, audit.to_steps(minutes or 0)
    if status == STOPPING:
        return by_step(audit, member.spec.stop.profile_mw), audit.to_steps(minutes or 0)
    return [], 0


def steps_to_offline(audit: Audit, member: Member[CommitmentSpec], low_mw: float) -> int:
    """The fewest steps online from the run's beginning that an orderly stop takes."""
    profile_mw, done = trajectory_before(audit, member, low_mw)
    stop_steps = len(by_step(audit, member.spec.stop.profile_mw))
    return (
        len(profile_mw)
        - done
        + {STARTING: 1 + stop_steps, DISPATCHABLE: stop_steps}.get(status_before(member)[0], 0)
    )


def start_fuel_mwh(audit: Audit, member: Member[CommitmentSpec]) -> Values:
    """What starts burn in their first step, on top of their trajectory's fuel."""
    amounts = [dict(start).get("fuel_mwh", 0.0) for _, start in hottest_first(member.spec)]
    return np.array([0.0, *amounts])[member.columns["start_type"]] if any(amounts) else np.zeros(audit.steps)


def check_spells(
    audit: Audit,
    member: Member[CommitmentSpec],
    low_mw: float,
    unavailable: Flags,
    tripped: Flags,
    known_mw: Values,
) -> Walked:
    """`unavailable` marks steps in which the unit cannot run, and `tripped` those where that came unannounced.

    `known_mw` is the capacity that is known ahead.
    """
    name, _, _, columns = member
    status, walk = columns["status"], _Walk(audit, member, low_mw, unavailable, tripped, known_mw)
    spells = np.flatnonzero(np.diff(status != OFFLINE, prepend=False, append=False)).reshape(-1, 2).tolist()
    if walk.before != OFFLINE:
        walk.carried_spell(spells.pop(0)[1] if status[0] != OFFLINE else 0)
    for first, end in spells:
        walk.new_spell(first, end)
    for rule, message in (
        ("min_up", "stops too soon after its start"),
        ("min_down", "starts too soon after it went offline"),
        ("stop_trajectory", "goes offline before the trajectory's end"),
    ):
        steps = walk.broken[rule]
        audit.require(rule, name, np.zeros(len(steps), bool), message, steps)
    audit.equal("status", name, status, walk.implied.status)
    audit.equal("status", name, columns["online"], 1.0 * (status != OFFLINE))
    audit.equal("start_type", name, columns["start_type"], walk.implied.start_type)
    audit.equal("starts", name, columns["starts"], 1.0 * (walk.implied.start_type > 0))
    audit.require("availability", name, (status == OFFLINE) | ~unavailable, "is online while unavailable")
    return walk.implied


class _Walk:
    """Goes through a unit's spells online in order. Each runs from its first step up to, but not at, `end`."""

    def __init__(
        self,
        audit: Audit,
        member: Member[CommitmentSpec],
        low_mw: float,
        unavailable: Flags,
        tripped: Flags,
        known_mw: Values,
    ) -> None:
        self._known_mw = known_mw
        spec, self._steps, self._unavailable, self._tripped = member.spec, audit.steps, unavailable, tripped
        self._starts, self._stop_mw = starts_of(audit, spec, low_mw), by_step(audit, spec.stop.profile_mw)
        self._stop_cost = audit.series(spec.stop.cost)
        self._min_up, self._min_down = audit.to_steps(spec.min_up), audit.to_steps(spec.min_down)
        self._not_dispatchable = np.flatnonzero(np.append(member.columns["status"], OFFLINE) != DISPATCHABLE)
        self._under_way = trajectory_before(audit, member, low_mw)
        self._steps_to_offline = steps_to_offline(audit, member, low_mw)
        self.before, minutes = status_before(member)
        #: The step in which the unit last began a start, or went offline.
        self._since = -np.inf if minutes is None else -audit.to_steps(minutes)
        self.implied = Walked(*np.zeros((4, audit.steps)))
        #: The steps in which each rule is broken.
        self.broken: dict[str, list[int]] = {"min_up": [], "min_down": [], "stop_trajectory": []}

    def carried_spell(self, end: int) -> None:
        profile_mw, done = self._under_way
        if self.before == STOPPING:
            self._stop(0, end, profile_mw[done:], self._is_cut(end))
        else:
            self._run(self._follow(STARTING, 0, end, profile_mw[done:]), end, is_carried=True)

    def new_spell(self, first: int, end: int) -> None:
        offline_steps, self._since = first - self._since, first
        if offline_steps < self._min_down:
            self.broken["min_down"].append(first)
        index = sum(offline_steps >= start.below_steps for start in self._starts[:-1])
        start = self._starts[index]
        self.implied.start_type[first], self.implied.start_cost[first] = index + 1, start.cost[first]
        self._run(self._follow(STARTING, first, end, start.profile_mw), end, is_carried=False)

    def _follow(self, status: int, first: int, end: int, profile_mw: list[float]) -> int:
        """Returns the step after the trajectory, or `end` if that comes first."""
        after = min(end, first + len(profile_mw))
        if after > first:
            self.implied.status[first:after] = status
            self.implied.trajectory_mw[first:after] = profile_mw[: after - first]
        return after

    def _run(self, ready: int, end: int, is_carried: bool) -> None:
        leaves = int(self._not_dispatchable[self._not_dispatchable.searchsorted(ready)])
        self.implied.status[ready:leaves] = DISPATCHABLE
        is_cut = self._is_cut(end)
        if leaves < self._steps and not (is_cut and leaves == end):
            self.implied.start_cost[leaves] += self._stop_cost[leaves]
            never_ran = leaves == ready and not (is_carried and self.before == DISPATCHABLE)
            # A known outage may end a spell that began before the run.
            is_excused = is_carried and self._unavailable[leaves : leaves + len(self._stop_mw) + 1].any()
            if (leaves - self._since < self._min_up or never_ran) and not is_excused:
                self.broken["min_up"].append(leaves)
        self._stop(leaves, end, self._stop_mw, is_cut)

    def _stop(self, first: int, end: int, profile_mw: list[float], is_cut: bool) -> None:
        if (
            self._follow(STOPPING, first, end, profile_mw) < first + len(profile_mw)
            and end < self._steps
            and not is_cut
        ):
            self.broken["stop_trajectory"].append(end)
        self._since = end

    def _is_cut(self, end: int) -> bool:
        """Whether the spell ends at once: by a trip, or since a known outage leaves no time for the first stop."""
        return end < self._steps and bool(
            self._tripped[end]
            or (end == 0 and (self._unavailable[: self._steps_to_offline].any() or self._is_too_high()))
        )

    def _is_too_high(self) -> bool:
        """Whether a derating bars the trajectory under way, or after a start every stop before the next outage."""

        def fits(profile_mw: list[float], first: int) -> bool:
            during = slice(first, first + len(profile_mw))
            pairs = zip(profile_mw, self._known_mw[during], strict=False)
            return all(mw <= most_mw + 1e-9 for mw, most_mw in pairs) and not self._unavailable[during].any()

        profile_mw, done = self._under_way
        if not fits(rest_mw := profile_mw[done:], 0):
            return True
        if self.before != STARTING or not self._unavailable.any():
            return False
        stops = range(len(rest_mw) + 1, int(self._unavailable.argmax()) + 1)
        return not any(fits(self._stop_mw, first) for first in stops)
