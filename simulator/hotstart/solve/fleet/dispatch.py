"""The best dispatch of a whole window under given commitments, on the small programme that they leave."""

import highspy
import numpy as np
from scipy import sparse

from hotstart.solve.compiled import FEASIBILITY_TOLERANCE, Indices, Problem, StepIndex
from hotstart.solve.fleet.automaton import Mask
from hotstart.solve.fleet.structure import FleetStructure
from hotstart.solve.highs import new_highs, run
from hotstart.solve.status import SolveStatus
from hotstart_models.core.setting import Array

_STATUSES = np.array([highspy.HighsBasisStatus.kNonbasic, highspy.HighsBasisStatus.kBasic], object)
_DEVEX, _DIVES = 1, 8


def _later_among(index: StepIndex, members: Indices, steps: int) -> Indices:
    """For each member, the position of its twin that many steps on; its own where that is no member."""
    twins = index.later(steps)[members]
    places = np.minimum(np.searchsorted(members, twins), len(members) - 1)
    return np.where(members[places] == twins, places, np.arange(len(members)))


class WindowDispatch:
    """It starts from the basis that is handed in, never from what HiGHS remembers of another window."""

    def __init__(self, structure: FleetStructure) -> None:
        self._model = model = structure.model
        matrix = model.coefficients.fixed
        self._columns = np.flatnonzero(~structure.is_committed).astype(np.int32)
        places = sparse.csr_array((np.arange(1, matrix.nnz + 1), matrix.indices, matrix.indptr), matrix.shape)
        places = places[:, self._columns]
        sizes = np.diff(places.indptr)
        #: Rows with one column left are only bounds.
        self._rows, self._bounds = np.flatnonzero(sizes > 1), np.flatnonzero(sizes == 1)
        self._places, singles = places[self._rows], places[self._bounds]
        self._bounded, self._bound_places = singles.indices, singles.data - 1
        self._choices = np.flatnonzero(np.isin(self._columns, model.integers)).astype(np.int32)
        self._highs: highspy.Highs | None = None
        self._matrix = self._by_column = self._places
        self._basis: Mask | None = None
        self._is_fresh = True

    def open_window(self, basis: Mask | None, shift: int) -> None:
        """`basis` says which columns, and then rows, were basic `shift` steps before."""
        if basis is not None:
            columns = _later_among(self._model.columns, self._columns, shift)
            basis = basis[
                np.append(columns, len(columns) + _later_among(self._model.rows, self._rows, shift))
            ]
        self._basis, self._is_fresh = basis, True

    def basis(self) -> Mask:
        assert self._highs is not None
        is_basic, basic = (
            np.zeros(len(self._columns) + len(self._rows), bool),
            self._highs.getBasicVariables()[1],
        )
        is_basic[np.where(basic < 0, len(self._columns) - 1 - basic, basic)] = True
        return is_basic

    def solve(self, problem: Problem, x: Array) -> Array | None:
        """Fill in the other columns of `x`, which are zero. Returns the duals by row, or None if it finds none."""
        taken = problem.matrix @ x
        entries = problem.matrix.data[self._bound_places]
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = [(side - taken)[self._bounds] / entries for side in (problem.row_lower, problem.row_upper)]
        floors = np.where(entries == 0, -np.inf, np.minimum(*ends))
        caps = np.where(entries == 0, np.inf, np.maximum(*ends))
        lower, upper = problem.lower[self._columns], problem.upper[self._columns]
        np.maximum.at(lower, self._bounded, floors)
        np.minimum.at(upper, self._bounded, caps)
        if (lower > upper + FEASIBILITY_TOLERANCE).any():
            return None
        reduced = self._load(problem, taken, np.minimum(lower, upper), upper)
        if (found := self._dive(reduced)) is None:
            return None
        x[self._columns], duals = found[0], np.zeros(len(taken))
        duals[self._rows] = found[1]
        net_cost = (reduced.cost - self._by_column @ found[1])[self._bounded]
        binds = np.where(net_cost > 0, floors > problem.lower[self._columns[self._bounded]], caps < np.inf)
        binds &= np.where(net_cost > 0, floors >= lower[self._bounded], caps <= upper[self._bounded])
        first = np.flatnonzero(binds)[np.unique(self._bounded[binds], return_index=True)[1]]
        duals[self._bounds[first]] = net_cost[first] / entries[first]
        return duals

    def _load(self, problem: Problem, taken: Array, lower: Array, upper: Array) -> Problem:
        places, values = self._places, problem.matrix.data[self._places.data - 1]
        if self._highs is None or not np.array_equal(values, self._matrix.data):
            self._matrix = sparse.csr_array((values, places.indices, places.indptr), places.shape)
            self._highs, self._by_column = None, self._matrix.T.tocsr()
        reduced = problem._replace(
            cost=problem.cost[self._columns],
            matrix=self._matrix,
            row_lower=(problem.row_lower - taken)[self._rows],
            row_upper=(problem.row_upper - taken)[self._rows],
            lower=lower,
            upper=upper,
        )
        columns, rows = (np.arange(size, dtype=np.int32) for size in places.shape[::-1])
        if self._highs is None:
            options = {"simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": _DEVEX}
            self._highs = new_highs(reduced, None, presolve="off", **options)
        highs = self._highs
        if self._is_fresh:
            highs.clearSolver()
            highs.changeColsCost(len(columns), columns, reduced.cost)
        highs.changeColsBounds(len(columns), columns, lower, upper)
        highs.changeRowsBounds(len(rows), rows, reduced.row_lower, reduced.row_upper)
        if self._is_fresh and self._basis is not None:
            basis, statuses = highspy.HighsBasis(), _STATUSES[self._basis.view(np.int8)].tolist()
            basis.col_status, basis.row_status, basis.alien = (
                statuses[: len(columns)],
                statuses[len(columns) :],
                True,
            )
            highs.setBasis(basis)
        self._is_fresh = False
        return reduced

    def _dive(self, reduced: Problem) -> tuple[Array, Array] | None:
        """Solve with the other integers relaxed, and again with those fixed that cannot be rounded for nothing."""
        highs, choices = self._highs, self._choices
        assert highs is not None
        for dives_left in range(_DIVES, -1, -1):
            if run(highs) is not SolveStatus.OPTIMAL:
                return None
            solution = highs.getSolution()
            x = np.array(solution.col_value)
            if not len(stuck := self._round_freely(reduced, x)):
                return x, np.array(solution.row_dual)
            stuck = stuck if dives_left > 1 else choices
            highs.changeColsBounds(len(stuck), stuck, np.rint(x[stuck]), np.rint(x[stuck]))
        return None

    def _round_freely(self, reduced: Problem, x: Array) -> Indices:
        """Round the integers that cost nothing, where their rows allow it. Returns those still fractional."""
        choices = self._choices
        for rounded in (np.floor, np.ceil):
            is_open = np.abs(x[choices] - np.rint(x[choices])) > 1e-9
            if len(open_ := choices[is_open & (reduced.cost[choices] == 0)]):
                tried = x.copy()
                tried[open_] = rounded(x[open_])
                rows = reduced.matrix @ tried
                is_broken = np.maximum(reduced.row_lower - rows, rows - reduced.row_upper) > 1e-7
                fits = open_[(abs(self._by_column) @ (1.0 * is_broken))[open_] == 0]
                x[fits] = tried[fits]
        is_open = np.abs(x[choices] - np.rint(x[choices])) > 1e-9
        x[choices[~is_open]] = np.rint(x[choices[~is_open]])
        return choices[is_open]
