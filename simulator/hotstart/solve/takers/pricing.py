"""Moves rows into the objective at a price, and settles the columns that no other row holds."""

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import bare_kernel
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.presolve import Numbers
from hotstart_models.core.setting import Array

#: A reduced cost below this is rounding error.
NO_COST = 1e-8


@bare_kernel
def move_into_costs(
    numbers: Numbers,
    starts: Indices,
    columns: Indices,
    priced: Ints,
    loose_rows: Ints,
    lone_columns: Ints,
    x: Array,
    duals: Array,
) -> float:
    """Price the balances that have a market, and the loose rows at `duals`. This changes `numbers.cost`.

    Returns what the sides of those rows, and the lone columns at their cheaper bound, add to the objective.
    """
    cost, total, length = numbers.cost, 0.0, priced.shape[2]
    for k in range(len(loose_rows) + len(priced) * length):
        if k < len(loose_rows):
            row = loose_rows[k]
        else:
            own = priced[(k - len(loose_rows)) // length, :, (k - len(loose_rows)) % length]
            row = own[0]
            duals[row] = cost[own[1]] / numbers.data[own[2]]
        side = numbers.row_lower[row] if duals[row] > 0 else numbers.row_upper[row]
        if duals[row] != 0 and abs(side) < np.inf:
            total += duals[row] * side
            for place in range(starts[row], starts[row + 1]):
                cost[columns[place]] -= duals[row] * numbers.data[place]
    for j in lone_columns:
        wanted = 0.0 if abs(cost[j]) <= NO_COST else -cost[j] * np.inf
        x[j] = min(max(wanted, numbers.lower[j]), numbers.upper[j])
        total += cost[j] * x[j]
    return total


@bare_kernel
def trade_the_rest(
    row_lower: Array, data: Array, starts: Indices, columns: Indices, priced: Ints, x: Array
) -> None:
    """Let each market take or give what its balance lacks."""
    for market in range(len(priced)):
        for t in range(priced.shape[2]):
            row, column = priced[market, 0, t], priced[market, 1, t]
            if row_lower[row] > -np.inf:
                missing = row_lower[row]
                for place in range(starts[row], starts[row + 1]):
                    missing -= data[place] * x[columns[place]]
                x[column] += missing / data[priced[market, 2, t]]
