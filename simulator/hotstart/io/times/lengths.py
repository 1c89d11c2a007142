"""How long each row's value holds."""

from datetime import tzinfo

import numpy as np

from hotstart.io.localtime import DAY, Ints, to_utc

# A traded price holds over this many days without one, and a file's last price over a long weekend.
MAX_DAYS_WITHOUT_TRADING = 10
LONG_WEEKEND_DAYS = 4
_LEAST_RUN = 12


def usual_step(times: Ints) -> int:
    """The shortest distance between sorted, distinct times that is not rare; 0 for a single time."""
    steps, counts = np.unique(np.diff(times), return_counts=True)
    return int(steps[counts >= counts.max() / 4][0]) if len(steps) else 0


def interval_lengths(start: Ints, declared: Ints, step: int | None) -> Ints:
    """Each row lasts its declared length or the step of the rows around it, and never past the next row."""
    times, first, position = np.unique(start, return_index=True, return_inverse=True)
    lengths = _repaired(declared[first])
    to_next = np.append(np.diff(times), np.iinfo(np.int64).max)
    if not lengths.all():
        steps = np.full(len(times), step) if step else _local_steps(times)
        # A logger's stamps wander; a row that comes a little late leaves no gap.
        lengths = np.where(lengths > 0, lengths, np.where(to_next < 1.5 * steps, to_next, steps))
    return np.minimum(lengths, to_next)[position]


def _repaired(declared: Ints) -> Ints:
    """A range that spans a clock change looks an hour too long or short; its neighbours show its length."""
    lengths = declared.copy()
    same_neighbours = (declared[:-2] == declared[2:]) & (declared[:-2] > 0)
    off_by_an_hour = np.isin((declared[1:-1] - declared[:-2]) % DAY, (60, DAY - 60))
    lengths[1:-1] = np.where(same_neighbours & off_by_an_hour, declared[:-2], declared[1:-1])
    return lengths


def _local_steps(times: Ints) -> Ints:
    """The step at each time. It can change, as when a market goes from hours to quarter-hours."""
    usual, steps = usual_step(times), np.diff(times)
    starts = np.flatnonzero(np.diff(steps, prepend=-1))
    is_regime = (np.diff(starts, append=len(steps)) >= _LEAST_RUN) & (steps[starts] <= max(usual, 60))
    starts = starts[is_regime]
    if not len(starts):
        return np.full(len(times), usual)
    latest = steps[starts[np.maximum(np.searchsorted(starts, np.arange(len(times)), "right") - 1, 0)]]
    # A coarser regime lasts only while the rows keep to it, so it cannot hide a gap among finer ones.
    before, after = np.append(usual, steps), np.append(steps, usual)
    return np.where((latest > usual) & (after != latest) & (before != latest), usual, latest)


def calendar_ends(wall: Ints, start: Ints, step_days: int, zone: tzinfo) -> Ints:
    """The ends of daily, weekly or monthly values. Daily prices hold over days without trading."""
    times, first, position = np.unique(start, return_index=True, return_inverse=True)
    wall = wall[first]
    days = np.full(len(times), step_days)
    if step_days >= 28:
        months = (wall // DAY).astype("datetime64[D]").astype("datetime64[M]") + round(step_days / 30.44)
        days = months.astype("datetime64[D]").astype(np.int64) - wall // DAY
    reach = days + (step_days > 1) * LONG_WEEKEND_DAYS
    if step_days == 1 and _is_traded(wall // DAY):
        reach[:], days[-1] = MAX_DAYS_WITHOUT_TRADING + 1, LONG_WEEKEND_DAYS
    own_end = times + to_utc(wall + days * DAY, zone)[0] - to_utc(wall, zone)[0]
    following = np.append(times[1:], own_end[-1])
    return np.where(np.round((following - times) / DAY) <= reach, following, own_end)[position]


def _is_traded(days: Ints) -> bool:
    """Whether days are left out as a rule. A file that has its weekends is expected to have every day."""
    weekend_share = np.mean((days + 3) % 7 >= 5)
    is_complete = len(days) == days[-1] - days[0] + 1
    return bool(weekend_share < 0.15 or (len(days) < 28 and not is_complete))
