"""Every series of a case, on the case's grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np

from hotstart.errors import InputError
from hotstart.io.localtime import DAY, to_wall
from hotstart.io.series import synthetic
from hotstart.io.series.on_grid import onto_grid
from hotstart.io.series.reading import checked_zone, read_series
from hotstart.io.series.resample import Floats, average_over
from hotstart.io.series.spec import SeriesSpec
from hotstart.io.tables.files import TableCache
from hotstart.timegrid import TimeGrid


@dataclass(frozen=True)
class LoadedSeries:
    """One value a step, and how many of the steps hold a filled gap or an averaged duplicate."""

    values: Floats
    filled_steps: int = 0


def load_series(specs: Mapping[str, SeriesSpec], grid: TimeGrid, base_dir: Path) -> dict[str, LoadedSeries]:
    """Read every series. One error lists the problems of all of them, a line each."""
    loaded, problems, cache = {}, [], TableCache()
    for name, spec in specs.items():
        try:
            series = _load_one(spec, grid, base_dir, cache)
            loaded[name] = LoadedSeries(_rescale(series.values, spec), series.filled_steps)
        except InputError as error:
            problems.append(f"series.{name}: {' '.join(str(error).splitlines())}")
    if problems:
        raise InputError("\n".join(problems))
    return loaded


def _load_one(spec: SeriesSpec, grid: TimeGrid, base_dir: Path, cache: TableCache) -> LoadedSeries:
    if spec.values is not None:
        return LoadedSeries(_inline(spec.values, grid))
    if spec.file is None:
        return LoadedSeries(_generated(spec, grid, checked_zone(spec.timezone or grid.timezone)))
    return LoadedSeries(*onto_grid(read_series(spec, grid.timezone, base_dir, cache), spec, grid))


def _inline(values: tuple[float, ...], grid: TimeGrid) -> Floats:
    if len(values) < grid.steps:
        raise InputError(
            f"has {len(values)} values, but the run has {grid.steps} steps of {grid.step_minutes} minutes; "
            "give one value a step"
        )
    return np.array(values[: grid.steps], dtype=float)


def _generated(spec: SeriesSpec, grid: TimeGrid, zone: tzinfo) -> Floats:
    slot = synthetic.RESOLUTION_MINUTES
    start = np.arange(grid.start_minute // slot * slot, grid.end_minute, slot)
    if spec.synthetic is not None:
        values = synthetic.generate(spec.synthetic, start + slot // 2, zone)
    else:
        profile = np.array(spec.daily, dtype=float)
        values = profile[to_wall(start, zone) % DAY * len(profile) // DAY]
    changes = np.append(True, np.diff(values) != 0)  # a held value stays exact if it is one interval
    start, end = start[changes], np.append(start[changes][1:], start[-1] + slot)
    return average_over(np.append(grid.minutes, grid.end_minute), start, end, values[changes])[0]


def _rescale(values: Floats, spec: SeriesSpec) -> Floats:
    values = values * spec.scale + spec.offset
    if spec.scale_to_peak is None:
        return values
    if values.max() <= 0:
        raise InputError(f"scale_to_peak needs a value above zero, but the highest is {values.max():g}")
    return values / values.max() * spec.scale_to_peak
