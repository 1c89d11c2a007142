"""Whether a file's clock changes are those of its zone, and what to do if not."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hotstart.io.cells import zones
from hotstart.io.localtime import DAY, Ints, format_wall, to_utc, to_wall
from hotstart.io.times.keys import TimeKeys
from hotstart.io.times.placing import Placed, place
from hotstart.io.times.resolved import Interpretation
from hotstart.timegrid import parse_zone

_MOST_ROWS_TO_GUESS = 400_000


def in_best_zone(resolved: Interpretation) -> Interpretation:
    better = _better_zones(resolved)
    if not better:
        return resolved
    name = next(iter(better))
    resolved = replace(resolved, placed=better[name], zone=name)
    if len(better) == 1:
        resolved.keys["timezone"] = name
        resolved.notes.append(f"the file names no zone; its clock changes are those of {name}")
    else:
        resolved.notes.append(
            f"the file names no zone, and its clock changes fit {', '.join(better)} alike; times are "
            f"shown in {name}, and a case will read them in its own zone unless timezone is set"
        )
    return resolved


def check_zone(resolved: Interpretation, spec: TimeKeys) -> None:
    zone, standard, skipped = resolved.zone, _standard_offset(resolved), resolved.placed.is_skipped
    if spec.clock_changes == "padded":
        return
    better = _better_zones(resolved)
    if better and standard not in better:
        if not (spec.timezone and spec.fill is not None):
            resolved.doubt(
                f"its clock changes are not those of {zone}, but fit {' or '.join(better)}; set timezone"
            )
    elif skipped.any():
        first = format_wall(resolved.written.wall[skipped].min())
        resolved.placed = better.get(standard) or place(resolved.written, parse_zone(standard))
        resolved.zone = resolved.keys["timezone"] = standard
        resolved.alternative = (
            f"assumes standard time all year; else set timezone to {zone} and clock_changes to padded"
        )
        start = resolved.placed.start
        resolved.doubt(
            f"ignores the clock changes of {zone} (it has a value for {first}), so its summer times are "
            f'ambiguous; set timezone: "{standard}" if it keeps standard time all year, or '
            "clock_changes: padded if it follows the clock",
            to_wall(start, parse_zone(zone)) != to_wall(start, parse_zone(standard)),
        )


def _better_zones(resolved: Interpretation) -> dict[str, Placed]:
    """The zones whose clock changes explain the gaps and duplicates best, if they explain enough of them."""
    written, faults = resolved.written, resolved.placed.faults
    is_local = np.isnan(written.offset_minutes).any() and not written.step_days
    if not faults or not is_local or len(written.day) > _MOST_ROWS_TO_GUESS:
        return {}
    placed = {name: place(written, parse_zone(name)) for name in (_standard_offset(resolved), *zones.COMMON)}
    fewest = min(found.faults for found in placed.values())
    if faults - fewest < min(2, fewest + 1):
        return {}
    return {name: found for name, found in placed.items() if found.faults == fewest}


def _standard_offset(resolved: Interpretation) -> str:
    return zones.standard_offset(resolved.zone, min(int(resolved.written.day.min() // 365.25) + 1970, 2200))


def check_stated_zone(resolved: Interpretation, stated: zones.StatedZone, users: str) -> None:
    """A `timezone` overrules the file's own words only if the file's clock changes bear it out."""
    written = resolved.written
    if written.step_days or not np.isnan(written.offset_minutes).any():
        return
    mine = place(written, parse_zone(users))
    readings = {name: place(written, parse_zone(name)) for name in stated.zones}
    name = min(readings, key=lambda one: readings[one].faults)
    # EST may stand for local time all year, but an offset is never a misreading of it.
    allowed = [found for one, found in readings.items() if one == name or "/" not in one]
    if any(np.array_equal(found.start, mine.start) for found in allowed):
        return
    if stated.is_firm:
        resolved.notes.append(f"the file states its times in {name}, so timezone {users} only shows them")
    elif mine.faults >= readings[name].faults:
        resolved.placed, resolved.zone = readings[name], name
        resolved.keys["timezone"] = name
        resolved.doubt(
            f"states its times in {name}, which timezone {users} contradicts; remove timezone, or set "
            "time_column too if the file is wrong",
            readings[name].start != mine.start,
        )


def check_offsets(resolved: Interpretation) -> None:
    """No zone changes its offset for less than two days. Where one seems to, the clock times may be right."""
    written = resolved.written
    order = np.argsort(written.wall, kind="stable")
    offsets, wall = written.offset_minutes[order], written.wall[order]
    changes = np.flatnonzero(np.diff(offsets)) + 1
    if np.isnan(offsets).any() or len(changes) > 2_000:
        return
    for first, after in pairwise(changes):
        if offsets[first - 1] == offsets[after] and 60 <= wall[after] - wall[first] < 2 * DAY:
            offsets[first:after] = offsets[after]
    corrected = replace(written, offset_minutes=offsets[np.argsort(order)])
    wrong = corrected.offset_minutes != written.offset_minutes
    if (
        wrong.any()
        and (placed := place(corrected, parse_zone(resolved.zone))).faults < resolved.placed.faults
    ):
        resolved.written, resolved.placed = corrected, placed
        resolved.notes.append(
            f"{wrong.sum()} rows, the first at {format_wall(written.wall[wrong].min())}, have an offset "
            "that no zone has for so short a time; their clock times follow on, so they take the one around"
        )


def check_order_of_repeated_hour(resolved: Interpretation, spec: TimeKeys) -> None:
    rows = resolved.placed.is_unordered & resolved.placed.is_kept
    if not rows.any():
        return
    walls, position = np.unique(resolved.written.wall[rows], return_inverse=True)
    values = resolved.written.values[rows]
    mean = (np.bincount(position, values) / np.bincount(position))[position]
    if spec.fill is not None or spec.duplicates == "mean":
        resolved.written.values[rows] = mean
    elif (values != mean).any():
        resolved.doubt(
            f"its rows are in no order, so which {format_wall(walls[0])} is before the clock change is "
            "ambiguous; sort the rows, or set duplicates: mean",
            rows,
        )


def repeated_hour_twins(resolved: Interpretation) -> tuple[Ints, Ints]:
    """For a padded file: the rows whose single autumn hour stands for both, and the later hour's shift."""
    start, zone = resolved.placed.start, parse_zone(resolved.zone)
    latest = to_utc(to_wall(start, zone), zone)[1]
    rows = np.flatnonzero(resolved.placed.is_kept & (latest != start) & ~np.isin(latest, start))
    return rows, (latest - start)[rows]
