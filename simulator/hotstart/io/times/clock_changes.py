"""Wall-clock times -> UTC, through the skipped hour of spring and the repeated hour of autumn."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from hotstart.io.cells.zones import FIRST_MARKS
from hotstart.io.localtime import DAY, Ints, to_utc

_SECOND_MARK = "b"


@dataclass(frozen=True)
class Instants:
    utc: Ints
    exists: np.ndarray
    is_unordered: np.ndarray  # in the repeated hour, where neither marks nor order tell first from second


def localize(wall: Ints, marks: np.ndarray, zone: tzinfo) -> Instants:
    """A repeated time is told apart by its mark, or else by the order of the rows."""
    earliest, latest, exists = to_utc(wall, zone)
    utc, unordered = earliest.copy(), np.zeros(len(wall), bool)
    repeated = np.flatnonzero(earliest != latest)
    for day in np.unique(wall[repeated] // (DAY * 7)):
        rows = repeated[wall[repeated] // (DAY * 7) == day]
        if len(np.unique(marks[rows])) > 1:
            is_second = _second_by_mark(wall, marks, rows)
        else:
            is_second, unordered[rows] = _second_by_order(wall, rows)
        utc[rows[is_second]] = latest[rows[is_second]]
    return Instants(utc, exists, unordered)


def _second_by_mark(wall: Ints, marks: np.ndarray, rows: Ints) -> np.ndarray:
    """The first hour is marked like the hours before it, whatever the marks are; or as summer time."""
    is_summer = np.isin(marks[rows], list(FIRST_MARKS))
    if is_summer.any():
        return ~is_summer
    earlier = np.flatnonzero(wall < wall[rows].min())
    usual = marks[earlier[np.argmax(wall[earlier])]] if len(earlier) else marks[rows[0]]
    return marks[rows] != (usual if usual in marks[rows] else marks[rows[0]])


def _second_by_order(wall: Ints, rows: Ints) -> tuple[np.ndarray, np.ndarray]:
    steps = np.diff(wall)
    rising = np.mean(steps[steps != 0] > 0) if steps.any() else 1.0
    if len(wall) < 40 and 0 < rising < 1:  # in a short file, the change itself is a large share of the steps
        rising = float(np.round(rising)) if min((steps > 0).sum(), (steps < 0).sum()) <= 1 else rising
    # Several series in one table lie either row by row or block by block.
    is_interleaved = np.mean(steps == 0) > 0.25 if len(steps) else False
    is_second, counts = np.zeros(len(rows), bool), np.zeros(len(rows), int)
    for minute in np.unique(wall[rows]):
        same = np.flatnonzero(wall[rows] == minute)[:: 1 if rising >= 0.5 else -1]
        turn = np.arange(len(same))
        is_second[same] = turn >= len(same) / 2 if is_interleaved else turn % 2 == 1
        counts[same] = len(same)
    return is_second, (counts > 1) & (0.1 < rising < 0.9)


def localize_periods(
    day: Ints, minute: Ints, marks: np.ndarray, has_value: np.ndarray, zone: tzinfo
) -> Instants:
    """Numbered periods count on through a clock change (46 or 50 a day), or skip and repeat with it."""
    days, position = np.unique(day, return_inverse=True)
    midnight = to_utc(days * DAY, zone)[0]
    day_minutes = to_utc(days * DAY + DAY, zone)[0] - midnight
    wall, marks = day * DAY + minute, marks.astype("U24")
    counts_on, skips_in_spring = np.zeros(len(day), bool), False
    for short in np.flatnonzero(day_minutes < DAY):
        rows = np.flatnonzero((position == short) & has_value)
        wall[rows] = _named_by_true_ends(wall[rows], zone)
        follows_clock = len(rows) > 0 and _follows_clock(wall[rows], day_minutes[short], zone)
        counts_on[position == short] = not follows_clock
        skips_in_spring |= follows_clock
    for long in np.flatnonzero(day_minutes > DAY):
        rows = np.flatnonzero((position == long) & has_value)
        extra = rows[minute[rows] >= DAY]
        if len(extra) and (skips_in_spring or _stands_inside(minute[rows])):  # hour 25 is the repeated one
            wall[extra] += _repeated_minute(days[long], zone) - DAY
            marks[extra] = _SECOND_MARK
        elif len(extra):
            counts_on[position == long] = True
    found = localize(wall, marks, zone)
    utc = np.where(counts_on, midnight[position] + minute, found.utc)
    return Instants(utc, found.exists | counts_on, found.is_unordered & ~counts_on)


def _named_by_true_ends(wall: Ints, zone: tzinfo) -> Ints:
    """In hours 1, 3, 4 ... 24, hour 3 began at 01:00 and ended at 03:00."""
    is_skipped = ~to_utc(wall, zone)[2]
    if not is_skipped.any() or np.isin(wall[is_skipped] - 60, wall).any() or (wall % DAY).max() < DAY - 60:
        return wall
    return wall - 60 * is_skipped


def _follows_clock(wall: Ints, day_minutes: int, zone: tzinfo) -> bool:
    """On the short day: the last hour is there, or a hole stands where the skipped hour would."""
    hours = wall.min() // DAY * DAY + np.arange(0, DAY, 30)
    skipped = hours[~to_utc(hours, zone)[2]]
    has_hole = len(skipped) and to_utc(wall, zone)[2].all() and wall.min() < skipped[0] < wall.max()
    return bool((wall % DAY).max() >= day_minutes or has_hole)


def _stands_inside(minutes: Ints) -> bool:
    """Whether a day's rows are in order but for the hour past 24, which stands among the others."""
    steps = np.diff(minutes[minutes < DAY])
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    return bool(is_sorted and minutes[0] < DAY and minutes[-1] < DAY)


def _repeated_minute(day: int, zone: tzinfo) -> int:
    earliest, latest, _ = to_utc(day * DAY + np.arange(0, DAY, 30), zone)
    return 30 * int(np.argmax(earliest != latest))
