"""CSV files with ISO stamps, or with a date and a half-hour period."""

from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from hotstart.errors import InputError
from hotstart.series.localtime import to_utc
from hotstart.series.resample import Floats, average_over
from hotstart.series.spec import SeriesSpec
from hotstart.timegrid import TimeGrid


def read_plain(spec: SeriesSpec, grid: TimeGrid, zone: tzinfo, base_dir: Path) -> Floats:
    path = base_dir / str(spec.file)
    paths = sorted(path.parent.glob(path.name))
    if not paths:
        raise InputError(f"{path}: no such file")
    frame = pd.concat([pd.read_csv(one) for one in paths])
    frame.columns = [name.split("(")[0].strip().lower() for name in frame.columns]
    if "period" in frame:
        dates = frame[next(name for name in frame if "date" in name)]
        days = pd.to_datetime(dates, format="mixed", dayfirst=True)
        stamps = days + pd.to_timedelta((frame["period"] - 1) * 30, "min")
    else:
        stamps = pd.to_datetime(frame.iloc[:, 0], format="ISO8601")
    start = stamps.to_numpy("datetime64[m]").astype(np.int64)
    if stamps.dt.tz is None:
        start = to_utc(start, zone)[0]
    order = np.argsort(start)
    start, values = start[order], frame[(spec.column or frame.columns[-1]).lower()].to_numpy(float)[order]
    edges = np.append(grid.minutes, grid.end_minute)
    mean, covered = average_over(edges, start, start + np.diff(start).min(), values)
    if (covered < grid.step_minutes).any():
        raise InputError(f"{path}: no value for {grid.stamp(int(np.argmax(covered < grid.step_minutes)))}")
    return mean
