"""Wall-clock minutes <-> UTC minutes, both counted from 1970."""

from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

DAY = 1440


def to_wall(utc: Ints, zone: tzinfo) -> Ints:
    """What the zone's clocks show at each UTC minute."""
    index = pd.DatetimeIndex((utc * 60).astype("datetime64[s]"), tz=UTC)
    return index.tz_convert(zone).tz_localize(None).to_numpy("datetime64[s]").astype(np.int64) // 60


def to_utc(wall: Ints, zone: tzinfo) -> tuple[Ints, Ints, NDArray[np.bool_]]:
    """The earliest and latest UTC minute at which the clocks show `wall`, and whether they ever do.

    The two differ in the repeated autumn hour. A skipped time is read with the offset before the change.
    """
    days = wall // DAY
    first = days.min() - 1 if len(days) else 0
    midnights = np.arange(first, days.max(initial=first) + 3) * DAY
    offsets = to_wall(midnights, zone) - midnights
    before, after = wall - offsets[days - first - 1], wall - offsets[days - first + 2]
    fits_before, fits_after = np.ones((2, len(wall)), bool)
    if (near := before != after).any():
        fits_before[near] = to_wall(before[near], zone) == wall[near]
        fits_after[near] = to_wall(after[near], zone) == wall[near]
    earliest = np.where(fits_after & ~fits_before, after, before)
    return earliest, np.where(fits_after, after, before), fits_before | fits_after


def distinct(times: np.ndarray) -> np.ndarray:
    """Sorted, without repeats. On times that are nearly in order this is far faster than `np.unique`."""
    ordered = np.sort(times, kind="stable")
    return ordered[np.append(True, ordered[1:] != ordered[:-1])] if len(ordered) else ordered


def format_utc(minute: int, zone: tzinfo) -> str:
    """ISO 8601 with the zone's offset."""
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(minutes=int(minute))
    return moment.astimezone(zone).isoformat(timespec="minutes")


def format_wall(minute: int) -> str:
    return str(np.datetime64(int(minute), "m")).replace("T", " ")
