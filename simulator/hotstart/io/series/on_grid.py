"""A reading -> one value for each step of the run, or an error that says what is missing or doubled."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from hotstart.errors import InputError
from hotstart.io.localtime import DAY, Floats, Ints, distinct, format_utc, to_utc, to_wall
from hotstart.io.series.columns import describe_non_numbers
from hotstart.io.series.reading import Reading
from hotstart.io.series.resample import average_over
from hotstart.io.series.spec import SeriesSpec
from hotstart.timegrid import TimeGrid, parse_zone

_WEEK = 7 * DAY
_STAMPS_SHOWN = 3


class Intervals(NamedTuple):
    start: Ints
    end: Ints
    values: Floats


def onto_grid(
    reading: Reading, spec: SeriesSpec, grid: TimeGrid, keeps_gaps: bool = False
) -> tuple[Floats, int]:
    """The values, and how many steps were filled. Only the part of a file that the run uses must be sound."""
    edges, step_of = _source_steps(grid, spec.from_year)
    used = _Used(edges, step_of, parse_zone(grid.timezone))
    data, is_doubled = _one_value_a_time(reading, spec)
    values, covered = average_over(edges, *data)
    is_missing = covered < grid.step_minutes
    problems = []
    if spec.fill is None and spec.duplicates is None and (rows := is_doubled & used.touches(*data[:2])).any():
        problems.append(_duplicates_message(reading, np.flatnonzero(reading.is_first)[rows], used.zone))
    if keeps_gaps and not covered[step_of].any():  # a case with a record also runs on a year without one
        return np.full(len(step_of), np.nan), 0
    if not covered[step_of].any() or (spec.fill is None and not keeps_gaps and is_missing[step_of].any()):
        problems.append(_gaps_message(reading, used, is_missing, bool(covered[step_of].any())))
    doubts = [doubt for resolved in reading.resolved for doubt in resolved.doubts]
    problems += [doubt.message for doubt in doubts if problems or used.touches(doubt.start, doubt.end).any()]
    if problems:
        raise InputError(f"{reading.source}: {'. Also: '.join(dict.fromkeys(problems))}")
    if spec.fill is not None and is_missing.any():
        values = average_over(edges, *_with_gaps_filled(data, edges, spec.fill))[0]
    else:
        values, is_missing = np.where(is_missing, np.nan, values), np.zeros(len(values), bool)
    is_made_up = reading.is_copy[reading.is_first] | (is_doubled & (spec.duplicates != "sum"))
    is_filled = is_missing | (average_over(edges, *(array[is_made_up] for array in data))[1] > 0)
    return values[step_of], int(is_filled[step_of].sum())


def _source_steps(grid: TimeGrid, from_year: int | None) -> tuple[Ints, Ints]:
    """The edges of the steps to read, and which of them each step of the run takes.

    From another year, a step takes the same clock time on the nearest date with the same weekday.
    """
    if from_year is None:
        return np.append(grid.minutes, grid.end_minute), np.arange(grid.steps)
    zone = parse_zone(grid.timezone)
    wall = to_wall(grid.minutes, zone)
    new_year = (
        (wall // DAY).astype("datetime64[D]").astype("datetime64[Y]").astype("datetime64[m]").astype(np.int64)
    )
    first, last = (np.datetime64(str(year), "m").astype(np.int64) for year in (from_year, from_year + 1))
    source = wall - np.round((new_year - first) / _WEEK).astype(np.int64) * _WEEK
    source += _WEEK * (source < first) - _WEEK * (source >= last)
    minutes = np.where(source == wall, grid.minutes, to_utc(source, zone)[0])
    edges = np.arange(minutes.min(), minutes.max() + 2 * grid.step_minutes, grid.step_minutes)
    return edges, (minutes - minutes.min()) // grid.step_minutes


class _Used:
    """Which of the steps between the edges the run takes."""

    def __init__(self, edges: Ints, step_of: Ints, zone: tzinfo) -> None:
        self.edges, self.zone = edges, zone
        self.is_used = np.bincount(step_of, minlength=len(edges) - 1) > 0

    def touches(self, start: Ints, end: Ints) -> np.ndarray:
        before = np.append(0, np.cumsum(self.is_used))
        first = np.searchsorted(self.edges[1:], start, "right")
        return before[np.searchsorted(self.edges[:-1], end)] > before[first]


def _one_value_a_time(reading: Reading, spec: SeriesSpec) -> tuple[Intervals, np.ndarray]:
    """Intervals that do not overlap, and which of them had to be merged or cut short for that."""
    firsts = np.flatnonzero(reading.is_first)
    counts = np.diff(firsts, append=len(reading.start))
    sums = np.add.reduceat(reading.values, firsts)
    choices = {"first": reading.values[firsts], "last": reading.values[firsts + counts - 1], "sum": sums}
    start, end = reading.start[firsts], reading.end[firsts]
    following = np.append(start[1:], end[-1])
    values = choices.get(spec.duplicates or "mean", sums / counts)
    return Intervals(start, np.minimum(end, following), values), (counts > 1) | (end > following)


def _with_gaps_filled(data: Intervals, edges: Ints, fill: str | float) -> Intervals:
    cuts = distinct(np.concatenate([edges, data.start, data.end]).clip(edges[0], edges[-1]))
    is_gap = _interval_at(data, cuts[:-1]) < 0
    start, end = cuts[:-1][is_gap], cuts[1:][is_gap]
    if fill == "interpolate":
        values = np.interp((start + end) / 2, (data.start + data.end) / 2, data.values)
    elif isinstance(fill, str):
        values = data.values[np.maximum(np.searchsorted(data.start, start, "right") - 1, 0)]
    else:
        values = np.full(len(start), fill)
    if fill == "week":
        waiting = np.arange(len(start))
        for weeks in (sign * count for count in range(1, 54) for sign in (-1, 1)):
            found = _interval_at(data, start[waiting] + weeks * _WEEK)
            values[waiting[found >= 0]] = data.values[found[found >= 0]]
            waiting = waiting[found < 0]
    order = np.argsort(np.append(data.start, start), kind="stable")
    return Intervals(
        *(np.append(old, new)[order] for old, new in zip(data, (start, end, values), strict=True))
    )


def _interval_at(data: Intervals, minutes: Ints) -> Ints:
    """The interval that holds each minute, or -1."""
    index = np.searchsorted(data.start, minutes, "right") - 1
    return np.where(minutes < data.end[index], index, -1)


def _first_stamps(minutes: Ints, zone: tzinfo) -> str:
    shown = ", ".join(format_utc(minute, zone) for minute in minutes[:_STAMPS_SHOWN])
    return shown + (", ..." if len(minutes) > _STAMPS_SHOWN else "")


def _duplicates_message(reading: Reading, rows: Ints, zone: tzinfo) -> str:
    first = int(rows[0])
    places = f"{reading.place(first)} and {reading.place(first + 1)}".replace(f"{reading.source}, ", "")
    return (
        f"has duplicate rows for {len(rows):,} of its times: {_first_stamps(reading.start[rows], zone)} "
        f"(the first on {places}); {reading.advice_on_duplicates(first)}"
    )


def _gaps_message(reading: Reading, used: _Used, is_missing: np.ndarray, overlaps: bool) -> str:
    steps = np.flatnonzero(is_missing & used.is_used)
    start, end = int(reading.start[0]), int(reading.end.max())
    span = f"its values run from {format_utc(start, used.zone)} to {format_utc(end, used.zone)}"
    stamps = _first_stamps(used.edges[steps], used.zone)
    if not overlaps:
        return f"does not cover the run, which needs {stamps}; {span}; change time, or set from_year"
    count = f"no value for {len(steps):,} of the run's steps: {stamps}"
    if used.edges[steps[0]] < start or used.edges[steps[-1] + 1] > end:
        advice = "check timezone and stamps, shorten the run or set fill"
        return f"does not cover the run, with {count}; {span}; {advice}"
    non_numbers = describe_non_numbers(reading.non_numbers())
    cells = f" (cells without a number: {non_numbers})" if non_numbers else ""
    zone = parse_zone(reading.resolved[0].zone)
    earliest, latest, _ = to_utc(to_wall(used.edges[steps], zone), zone)
    if (earliest != latest).any():
        cells += (
            "; the autumn hour is not repeated, so if the file keeps one offset all year, set timezone to it"
        )
    return f"has a gap, with {count}{cells}; set fill to hold, interpolate, week or a number"
