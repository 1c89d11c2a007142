"""The coarse plan's linear programme: one steady step for each slice, to which linking rows are added."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from hotstart.simulation.guidance.slices import Slices
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.highs import new_highs, run
from hotstart.solve.status import SolveStatus
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs
from hotstart_models.limits.meter import Meter
from hotstart_models.units.base import Unit

Positions = NDArray[np.int64]
#: Entries of a matrix: their rows, columns and factors.
Entries = tuple[ArrayLike, ArrayLike, ArrayLike]


class Solution(NamedTuple):
    x: Array
    #: By row: what raising its sides by one would cost.
    duals: Array


class CoarseLp:
    """A slice's columns stand for each of its steps, so their costs count once for every step."""

    def __init__(self, model: CompiledModel, slices: Slices, step: int, series: Mapping[str, Array]) -> None:
        self.slices, self.system = slices, model.system
        #: By a unit's name: the columns of its starts in the first slices.
        self._starts: dict[str, Positions] = {}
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
        sides = zip(*((p.row_lower, p.row_upper, p.lower, p.upper) for p in problems), strict=True)
        joined = dict(
            zip(("row_lower", "row_upper", "lower", "upper"), map(np.concatenate, sides), strict=True)
        )
        cost = np.concatenate([n * problem.cost for n, problem in zip(slices.size, problems, strict=True)])
        matrix = _diagonal([problem.matrix for problem in problems])
        self._highs = new_highs(problems[0]._replace(cost=cost, offset=0.0, matrix=matrix, **joined))
        self._flows = _diagonal([problem.flow_matrix for problem in problems])
        self._flow_count, self._integers = len(model.system.flow_names), model.integers

    def flow(self, units: Sequence[Unit], name: str) -> sparse.csr_array:
        """The matrix that gives each slice's sum of a flow, in each of its steps, over all copies of the units.

        Without their ramps, copies may share a block that have one each in the run, so they go by name.
        """
        names = dict.fromkeys(unit.name for unit in units)
        if name != "_starts":
            return self.flow_by_key([unit.key for unit in self.system.units if unit.name in names], name)
        starts = [self._starts[unit] for unit in names if unit in self._starts] or [np.zeros(0, np.int64)]
        rows = np.concatenate([np.arange(len(columns)) for columns in starts])
        shape = len(self.slices.size), self._highs.getNumCol()
        return sparse.csr_array((1 / self.slices.size[rows], (rows, np.concatenate(starts))), shape=shape)

    def flow_by_key(self, keys: Sequence[str], name: str) -> sparse.csr_array:
        firsts = np.arange(len(self.slices.size)) * self._flow_count
        rows = [own[name] for key in keys if name in (own := self.system.flow_rows[key])]
        nothing = sparse.csr_array((len(firsts), self._flows.shape[1]))
        return sum((self._flows[firsts + row] for row in rows), nothing)

    def metered(self, meter: Meter) -> sparse.csr_array:
        if meter.of_market:
            return meter.factor * self.flow_by_key(meter.keys, meter.flow)
        return meter.factor * self.flow(meter.units, meter.flow)

    def by_step(self, flow: sparse.csr_array, solution: Solution) -> Array:
        return (flow @ solution.x[: flow.shape[1]])[self.slices.of_step]

    def add_starts(self, name: str, cost: Array, copies: int) -> Positions:
        """Columns for a unit's starts in the first slices, which become its flow `_starts`."""
        self._starts[name] = self.add_columns(cost, copies)
        return self._starts[name]

    def add_columns(self, cost: Array, upper: float = np.inf) -> Positions:
        """New columns from zero up; returns their positions."""
        first, count, none = self._highs.getNumCol(), len(cost), np.zeros(0, dtype=np.int32)
        self._highs.addCols(count, cost, np.zeros(count), np.full(count, upper, float), 0, none, none, none)
        return first + np.arange(count)

    def add_rows(
        self, flows: sparse.csr_array, terms: Sequence[Entries], lower: ArrayLike, upper: ArrayLike
    ) -> Positions:
        """lower <= flows @ x + terms <= upper. Returns their positions."""
        first, count, entries = self._highs.getNumRow(), flows.shape[0], flows.tocoo()
        triples = [np.broadcast_arrays(*term) for term in [(entries.row, entries.col, entries.data), *terms]]
        rows, columns, factors = (np.concatenate(part) for part in zip(*triples, strict=True))
        matrix = sparse.csr_array((factors, (rows, columns)), shape=(count, self._highs.getNumCol()))
        sides = (np.broadcast_to(side, count).astype(float) for side in (lower, upper))
        self._highs.addRows(count, *sides, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        return first + np.arange(count)

    def is_integral(self, solution: Solution) -> bool:
        counts = solution.x[: self._flows.shape[1]].reshape(len(self.slices.size), -1)[:, self._integers]
        return bool(np.allclose(counts, counts.round(), rtol=0, atol=1e-6))

    def solve(self, objective: Sequence[sparse.csr_array] = (), idle: ArrayLike = ()) -> Solution | None:
        """The optimum; or else the least sum of some flows over all steps, with the columns `idle` at zero."""
        highs = self._highs
        if objective:
            cost, held = np.zeros(highs.getNumCol()), np.array(idle, dtype=np.int32)
            for flow in objective:
                cost[: flow.shape[1]] += self.slices.size @ flow
            highs = highspy.Highs()
            highs.passOptions(self._highs.getOptions())
            highs.passModel(self._highs.getLp())
            highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
            highs.changeColsBounds(len(held), held, *np.zeros((2, len(held))))
        if run(highs) is not SolveStatus.OPTIMAL:
            return None
        solution = highs.getSolution()
        return Solution(np.array(solution.col_value), np.array(solution.row_dual))


def _diagonal(blocks: Sequence[sparse.csr_array]) -> sparse.csr_array:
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
