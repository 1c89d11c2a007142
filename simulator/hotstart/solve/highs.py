"""HiGHS, fed with arrays: one living relaxation, and branch and bound."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any, NamedTuple

import highspy
import numpy as np

from hotstart.solve.compiled import CompiledModel, Indices, Problem
from hotstart_models.core.setting import Array

_STATUS = highspy.HighsModelStatus
_FINAL = (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kTimeLimit)


def new_highs(problem: Problem, integers: Indices | None = None, **options: Any) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    integrality = np.zeros(len(problem.cost), dtype=np.int32)
    if integers is not None:
        integrality[integers] = 1
    matrix, row_wise, minimise = problem.matrix, 2, 1
    highs.passModel(
        *matrix.shape[::-1],
        matrix.nnz,
        row_wise,
        minimise,
        problem.offset,
        problem.cost,
        problem.lower,
        problem.upper,
        problem.row_lower,
        problem.row_upper,
        matrix.indptr[:-1],
        matrix.indices,
        matrix.data,
        integrality,
    )
    return highs


class Relaxation:
    """The linear programme, kept in HiGHS from window to window.

    Each window starts from a basis that is handed in, never from what HiGHS happens to remember, so a resumed
    run breaks ties as an unbroken one does.
    """

    def __init__(self, model: CompiledModel) -> None:
        self._model = model
        self._highs: Any = None
        self._all_columns, self._all_rows = model.columns.later(0), model.rows.later(0)
        self._coefficients = np.zeros(0)

    def load(self, problem: Problem, basis: "Basis | None") -> None:
        varying = self._model.coefficients
        coefficients = problem.matrix.data[varying.varying_places]
        if self._highs is None or not np.array_equal(coefficients, self._coefficients):
            # Changing coefficients one by one is slower, and would leave the order of entries to chance.
            self._highs = new_highs(problem, simplex_scale_strategy=0)
            self._coefficients = coefficients
        else:
            highs, columns, rows = self._highs, self._all_columns, self._all_rows
            highs.clearSolver()
            highs.changeObjectiveOffset(problem.offset)
            highs.changeColsCost(len(columns), columns, problem.cost)
            highs.changeColsBounds(len(columns), columns, problem.lower, problem.upper)
            highs.changeRowsBounds(len(rows), rows, problem.row_lower, problem.row_upper)
        if basis is not None:
            self._highs.setBasis(basis.for_highs())

    def bound_columns(self, columns: Indices, lower: Array, upper: Array) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def solve(self) -> float:
        """The least objective; infinite if there is no solution."""
        highs = self._highs
        highs.run()
        if highs.getModelStatus() not in _FINAL:
            highs.clearSolver()
            highs.run()
        return highs.getObjectiveValue() if highs.getModelStatus() == _STATUS.kOptimal else np.inf

    def values(self) -> Array:
        return np.array(self._highs.getSolution().col_value)

    def row_duals(self) -> Array:
        return np.array(self._highs.getSolution().row_dual)

    def values_and_duals(self, problem: Problem) -> tuple[Array, Array]:
        """After many warm starts, HiGHS's values can drift off the rows unnoticed; a fresh factor mends them."""
        highs = self._highs
        solution = highs.getSolution()
        if not problem.is_satisfied_by(x := np.array(solution.col_value)):
            basis = highs.getBasis()
            highs.clearSolver()
            highs.setBasis(basis)
            self.solve()
            solution = highs.getSolution()
            x = np.array(solution.col_value)
        return x, np.array(solution.row_dual)

    def basis(self) -> "Basis":
        basis = self._highs.getBasis()
        return Basis(basis.col_status, basis.row_status)


class Basis(NamedTuple):
    columns: Any
    rows: Any

    def shifted(self, model: CompiledModel, steps: int) -> "Basis":
        columns, rows = (line.later(steps).tolist() for line in (model.columns, model.rows))
        # The extra index makes itemgetter return a tuple even for a single row.
        return Basis(itemgetter(*columns, 0)(self.columns)[:-1], itemgetter(*rows, 0)(self.rows)[:-1])

    def for_highs(self) -> Any:
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = self.columns, self.rows, True
        return basis

    def as_arrays(self) -> dict[str, Any]:
        return {
            f"basis_{name}": np.array([int(s) for s in part], np.int8)
            for name, part in self._asdict().items()
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "Basis":
        return cls(
            *([highspy.HighsBasisStatus(s) for s in arrays[f"basis_{n}"].tolist()] for n in cls._fields)
        )


class Search(NamedTuple):
    """The outcome of branch and bound."""

    x: Array | None
    bound: float
    hit_limit: bool


def branch_and_bound(
    problem: Problem,
    integers: Indices,
    absolute_gap: float,
    seconds: float,
    start: Array | None,
    **options: Any,
) -> Search:
    # Presolve has been seen to call feasible problems infeasible, so that verdict is checked without it.
    for presolve in ("choose", "off"):
        highs = new_highs(
            problem,
            integers,
            mip_rel_gap=0.0,
            mip_abs_gap=absolute_gap,
            time_limit=seconds,
            presolve=presolve,
            **options,
        )
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        highs.run()
        info, hit_limit = highs.getInfo(), highs.getModelStatus() == _STATUS.kTimeLimit
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            return Search(np.array(highs.getSolution().col_value), info.mip_dual_bound, hit_limit)
        if highs.getModelStatus() in (_STATUS.kTimeLimit, _STATUS.kSolutionLimit):
            break
    return Search(None, -np.inf, hit_limit)
