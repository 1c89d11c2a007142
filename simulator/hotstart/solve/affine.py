"""Pyomo expressions as a sparse matrix whose constants, and a few coefficients, follow the given numbers."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from pyomo.repn import generate_standard_repn
from scipy import sparse

from hotstart_models.core.algebra import Expression
from hotstart_models.core.setting import Array


class Linear(NamedTuple):
    """constant + sum a * x[column] + sum b * given[index] + sum c * given[index] * x[column]"""

    constant: float
    columns: list[tuple[int, float]]
    givens: list[tuple[int, float]]
    products: list[tuple[int, int, float]]

    def negated(self) -> "Linear":
        columns, givens = ([(i, -factor) for i, factor in terms] for terms in (self.columns, self.givens))
        return Linear(-self.constant, columns, givens, [(j, i, -factor) for j, i, factor in self.products])


def linearise(expression: Expression, column_of: Mapping[int, int], given_of: Mapping[int, int]) -> Linear:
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


def _matrix(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> sparse.csr_array:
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
        self.constants = np.array([row.constant for row in rows])
        self.by_given = _matrix(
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

    def matrix(self, given: Array) -> sparse.csr_array:
        if not self.varying:
            return self.fixed
        matrix = copy.copy(self.fixed)  # many times quicker than the constructor, which checks the indices
        matrix.data = matrix.data.copy()
        matrix.data[self.varying_places] += self._products @ given
        return matrix


class AffineVectors:
    """Several vectors of the form  constants + by_given @ given,  all worked out in one product."""

    def __init__(self, parts: Sequence[tuple[Array, sparse.csr_array]]) -> None:
        self._constants = np.concatenate([constants for constants, _ in parts])
        by_given = sparse.vstack([matrix for _, matrix in parts], format="csr")
        self._changing = np.flatnonzero((np.diff(by_given.indptr) > 0) & np.isfinite(self._constants))
        self._by_given, self._bases = by_given[self._changing], self._constants[self._changing]
        ends = np.cumsum([len(constants) for constants, _ in parts]).tolist()
        self._parts = [slice(first, end) for first, end in zip([0, *ends], ends, strict=False)]

    def at(self, given: Array) -> list[Array]:
        values = self._constants.copy()
        values[self._changing] = self._bases + self._by_given @ given
        return [values[part] for part in self._parts]
