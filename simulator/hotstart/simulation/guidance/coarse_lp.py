"""The coarse plan's linear programme: one steady step for each slice, to which linking rows are added."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from hotstart.simulation.guidance.slices import Slices
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.highs import new_highs
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs


class Solution(NamedTuple):
    x: Array
    #: By row: what raising its sides by one would cost.
    duals: Array


class CoarseLp:
    """A slice's columns stand for each of its steps, so their costs count once for every step."""

    def __init__(self, model: CompiledModel, slices: Slices, step: int, series: Mapping[str, Array]) -> None:
        self.slices, self._flow_rows = slices, model.system.flow_rows
        means, parts = (
            {name: slices.means(v) for name, v in series.items()},
            model.system.initial_state().parts,
        )
        problems = [
            model.problem(
                WindowInputs(step + typical, 1, 1, parts, {n: v[j : j + 1] for n, v in means.items()})
            )
            for j, typical in enumerate(slices.typical.tolist())
        ]
        joined = {
            side: np.concatenate([getattr(problem, side) for problem in problems])
            for side in ("row_lower", "row_upper", "lower", "upper")
        }
        self.cost = np.concatenate(
            [n * problem.cost for n, problem in zip(slices.size, problems, strict=True)]
        )
        matrix = _diagonal([problem.matrix for problem in problems])
        self._highs = new_highs(problems[0]._replace(cost=self.cost, offset=0.0, matrix=matrix, **joined))
        self._flows = _diagonal([problem.flow_matrix for problem in problems])
        self._flow_count, self._integers = len(model.system.flow_names), model.integers

    def flow(self, keys: Sequence[str], name: str) -> Any:
        """The matrix that gives each slice's sum of a flow over some components."""
        firsts = np.arange(len(self.slices.size)) * self._flow_count
        rows = [self._flow_rows[key][name] for key in keys if name in self._flow_rows.get(key, ())]
        return sum(
            (self._flows[firsts + row] for row in rows), sparse.csr_array((len(firsts), len(self.cost)))
        )

    def add_columns(self, cost: Array, upper: Any = np.inf) -> Any:
        """New columns from zero up; returns their positions."""
        first, count, none = self._highs.getNumCol(), len(cost), np.zeros(0, dtype=np.int32)
        self._highs.addCols(count, cost, np.zeros(count), np.full(count, upper, float), 0, none, none, none)
        return first + np.arange(count)

    def add_rows(self, flows: Any, terms: Sequence[tuple[Any, Any, Any]], lower: Any, upper: Any) -> Any:
        """lower <= flows @ x + terms <= upper, with terms as (rows, columns, factors). Returns their positions."""
        first, count, entries = self._highs.getNumRow(), flows.shape[0], flows.tocoo()
        triples = [np.broadcast_arrays(*term) for term in [(entries.row, entries.col, entries.data), *terms]]
        rows, columns, factors = (np.concatenate(part) for part in zip(*triples, strict=True))
        matrix = sparse.csr_array((factors, (rows, columns)), shape=(count, self._highs.getNumCol()))
        sides = (np.broadcast_to(side, count).astype(float) for side in (lower, upper))
        self._highs.addRows(count, *sides, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        return first + np.arange(count)

    def is_integral(self, solution: Solution) -> bool:
        counts = solution.x[: len(self.cost)].reshape(len(self.slices.size), -1)[:, self._integers]
        return bool(np.allclose(counts, counts.round(), rtol=0, atol=1e-6))

    def solve(self, cost: Array | None = None, idle: Any = ()) -> Solution | None:
        """The optimum; or the one for another `cost` of the slices' columns, with those `idle` held at zero."""
        highs = self._highs
        if cost is not None:
            highs = highspy.Highs()
            highs.passOptions(self._highs.getOptions())
            highs.passModel(self._highs.getLp())
            highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
            highs.changeColsBounds(len(idle), np.array(idle, dtype=np.int32), *np.zeros((2, len(idle))))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        return Solution(np.array(solution.col_value), np.array(solution.row_dual))


def _diagonal(blocks: Sequence[Any]) -> Any:
    """Blocks with one pattern of entries, along a diagonal. Far faster than `scipy.sparse.block_diag`."""
    first, shifts = blocks[0], np.arange(len(blocks))[:, None]
    columns, starts = first.indices + shifts * first.shape[1], first.indptr[:-1] + shifts * first.nnz
    return sparse.csr_array(
        (
            np.concatenate([b.data for b in blocks]),
            columns.ravel(),
            np.append(starts, len(blocks) * first.nnz),
        ),
        shape=(len(blocks) * first.shape[0], len(blocks) * first.shape[1]),
    )
