"""A typical year, whose months come from different years, is laid onto whichever years are wanted."""

from calendar import isleap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hotstart.io.localtime import DAY, Ints
from hotstart.io.times.date_order import NO_DAY, calendar_days
from hotstart.io.times.stamps import calendar_parts
from hotstart.io.times.timeline import Timeline

_LEAP_YEAR = 2000


def is_typical_year(timeline: Timeline, is_declared: bool) -> bool:
    """Whether hours run on through one year while the year that they state jumps, at the turn of a month."""
    days = next(iter(timeline.days.values()))
    rows = (days != NO_DAY) & ~np.isnan(timeline.times.minute)
    if len(timeline.days) > 1 or not rows.any():
        return False
    days, minute = days[rows], timeline.times.minute[rows]
    if not is_declared and (np.abs(np.diff(days)) < 300).all():
        return False
    year, month, day = calendar_parts(days)
    steps = np.diff(calendar_days(np.full_like(year, _LEAP_YEAR), month, day) * DAY + minute) % (366 * DAY)
    if is_declared:
        return bool(np.where(steps > 365 * DAY, 0, steps).sum() < 366 * DAY)
    jumps = np.abs(np.diff(days)) >= 300
    at_turn = (steps[jumps] <= DAY + 60) & (day[1:][jumps] == 1)
    return bool(at_turn.all() and 0 < np.median(steps) <= 60 and steps.sum() < 366 * DAY)


def in_years(timeline: Timeline, years: Sequence[int] | None) -> tuple[Ints, Timeline]:
    """The rows to take, and their times in each of `years`; by default in one year that has just its days.

    29 February is left out of a year that lacks it, and repeats the 28th where the file lacks it.
    """
    order, days = next(iter(timeline.days.items()))
    dated = np.flatnonzero(days != NO_DAY)
    stated_year, month, day = calendar_parts(days[dated])
    has_leap_day = ((month == 2) & (day == 29)).any()
    if years is None:
        first = int(stated_year[0])
        years = [next(year for year in range(first, first + 9) if isleap(year) == has_leap_day)]
    # The midnight that ends the last hour may bear the date of the next New Year.
    is_next_year = np.cumsum(np.diff(month, prepend=month[0]) == -11)
    taken, new_days = [], []
    for year in years:
        moved = calendar_days(year + is_next_year, month, day)
        own = np.flatnonzero(moved != NO_DAY)
        lacks_leap_day = (month == 2) & (day == 28) & (not has_leap_day)
        copies = np.flatnonzero(
            lacks_leap_day & (calendar_days(year + is_next_year, month, day + 1) != NO_DAY)
        )
        own_days = np.append(moved[own], moved[copies] + 1)
        in_order = np.argsort(own_days, kind="stable")
        taken.append(dated[np.append(own, copies)[in_order]])
        new_days.append(own_days[in_order])
    rows, times = np.concatenate(taken), timeline.times
    return rows, replace(
        timeline,
        days={order: np.concatenate(new_days)},
        times=replace(times, minute=times.minute[rows], length=times.length[rows], marks=times.marks[rows]),
        offset_minutes=timeline.offset_minutes[rows],
    )
