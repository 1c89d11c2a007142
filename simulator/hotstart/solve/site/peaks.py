"""Running maxima, as of a peak charge: a column that an equation lets only rise, at a price.

Priced like any link, such a chain gives a poor bound. Two facts mend that, and cut off no plan: the column never
falls below where it began, and whatever of the price the multipliers leave unused can be spread over the steps.
"""

import numpy as np

from hotstart.solve.compiled import CompiledModel, Indices, Problem
from hotstart_models.core.setting import Array


class Peak:
    """Its rows are  factor[t] * (peak[t] - goes_on[t] * peak[t-1] - rise[t] - given[t]) = 0,  with rise >= 0."""

    def __init__(self, rows: Indices, peaks: Indices, rises: Indices, entries: Indices) -> None:
        """`entries` are the places in the matrix's data of each row's last peak, peak and rise."""
        self._rows, self._peaks, self._rises, self._entries = rows, peaks, rises, entries

    def tighten(self, problem: Problem, lower: Array, multipliers: Array, steps: int) -> None:
        """Raise the columns' `lower` bounds and the `multipliers`, which are by row."""
        rows, peaks, rises = self._rows[:steps], self._peaks[:steps], self._rises[:steps]
        last, factor, rise = problem.matrix.data[self._entries[:, :steps]]
        goes_on = np.append(False, last[1:] != 0)
        if not (factor.all() and (rise == -factor).all() and (last == -factor)[goes_on].all()):
            return
        given, firsts = problem.row_lower[rows] / factor + lower[rises], np.flatnonzero(~goes_on).tolist()
        for first, end in zip(firsts, [*firsts[1:], steps], strict=True):
            period = slice(first, end)
            lower[peaks[period]] = np.maximum(lower[peaks[period]], given[period].cumsum())
            # What a MW of peak pays from each step on. It can only fall, and never exceeds the price of a rise.
            price = max(problem.cost[rises[period]].min(), 0.0)
            paid = np.minimum.accumulate(np.clip(-multipliers[rows[period]] * factor[period], 0.0, price))
            paid += (price - paid[0]) * np.arange(end - first, 0, -1) / (end - first)
            multipliers[rows[period]] = -paid / factor[period]


def find_peaks(model: CompiledModel, links: Indices) -> list[Peak]:
    matrix, peaks = model.coefficients.fixed, []
    uses, sizes = np.bincount(matrix.indices, minlength=matrix.shape[1]), np.diff(matrix.indptr)
    for row in links[(model.rows.step[links] == 1) & (sizes[links] == 3)]:
        rows = np.flatnonzero(model.rows.family == model.rows.family[row]).astype(np.int32)
        is_chain = sizes[rows].tolist() == [2] + [3] * (model.length - 1)
        if not is_chain or (model.row_lower != model.row_upper)[rows].any():
            continue
        entries = np.minimum(matrix.indptr[rows] + np.arange(3)[:, None], matrix.indptr[rows + 1] - 1)
        entries[:, 0] = entries[[0, 0, 1], 0]
        columns = matrix.indices[entries]
        role = (model.columns.step[columns] == np.arange(model.length)) * (1 + (uses[columns] == 1))
        role[0, 0] = 0
        order = np.argsort(role, axis=0)
        entries, columns, role = (np.take_along_axis(each, order, 0) for each in (entries, columns, role))
        last, own, rises = columns
        if (range(3) == role.T).all() and (last[1:] == own[:-1]).all() and (model.lower[rises] == 0).all():
            peaks.append(Peak(rows, own, rises, entries))
    return peaks
