"""Which records do not represent steady operation, and why."""

import numpy as np
from scipy.spatial import KDTree

from hotstart.io.localtime import Floats
from hotstart.unit_data.fitting.measurements import Measurements

_NEIGHBOURS = 5
_LEAST_DISTANCE = 0.05  # as a share of the range
_IDLE_SHARE = 0.01  # below this share of its usual top output, a meter shows noise or house load


class KeptRecords:
    """The records still kept, and how many each reason has removed. A record counts under its first reason."""

    def __init__(self, size: int) -> None:
        self.kept = np.ones(size, bool)
        self.left_out: dict[str, int] = {}

    def leave_out(self, reason: str, rows: np.ndarray) -> None:
        if count := int((self.kept & rows).sum()):
            self.left_out[reason] = self.left_out.get(reason, 0) + count
            self.kept &= ~rows

    def keep_among_kept(self, reason: str, stays: np.ndarray) -> None:
        rows = np.zeros(len(self.kept), bool)
        rows[self.kept] = ~stays
        self.leave_out(reason, rows)


def screen(measured: Measurements, settle_minutes: int, min_mw: float | None) -> KeptRecords:
    """Leave out what is known beforehand to be unsteady. Outliers need a fit, and come later."""
    values = measured.values
    power = values["power"]
    found = KeptRecords(len(power))
    found.left_out |= measured.left_out
    producing = power[power > 0]
    is_on = power > (_IDLE_SHARE * np.quantile(producing, 0.95) if len(producing) else 0)
    found.leave_out("off", ~is_on)
    found.leave_out("incomplete", np.isnan(list(values.values())).any(axis=0) | (values["fuel"] <= 0))
    if (share := values.get("operating_time")) is not None and found.kept.any():
        found.leave_out("part_of_interval", share < 0.99 * share[found.kept].max())
    if measured.start is not None and measured.end is not None and is_on.any() and settle_minutes:
        start, end = measured.start[is_on], measured.end[is_on]
        begins = np.append(start[0] > measured.start[0], start[1:] > end[:-1])
        started = np.maximum.accumulate(np.where(begins, start, -(2**62)))
        starting, stopping = np.zeros((2, len(power)), bool)
        starting[is_on] = start - started < settle_minutes
        stopping[is_on] = np.append(begins[1:], end[-1] < measured.end[-1])
        found.leave_out("start_up", starting)
        found.leave_out("shut_down", stopping)
    if min_mw is not None:
        found.leave_out("below_min_mw", power < min_mw)
    return found


def has_neighbours(points: Floats) -> np.ndarray:
    """False for an output that the plant only passed through, which must not stretch its operating range."""
    if len(points) <= 10 * _NEIGHBOURS:
        return np.ones(len(points), bool)
    low, high = np.quantile(points, [0.01, 0.99], axis=0)
    scaled = points / np.maximum(high - low, 0.2 * np.abs(high).max())
    # Meters round, and a tree of many equal points is slow to search.
    cells, position, counts = np.unique(scaled.round(3), axis=0, return_inverse=True, return_counts=True)
    tree = KDTree(np.repeat(cells, np.minimum(counts, _NEIGHBOURS + 1), axis=0))
    distance = tree.query(cells, k=[_NEIGHBOURS + 1])[0][position.ravel(), 0]
    return distance <= max(_LEAST_DISTANCE, 5 * float(np.median(distance)))
