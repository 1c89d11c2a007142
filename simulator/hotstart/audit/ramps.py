"""Ramps, and the limits on the first and the last dispatchable step."""

from typing import NamedTuple

import numpy as np

from hotstart.audit.evidence import ABSOLUTE_TOLERANCE, Audit, Flags, Member, Values
from hotstart.case.section_types import CommittedSpec


class Room(NamedTuple):
    """What a unit may do, by step."""

    low_mw: float
    #: The capacity that is known ahead, and where that leaves it unable to run.
    known_mw: Values
    known_out: Flags
    #: The same for outages that come unannounced.
    forced_mw: Values
    tripped: Flags


class Descent(NamedTuple):
    """How a unit that is online when the run begins can come down."""

    from_mw: float
    down_mw: float
    stop_limit_mw: float
    #: The steps that min_up still asks for, or infinity if it must run.
    owed_steps: float
    stop_profile_mw: list[float]


def ramps_mw(audit: Audit, member: Member[object]) -> tuple[float, float]:
    """The most that it may rise and fall in a step."""
    both = member.key("ramp_mw_per_h", np.inf)
    return member.key("ramp_up_mw_per_h", both) * audit.step_h, member.key(
        "ramp_down_mw_per_h", both
    ) * audit.step_h


def has_no_way(descent: Descent, room: Room) -> bool:
    """Whether neither ramping down nor stopping in order could meet the capacity that is known ahead."""
    from_mw, down_mw, stop_limit_mw, owed_steps, stop_mw = descent
    steps = np.arange(len(room.known_mw))
    lowest_mw = np.maximum(from_mw - min(down_mw, from_mw) * (steps + 1), room.low_mw)
    too_high = np.flatnonzero((lowest_mw > room.known_mw + ABSOLUTE_TOLERANCE) | room.known_out)
    if not too_high.size:
        return False
    for stop in range(too_high[0] + 1):
        during = slice(stop, stop + len(stop_mw))
        is_clear = not room.known_out[during].any()
        is_forced = is_clear and room.known_out[during.stop : during.stop + 1].any()
        fits = is_clear and all(mw <= most for mw, most in zip(stop_mw, room.known_mw[during], strict=False))
        is_low = (lowest_mw[stop - 1] if stop else from_mw) <= stop_limit_mw + ABSOLUTE_TOLERANCE
        if is_low and (is_forced or (fits and stop >= owed_steps)):
            return False
    return True


def check_ramps(
    audit: Audit,
    member: Member[CommittedSpec],
    output_mw: Values,
    running: Flags,
    room: Room,
    first: Descent | None,
) -> None:
    """`running` marks the dispatchable steps. `first` is None for a unit that is not dispatchable before the run."""
    name, (up_mw, down_mw) = member.name, ramps_mw(audit, member)
    ran = np.append(first is not None, running[:-1])
    # A forced derating acts at once.
    last_mw = np.minimum(np.append(first.from_mw if first else 0.0, output_mw[:-1]), room.forced_mw)
    falls, stops = running & ran, ran & ~running & ~room.tripped
    if first and has_no_way(first, room):
        # Then it drops at once to a level from which there is a way.
        falls[0] = stops[0] = False
    if up_mw < np.inf:
        audit.at_most("ramp_up", name, output_mw - last_mw, up_mw, running & ran)
    if down_mw < np.inf:
        audit.at_most("ramp_down", name, last_mw - output_mw, down_mw, falls)
    if (start_limit_mw := member.key("start_limit_mw", np.inf)) < np.inf:
        audit.at_most("start_limit", name, output_mw, start_limit_mw, running & ~ran)
    if (stop_limit_mw := member.key("stop_limit_mw", np.inf)) < np.inf:
        audit.at_most("stop_limit", name, last_mw, stop_limit_mw, stops)
