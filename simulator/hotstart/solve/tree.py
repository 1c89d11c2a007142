"""A small branch and bound on the living relaxation.

Each node costs a few pivots, so where a few nodes settle a window this is far cheaper than starting HiGHS's
own search. Its effort is counted in nodes, never in seconds.
"""

import heapq
from itertools import count

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.status import SolveStatus
from hotstart_models.core.setting import Array

INTEGER_TOLERANCE = 1e-6


def fractions(values: Array) -> Array:
    return np.abs(values - np.rint(values))


def search_tree(attempt: Attempt, lower: Array, upper: Array, nodes: int, rung: str) -> float:
    """Search within these bounds on the integer columns, and return a bound that is valid within them.

    It dives from the node with the lowest bound, so that plans and bound improve together.
    """
    integers, relaxation, order = attempt.model.integers, attempt.relaxation, count()
    waiting, closed = [(-np.inf, next(order), lower, upper)], np.inf
    weights = attempt.model.branching_weights
    while waiting and nodes > 0 and waiting[0][0] < attempt.enough() and not attempt.is_done():
        objective, _, lower, upper = heapq.heappop(waiting)
        while True:
            nodes -= 1
            relaxation.bound_columns(integers, lower, upper)
            if (status := relaxation.solve()) is not SolveStatus.OPTIMAL:
                # A node that could not be solved is only known to cost as much as its parent.
                objective = np.inf if status is SolveStatus.INFEASIBLE else objective
                break
            if (objective := relaxation.objective()) >= attempt.enough():
                break
            x = relaxation.values()
            values = x[integers]
            if (off := fractions(values)).max(initial=0) <= INTEGER_TOLERANCE:
                attempt.try_commitments(x, rung)
                break
            if nodes <= 0:
                break
            column = int(np.argmax(off * weights * (off > INTEGER_TOLERANCE)))
            raised, cut = lower.copy(), upper.copy()
            raised[column], cut[column] = np.ceil(values[column]), np.floor(values[column])
            goes_up = (
                values[column] - cut[column] >= 0.3
            )  # a unit too many is seldom infeasible; one too few often is
            heapq.heappush(waiting, (objective, next(order), *((lower, cut) if goes_up else (raised, upper))))
            lower, upper = (raised, upper) if goes_up else (lower, cut)
        closed = min(closed, objective)
    return min(closed, waiting[0][0]) if waiting else closed
