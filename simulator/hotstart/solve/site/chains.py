"""Links that carry an amount from step to step, and what is known of two kinds of them beyond their price."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import CompiledModel, Indices, Problem
from hotstart_models.core.setting import Array


class Chain(NamedTuple):
    """One equation a step. All but `rows` are places in the matrix's data, with the step as the last axis."""

    rows: Indices
    #: The amount that is carried on, and from the second step on, the one carried in.
    own: Indices
    last: Indices
    #: Columns that stand in no other row, and commitment columns. There are no others.
    lone: Indices
    switches: Indices
    #: Whether the amount itself stands in no other row.
    is_apart: bool


def find_chains(model: CompiledModel, links: Indices, switches: Indices) -> Iterator[Chain]:
    matrix, steps = model.coefficients.fixed, np.arange(model.length)
    uses = np.bincount(matrix.indices, minlength=matrix.shape[1])
    for row in links[(model.rows.step[links] == 1) & (model.row_lower == model.row_upper)[links]]:
        rows = np.flatnonzero(model.rows.family == model.rows.family[row]).astype(np.int32)
        entries = np.concatenate([np.arange(*matrix.indptr[each : each + 2]) for each in rows])
        sizes, columns = np.diff(matrix.indptr)[rows], matrix.indices[entries]
        is_earlier = model.columns.step[columns] != np.repeat(model.rows.step[rows], sizes)
        if sizes.tolist() != (sizes[0] + (steps > 0)).tolist() or is_earlier.sum() != model.length - 1:
            continue
        last, entries = entries[is_earlier], entries[~is_earlier]
        entries = entries[np.argsort(model.columns.family[matrix.indices[entries]], kind="stable")]
        entries = entries.reshape(-1, model.length)
        columns = matrix.indices[entries]
        is_own = (columns[:, :-1] == matrix.indices[last]).all(axis=1)
        is_switch, is_lone = np.isin(columns, switches).all(axis=1), (uses[columns] == 1).all(axis=1)
        is_regular = (model.columns.step[columns] == steps).all() and np.isin(rows[1:], links).all()
        if is_regular and is_own.any() and (1 * is_own + is_switch + is_lone == 1).all():
            is_apart = uses[columns[is_own]].sum() == 2 * model.length - 1
            yield Chain(rows, entries[is_own][0], last, entries[is_lone], entries[is_switch], is_apart)


def is_peak(chain: Chain) -> bool:
    return len(chain.lone) == 1 and not len(chain.switches)


def tighten_peak(chain: Chain, problem: Problem, lower: Array, multipliers: Array, steps: int) -> None:
    """For  peak[t] = peak[t-1] + given[t] + rise[t]  with rise >= 0, as of a peak charge, raise the bound.

    The peak never falls, which gives it `lower` bounds. Then it can only help to spread over the steps whatever
    of a rise's price the `multipliers` leave unused.
    """
    data, indices, rows = problem.matrix.data, problem.matrix.indices, chain.rows[:steps]
    own, rise, last = chain.own[:steps], chain.lone[0, :steps], data[chain.last[: steps - 1]]
    factor, peaks, rises = data[own], indices[own], indices[rise]
    is_peak_form = (
        factor.all() and (data[rise] == -factor).all() and ((last == 0) | (last == -factor[1:])).all()
    )
    if not is_peak_form or lower[rises].any() or np.isfinite(problem.upper[rises]).any():
        return
    given, firsts = problem.row_lower[rows] / factor, [0, *(1 + np.flatnonzero(last == 0)).tolist()]
    for first, end in zip(firsts, [*firsts[1:], steps], strict=True):
        period = slice(first, end)
        lower[peaks[period]] = np.maximum(lower[peaks[period]], given[period].cumsum())
        # What a MW of peak pays from each step on. It can only fall, and never exceeds the price of a rise.
        price = max(problem.cost[rises[period]].min(), 0.0)
        paid = np.minimum.accumulate(np.clip(-multipliers[rows[period]] * factor[period], 0.0, price))
        paid += (price - paid[0]) * np.arange(end - first, 0, -1) / (end - first)
        multipliers[rows[period]] = -paid / factor[period]


def is_limit(chain: Chain) -> bool:
    """Whether it may be a limit on starts or on steps online."""
    return len(chain.lone) == 3 and len(chain.switches) > 0


def level_limit(chain: Chain, problem: Problem, multipliers: Array) -> None:
    """Give each period of a limit one multiplier, its largest. A count only rises, so that loses nothing."""
    if (own := multipliers[chain.rows]).any():
        ends = problem.upper[problem.matrix.indices[chain.own]] == 0
        firsts, periods = np.append(0, 1 + np.flatnonzero(ends[:-1])), np.cumsum(ends) - ends
        least, most = np.minimum.reduceat(own, firsts), np.maximum.reduceat(own, firsts)
        multipliers[chain.rows] = np.where(most >= -least, most, least)[periods]
