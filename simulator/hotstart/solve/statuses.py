"""How one copy of a unit moves from status to status, as the fast methods' automata see it."""

from collections.abc import Iterator, Sequence

from hotstart.solve.commitments import CommitmentColumns
from hotstart.solve.method import Declined
from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STARTING, Rules, Status
from hotstart_models.core.window import WindowInputs

#: The families of a commitment's columns. Each type of start follows, from START on.
ON, STOP, START = range(3)
NO_SWITCH = -1


def coldest_age(rules: Rules) -> int:
    """After so many steps offline, further ones change nothing."""
    return rules.start_types[rules.possible_types[-1]].earliest


def essence(rules: Rules, status: Status) -> Status:
    """The status without what can no longer matter."""
    if status.phase == OFFLINE:
        return Status(OFFLINE, min(status.elapsed, coldest_age(rules)))
    if status.phase == DISPATCHABLE:
        return Status(DISPATCHABLE, 1, owed=status.owed)
    return Status(status.phase, status.elapsed, status.start_type if status.phase == STARTING else -1)


def may_stop(status: Status) -> bool:
    return status.phase == DISPATCHABLE and not status.owed


def choices(rules: Rules, status: Status) -> Iterator[tuple[Status, int]]:
    """Each status that may follow, with the family of its switch. Carrying on comes first."""
    yield rules.carry_on(status), NO_SWITCH
    if may_stop(status):
        yield rules.stop(status), STOP
    elif status.phase == OFFLINE and (start_type := rules.type_after(status.elapsed)) >= 0:
        yield rules.start(status), START + start_type


def statuses_at(commitment: CommitmentColumns, now: WindowInputs) -> Sequence[Status]:
    """The statuses before a window, from which `choices` allow just what the rows do; or else Declined."""
    statuses = commitment.statuses(now)
    for status in statuses:
        if status.phase == STARTING:
            start = commitment.rules.start_types[status.start_type]
            bound_for = len(start.profile_mw) - status.elapsed + start.least_dispatch
            if commitment.held_steps(now) < min(bound_for, now.active):
                raise Declined("an outage cuts a start short")
    return statuses
