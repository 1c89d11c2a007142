"""Piecewise-linear functions of a store's level, as rows of (from, to, intercept, slope, source)."""

from typing import Any

import numpy as np

from hotstart.solve.fleet.kernel import leaf

FROM, TO, INTERCEPT, SLOPE, SOURCE = range(5)
_SHORT_MWH, _SAME_COST = 1e-9, 1e-7


@leaf
def append(
    out: Any, count: int, start: float, end: float, intercept: float, slope: float, source: float
) -> int:
    """Add a piece unless it is empty, joining it to the last if it only continues that; return the count."""
    if end - start < _SHORT_MWH:
        return count
    last = count - 1
    if (
        count
        and out[last, SOURCE] == source
        and out[last, SLOPE] == slope
        and start - out[last, TO] < _SHORT_MWH
    ):
        out[last, TO] = end
        return count
    out[count, FROM], out[count, TO], out[count, INTERCEPT] = start, end, intercept
    out[count, SLOPE], out[count, SOURCE] = slope, source
    return count + 1


@leaf
def step_on(
    pieces: Any, first: int, end: int, change: Any, changes: int, kept: float, limits: Any, out: Any
) -> int:
    """The least cost of each level one step after the convex function in rows `first` to `end`.

    `change` is the convex cost of the change of level. `limits` holds the least and the most level, a constant
    and a slope to add, and the intercept and slope of a line above which the result is cut off.
    """
    low, high, constant, added_slope = limits[0], limits[1], limits[2], limits[3]
    level, i, j, count = kept * pieces[first, FROM] + change[0, FROM], first, 0, 0
    cost = constant + pieces[first, INTERCEPT] + pieces[first, SLOPE] * pieces[first, FROM]
    cost += change[0, INTERCEPT] + change[0, SLOPE] * change[0, FROM]
    while (i < end or j < changes) and level < high:
        if j == changes or (i < end and pieces[i, SLOPE] / kept < change[j, SLOPE]):
            width, slope = kept * (pieces[i, TO] - pieces[i, FROM]), pieces[i, SLOPE] / kept
            i += 1
        else:
            width, slope = change[j, TO] - change[j, FROM], change[j, SLOPE]
            j += 1
        start, stop, intercept = max(level, low), min(level + width, high), cost - slope * level
        over, rise = intercept - limits[4], slope + added_slope - limits[5]
        if rise > 0:
            stop = min(stop, -over / rise)
        elif rise < 0:
            start = max(start, -over / rise)
        elif over > 0:
            stop = start
        count = append(out, count, start, stop, intercept, slope + added_slope, pieces[first, SOURCE])
        level, cost = level + width, cost + width * slope
    return count


@leaf
def lower_envelope(old: Any, olds: int, new: Any, news: int, out: Any) -> int:
    """The lesser of two functions, wherever either is defined. A tie keeps the old one."""
    i, j, count, level = 0, 0, 0, -np.inf
    while i < olds or j < news:
        old_from = max(old[i, FROM], level) if i < olds else np.inf
        new_from = max(new[j, FROM], level) if j < news else np.inf
        start, old_first = min(old_from, new_from), old_from < new_from
        if old_from != new_from:
            level = cross = min(old[i, TO], new_from) if old_first else min(new[j, TO], old_from)
        else:
            level = cross = min(old[i, TO], new[j, TO])
            over, rise = old[i, INTERCEPT] - new[j, INTERCEPT], old[i, SLOPE] - new[j, SLOPE]
            at_start, at_end = over + rise * start, over + rise * level
            old_first = max(at_start, at_end) <= _SAME_COST or at_start < -_SAME_COST
            if min(at_start, at_end) < -_SAME_COST and max(at_start, at_end) > _SAME_COST:
                cross = -over / rise
        for use_old, begin, end in ((old_first, start, cross), (not old_first, cross, level)):
            if end > begin and use_old:
                count = append(out, count, begin, end, old[i, INTERCEPT], old[i, SLOPE], old[i, SOURCE])
            elif end > begin:
                count = append(out, count, begin, end, new[j, INTERCEPT], new[j, SLOPE], new[j, SOURCE])
        i += i < olds and old[i, TO] <= level
        j += j < news and new[j, TO] <= level
    return count
