import numpy as np
import pandas as pd
import pytest

from hotstart.io.series import inspect_file, load_series
from hotstart.io.series.spec import SeriesSpec
from hotstart.timegrid import TimeGrid, parse_zone


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a file, and return its path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(write):
    """Inspect a file with this content."""
    return lambda content, **keys: inspect_file(write(content), **keys)


@pytest.fixture
def make_grid():
    def make(start, steps, step=60, zone="UTC"):
        first = pd.Timestamp(start).tz_localize(parse_zone(zone))
        return TimeGrid(int(first.timestamp()) // 60, steps, step, zone)

    return make


@pytest.fixture
def load(write, make_grid, tmp_path):
    """Put one series on a grid; `content` is that of its file, or None if the keys give the source."""

    def run(content, start, steps, step=60, zone="UTC", keys=None, **more):
        keys = (keys or {}) | more | ({} if content is None else {"file": write(content).name})
        loaded = load_series({"s": SeriesSpec(**keys)}, make_grid(start, steps, step, zone), tmp_path)["s"]
        assert loaded.values.dtype == np.float64
        return loaded

    return run
