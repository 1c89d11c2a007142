"""Limits on starts or on steps online that are nearly used up, as counters in the search's states.

A price alone cannot make a path keep such a limit. With the count in its state, a path also pays what the priced
columns of the limit then cost above their least, and so its true cost. The bound on the rest needs only the price.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hotstart.solve.kernel import leaf
from hotstart.solve.site.chains import Chain
from hotstart.solve.site.loading import PricedWindow
from hotstart.solve.site.states import Moves
from hotstart_models.core.setting import Array

#: The columns of `Tallies.terms`. The count is the digit of a state's code with that STRIDE and RADIX. Each one
#: above the CAP costs EXCESS; where a period ENDS, each one below it costs UNUSED, and the count begins anew.
STRIDE, RADIX, CAP, EXCESS, ENDS, UNUSED = range(6)
#: A limit with more room than this is only priced, since counts keep paths from being compared.
_MOST_ROOM = 12
#: Codes are held in floats.
_MOST_CODE = 2.0**52


class Counters(NamedTuple):
    #: By (step, limit, column).
    terms: Array
    #: By (step, move): what it adds to a state's code.
    added: Array


def tallies_of(limits: Sequence[Chain], window: PricedWindow, moves: Moves, stride: float) -> Counters:
    """`stride` is the number of the units' joint states."""
    steps = window.store.shape[1]
    found, added = [], np.zeros((steps, len(moves.values)))
    for chain in limits:
        if (counted := _counted(chain, window, steps)) is None:
            continue
        terms, weights = counted
        by_column = np.zeros(len(window.cost) + 1)  # the last is for a move's missing columns
        by_column[window.indices[chain.switches[:, :steps]]] = weights
        amounts = np.einsum("mft,mf->tm", by_column[moves.columns[:, :, :steps]], moves.values)
        # No step adds more than all moves together.
        radix = np.floor(terms[:, CAP].max() + 1e-6) + amounts.sum(axis=1).max() + 1
        if stride * radix < _MOST_CODE:
            terms[:, STRIDE], terms[:, RADIX] = stride, radix
            found.append(terms)
            added, stride = added + stride * amounts, stride * radix
    return Counters(np.stack(found, axis=1) if found else np.zeros((steps, 0, UNUSED + 1)), added)


def _counted(chain: Chain, window: PricedWindow, steps: int) -> tuple[Array, Array] | None:
    """Its terms and the whole weights of its switches, if it has this form and little room:

    carried[t] + closed[t] + excess[t] - short[t] = carried[t-1] + given[t] + unit * count[t]
    """
    data, lower, upper, cost = window.data, window.lower, window.upper, window.cost
    factor, carried = data[chain.own[:steps]], window.indices[chain.own[:steps]]
    if not factor.all():
        return None
    weights, signs = (data[entries[:, :steps]] / factor for entries in (chain.switches, chain.lone))
    lone, unit = window.indices[chain.lone[:, :steps]], -weights.max()
    order = np.lexsort((upper[lone[:, 0]], signs[:, 0]))
    (short, closed, excess), given = lone[order], window.row_lower[chain.rows[:steps]] / factor
    ends = upper[carried] == 0
    room = upper[carried] + upper[closed] - given[0] * (np.cumsum(ends) == ends)
    if not (unit > 0 and room.max() <= _MOST_ROOM * unit):
        return None
    weights = -weights / unit
    if not (
        (signs[order].T == (-1, 1, 1)).all()
        and (data[chain.last[: steps - 1]] == -factor[1:]).all()
        and np.allclose(weights, np.rint(weights), rtol=0, atol=1e-12)
        and not (given[1:].any() or lower[carried].any() or lower[short].any() or lower[excess].any())
        and not (upper[closed[~ends]].any() or lower[closed[~ends]].any())
    ):
        return None
    # A count that falls short must be made up by `short`, or by an account that stays below its upper bound.
    unused = np.where(ends, -cost[closed], 0.0)
    if chain.is_apart and not ends[-1]:
        unused[-1] = -cost[carried[-1]]
    terms = np.zeros((steps, UNUSED + 1))
    terms[:, CAP], terms[:, ENDS] = np.maximum(room / unit, 0.0), ends
    terms[-1, ENDS] = 1.0
    periods, firsts = np.cumsum(ends) - ends, np.append(0, 1 + np.flatnonzero(ends[:-1]))
    least_excess, least_short = np.maximum(np.minimum.reduceat(cost[[excess, short]], firsts, axis=1), 0.0)[
        :, periods
    ]
    terms[:, EXCESS], terms[:, UNUSED] = unit * least_excess, unit * np.clip(unused, 0.0, least_short)
    return terms, np.rint(weights)


@leaf
def settle(terms: Array, code: float) -> tuple[float, float]:
    """For a state's code with a step's amounts added: the code after that step, and what its counts cost."""
    cost = 0.0
    for limit in range(len(terms)):
        stride, cap = terms[limit, STRIDE], terms[limit, CAP]
        count, whole_cap = int(code) // int(stride) % int(terms[limit, RADIX]), int(cap + 1e-6)
        kept = min(count, whole_cap)
        if count > whole_cap:
            cost += terms[limit, EXCESS] * (count - cap)
        if terms[limit, ENDS]:
            cost, kept = cost + terms[limit, UNUSED] * (whole_cap - kept), 0
        code += (kept - count) * stride
    return code, cost
