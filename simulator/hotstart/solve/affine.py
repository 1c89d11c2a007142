"""Pyomo expressions as a sparse matrix whose constants, and a few coefficients, follow the given numbers."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from pyomo.repn import generate_standard_repn
from scipy import sparse

from hotstart_models.core.setting import Array


class Linear(NamedTuple):
    """constant + sum a * x[column] + sum b * given[index] + sum c * given[index] * x[column]"""

    constant: float
    columns: list[tuple[int, float]]
    givens: list[tuple[int, float]]
    products: list[tuple[int, int, float]]


def linearise(expression: Any, column_of: Mapping[int, int], given_of: Mapping[int, int]) -> Linear:
    """Both mappings are keyed by the `id` of a Pyomo variable."""
    repn = generate_standard_repn(expression, quadratic=True)
    terms = Linear(float(repn.constant), [], [], [])
    for variable, factor in zip(repn.linear_vars, repn.linear_coefs, strict=True):
        if id(variable) in given_of:
            terms.givens.append((given_of[id(variable)], factor))
        else:
            terms.columns.append((column_of[id(variable)], factor))
    for pair, factor in zip(repn.quadratic_vars, repn.quadratic_coefs, strict=True):
        given, decision = pair if id(pair[0]) in given_of else pair[::-1]
        if id(given) not in given_of or id(decision) not in column_of:
            raise TypeError(f"a product needs one given number and one decision: {expression}")
        terms.products.append((column_of[id(decision)], given_of[id(given)], factor))
    if repn.nonlinear_expr is not None:
        raise TypeError(f"not linear: {expression}")
    return terms


def _matrix(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> Any:
    rows, columns, values = np.array(entries, dtype=float).reshape(-1, 3).T
    matrix = sparse.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
    matrix.sort_indices()
    return matrix


class AffineRows:
    """Rows of the form  matrix(given) @ x + constants(given)."""

    def __init__(self, rows: Iterable[Linear], columns: int, givens: int) -> None:
        rows = list(rows)
        products = [(r, *product) for r, row in enumerate(rows) for product in row.products]
        entries = [(r, *term) for r, row in enumerate(rows) for term in row.columns]
        self.fixed = _matrix(
            entries + [(r, column, 0.0) for r, column, _, _ in products], (len(rows), columns)
        )
        self._constants = np.array([row.constant for row in rows])
        self._by_given = _matrix(
            [(r, *term) for r, row in enumerate(rows) for term in row.givens], (len(rows), givens)
        )
        #: The (row, column) of each coefficient that varies, and its place in the matrix's data.
        self.varying = sorted({(r, column) for r, column, _, _ in products})
        self.varying_places = np.array([self._place(*entry) for entry in self.varying], dtype=np.int64)
        number = {entry: n for n, entry in enumerate(self.varying)}
        self._products = _matrix(
            [(number[r, c], g, f) for r, c, g, f in products], (len(self.varying), givens)
        )

    def _place(self, row: int, column: int) -> int:
        first, end = self.fixed.indptr[row : row + 2]
        return int(first + np.searchsorted(self.fixed.indices[first:end], column))

    def constants(self, given: Array) -> Array:
        return self._constants + self._by_given @ given

    def matrix(self, given: Array) -> Any:
        if not self.varying:
            return self.fixed
        data = self.fixed.data.copy()
        data[self.varying_places] += self._products @ given
        return sparse.csr_array((data, self.fixed.indices, self.fixed.indptr), shape=self.fixed.shape)
