"""Time to put a file of half-hours on a run's grid, against pandas reading the same file.

python benchmarks/read_series.py
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from hotstart.io.series import load_series
from hotstart.io.series.spec import SeriesSpec
from hotstart.timegrid import TimeGrid

ZONE = "Europe/Berlin"
REPEATS = 7


def best_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def write_files(folder: Path, index: pd.DatetimeIndex, values: np.ndarray) -> None:
    """Synthetic values in a clean file, and in two layouts that publishers use."""
    wall = index.tz_localize(None)
    pd.DataFrame({"time": wall, "load": values}).to_csv(folder / "clean.csv", index=False)
    period = (index - index.normalize()) // pd.Timedelta("30min") + 1
    periods = pd.DataFrame({"Date": wall.strftime("%d %b %Y"), "Period": period, "Load (MW)": values})
    periods.to_csv(folder / "periods.csv", index=False, quoting=1)
    form = "%d.%m.%Y %H:%M"
    ranges = wall.strftime(form) + " - " + (wall + pd.Timedelta("30min")).strftime(form)
    intervals = pd.DataFrame({"MTU": ranges, "Load [MW]": values})
    intervals.to_csv(folder / "intervals.csv", index=False, sep=";", decimal=",", encoding="utf-16")


def measure(folder: Path, years: int) -> dict[str, float]:
    index = pd.date_range("2015", str(2015 + years), freq="30min", tz=ZONE, inclusive="left")
    values = np.random.default_rng(1).normal(5000, 500, len(index)).round(2)
    write_files(folder, index, values)
    grid = TimeGrid(int(index[0].timestamp()) // 60, len(index), 30, ZONE)
    seconds = {"pandas": best_seconds(lambda: pd.to_datetime(pd.read_csv(folder / "clean.csv")["time"]))}
    for name in ("clean", "periods", "intervals"):
        specs = {"load": SeriesSpec(file=f"{name}.csv", column="load")}
        assert np.array_equal(load_series(specs, grid, folder)["load"].values, values)
        seconds[name] = best_seconds(lambda specs=specs: load_series(specs, grid, folder))
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        one, ten = measure(Path(folder), 1), measure(Path(folder), 10)
    print(f"{'':<10}{'1 year, ms':>12}{'x pandas':>10}{'10 years, ms':>14}{'x 1 year':>10}")
    for name, seconds in one.items():
        ratios = seconds / one["pandas"], ten[name] / seconds
        print(f"{name:<10}{1e3 * seconds:>12.1f}{ratios[0]:>10.1f}{1e3 * ten[name]:>14.0f}{ratios[1]:>10.1f}")


if __name__ == "__main__":
    main()
