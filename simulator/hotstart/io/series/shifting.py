"""`shift` and `day_begins`: from the times that a file states to the times at which its values hold."""

from dataclasses import replace

import numpy as np

from hotstart.errors import InputError
from hotstart.io.localtime import DAY, to_utc, to_wall
from hotstart.io.series.reading import Reading
from hotstart.io.series.spec import SeriesSpec
from hotstart.timegrid import parse_zone


def moved(reading: Reading, spec: SeriesSpec) -> Reading:
    """Daily values move along the local calendar, and finer ones by elapsed time, so neither gets a gap."""
    if not spec.shift and spec.day_begins is None:
        return reading
    zone = parse_zone(reading.resolved[0].zone)
    is_daily = all(part.written.step_days for part in reading.resolved)
    if spec.day_begins is not None:
        if not is_daily:
            raise InputError(
                f"{reading.source}: day_begins is for daily values, and these are finer; use shift"
            )
        # Where clocks skip midnight, a day begins at 01:00.
        if (reading.start != to_utc(to_wall(reading.start, zone) // DAY * DAY, zone)[0]).any():
            raise InputError(
                f"{reading.source}: its days begin at another time than midnight in {zone}; "
                "remove day_begins, or set timezone"
            )
    later = spec.shift + (spec.day_begins_minute or 0)

    def move(minutes: np.ndarray) -> np.ndarray:
        return to_utc(to_wall(minutes, zone) + later, zone)[0] if is_daily else minutes + later

    doubts = [
        replace(part, doubts=[d._replace(start=move(d.start), end=move(d.end)) for d in part.doubts])
        for part in reading.resolved
    ]
    return replace(reading, start=move(reading.start), end=move(reading.end), resolved=doubts)
