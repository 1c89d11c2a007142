"""Intervals of any length -> the steps of a run, conserving energy."""

import numpy as np

from hotstart.io.localtime import Floats, Ints


def average_over(edges: Ints, start: Ints, end: Ints, values: Floats) -> tuple[Floats, Ints]:
    """The mean between each two edges of sorted intervals that do not overlap, and the minutes they cover.

    mean = sum(value * overlap) / sum(overlap), so finer data is averaged and coarser data held.
    """
    inside = slice(np.searchsorted(end, edges[0], "right"), np.searchsorted(start, edges[-1]))
    start, end, values = start[inside], end[inside], values[inside]
    steps = len(edges) - 1
    if not len(start):
        return np.full(steps, np.nan), np.zeros(steps, np.int64)
    cuts = np.sort(np.concatenate([edges, start, end]).clip(edges[0], edges[-1]), kind="stable")
    cuts = cuts[np.append(True, np.diff(cuts) > 0)]
    interval = np.searchsorted(start, cuts[:-1], "right") - 1
    known = (interval >= 0) & (cuts[:-1] < end[interval])
    step = (np.searchsorted(edges, cuts[:-1], "right") - 1)[known]
    overlap = np.diff(cuts)[known]
    covered = np.bincount(step, overlap, steps).astype(np.int64)
    # Weighting by the share, not dividing the sum, returns a held value bit for bit.
    mean = np.bincount(step, values[interval[known]] * (overlap / covered[step]), steps)
    return np.where(covered > 0, mean, np.nan), covered
