"""Like units merged into their sum, for those that the model could not state as a count, as where ramps bind.

Components are twins if their rows, their costs and their part in all other rows have the same coefficients. Adding up
the twins' rows and bounds gives a problem that every plan satisfies. Its optimum is therefore a valid bound, and
branch and bound need not try each way of swapping the twins.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from hotstart.solve.compiled import CompiledModel, Indices, Problem
from hotstart_models.core.setting import Array


def _first_twins(model: CompiledModel, problem: Problem) -> tuple[Indices, Indices]:
    """For each column and each row, the same one of the component's first twin."""
    first_row, first_column = (np.arange(size, dtype=np.int32) for size in problem.matrix.shape)
    by_column, row_sizes = problem.matrix.tocsc(), np.diff(problem.matrix.indptr)
    is_integer = np.isin(first_column, model.integers)
    seen: dict[tuple[bytes, ...], tuple[Indices, Indices]] = {}
    for columns, rows in model.component_parts:
        part = by_column[:, columns]
        place = np.arange(len(first_row))
        place[rows] = -1 - np.arange(len(rows))
        places = place[part.indices]
        if np.count_nonzero(places < 0) != row_sizes[rows].sum():
            continue  # its rows hold other components' columns
        traits = (part.indptr, places, part.data, problem.cost[columns], is_integer[columns], row_sizes[rows])
        twin = seen.setdefault(tuple(trait.tobytes() for trait in traits), (columns, rows))
        first_column[columns], first_row[rows] = twin
    return first_column, first_row


def _sums(groups: NDArray[np.intp], values: Array) -> Array:
    return np.bincount(groups, values).astype(float)


class AggregatedUnits:
    def __init__(self, model: CompiledModel, problem: Problem) -> None:
        self._problem, self._all_integers = problem, model.integers
        first_column, first_row = _first_twins(model, problem)
        self._columns, self._merged_column = np.unique(first_column, return_inverse=True)
        self._rows, self._merged_row = np.unique(first_row, return_inverse=True)
        #: The integer columns of the merged problem.
        self.integers = np.unique(self._merged_column[model.integers]).astype(np.int32)

    def summed(self, by_column: Array) -> Array:
        return _sums(self._merged_column, by_column)

    def merged(self) -> Problem:
        problem = self._problem
        return problem._replace(
            cost=problem.cost[self._columns],
            matrix=problem.matrix[self._rows][:, self._columns],
            row_lower=_sums(self._merged_row, problem.row_lower),
            row_upper=_sums(self._merged_row, problem.row_upper),
            lower=self.summed(problem.lower),
            upper=self.summed(problem.upper),
        )

    def adding_up_to(self, merged_x: Array) -> Problem:
        """The original problem, in which the twins' integers must add up to those of a merged solution."""
        problem, columns = self._problem, self._all_integers
        rows = np.searchsorted(self.integers, self._merged_column[columns])
        sums = sparse.csr_array(
            (np.ones(len(columns)), (rows, columns)), (len(self.integers), len(problem.cost))
        )
        totals = np.rint(merged_x[self.integers])
        return problem.with_rows(sums, totals, totals)
