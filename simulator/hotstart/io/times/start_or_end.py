"""Whether a stamp marks the start or the end of its interval."""

from dataclasses import replace

import numpy as np

from hotstart.io.localtime import DAY, distinct
from hotstart.io.times.keys import TimeKeys
from hotstart.io.times.lengths import usual_step
from hotstart.io.times.placing import Written
from hotstart.io.times.resolved import Interpretation
from hotstart.io.times.timeline import Timeline


def with_ends_settled(written: Written, file_says: bool | None, spec: TimeKeys) -> Written:
    wraps = _midnight_closes_the_day(written)
    if wraps:
        written = replace(written, minute=np.where(written.minute == 0, DAY, written.minute))
    if spec.stamps:
        return replace(written, are_ends=spec.stamps == "end")
    return replace(
        written, are_ends=wraps or (_runs_to_midnight(written) if file_says is None else file_says)
    )


def _midnight_closes_the_day(written: Written) -> bool:
    """Whether days run ... 23:00, 23:30, 00:00 under one date, in either direction."""
    minute, day = written.minute, written.day
    midnights = np.flatnonzero(minute == 0)
    if not len(midnights) or minute.max() < DAY - 60:
        return False
    beside = np.clip([midnights - 1, midnights + 1], 0, len(minute) - 1)
    return bool(((day[beside] == day[midnights]) & (minute[beside] == minute.max())).any(axis=0).mean() > 0.9)


def _runs_to_midnight(written: Written) -> bool:
    """Whether the stamps go from one step after midnight to midnight, as the ends of whole days do."""
    times = distinct(written.wall)
    step = usual_step(times)
    is_hourly_offset = step == 60 and not np.isnan(written.offset_minutes).any()
    return bool(0 < step <= 60 and times[0] % DAY == step and times[-1] % DAY == 0 and not is_hourly_offset)


def check_start_or_end(resolved: Interpretation, timeline: Timeline, spec: TimeKeys) -> None:
    written = resolved.written
    if spec.stamps or timeline.times.are_ends is not None or not written.are_ends:
        return
    resolved.keys["stamps"] = "end"
    if usual_step(distinct(written.wall)) < 60 or written.minute.max() == DAY:
        resolved.notes.append("the stamps run up to midnight, so each is taken as the end of its interval")
    else:  # a year of one zone's days, stamped in the next zone, looks just the same
        resolved.doubt(
            "its stamps run from 01:00 to midnight, so whether they start or end their hours is ambiguous; "
            "set stamps: start or stamps: end"
        )
