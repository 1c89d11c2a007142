"""Keeps price takers within their limits: column generation for the prices, and branching on the commitments.

Each bound is that of the paths at some prices, so it is valid however the prices were found.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import Problem
from hotstart.solve.method import Declined, Notes
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.groups import Groups, NoPath
from hotstart.solve.takers.master import Blend, Pool, add_path, best_blend
from hotstart.solve.takers.tallies import Tallies, TallyProblem, close_accounts, set_duals
from hotstart_models.core.setting import Array

_MOST_PATHS, _MOST_PERIODS = 64, 24
#: A price first moves by at most this share of the smallest unit's cost for each of the limit's units.
_FIRST_MOVE, _MOVE_GROWTH = 0.1, 3.0
#: Shares of the allowed gap between a blend and the bound: within the first it is tried as a plan, and within
#: the second its prices are final.
_PROMISING, _SETTLED = 0.7, 0.15
_WHOLE = 1e-7


class _Branch(NamedTuple):
    bound: float
    #: Columns, each with a lower and an upper bound.
    cuts: tuple[tuple[int, float, float], ...]
    #: By period.
    prices: Array


class Limits:
    def __init__(self, groups: Groups, tallies: Tallies) -> None:
        self.groups, self.tallies, families = groups, tallies, groups.structure.families
        model = families.model
        self.pool = Pool.empty(_MOST_PATHS, len(model.lower), len(tallies.rows), model.length)
        #: By (family, step). Whether a unit runs comes first, since that settles its starts and stops.
        running = [int(model.columns.family[block.dispatchable[0]]) for block in model.commitment_blocks]
        self.switches = families.columns[[*running, *sorted(families.switches - set(running))]]

    def improve(self, attempt: Attempt, notes: Notes) -> Notes:
        search, last = _Search(self, attempt, float(notes.get("ramp_cost", 0.0))), notes.get("prices")
        tallies, firsts, _ = search.periods.T
        prices, shift = np.zeros(len(firsts)), attempt.now.step - int(notes.get("step", 0))
        if last is not None and shift >= 0:
            prices += last[tallies, np.minimum(firsts + shift, last.shape[1] - 1)]
        by_step = search.run(prices)[search.period_of]
        return {
            "step": np.array(attempt.now.step),
            "prices": by_step,
            "ramp_cost": np.array(search.ramp_cost),
        }


class _Search:
    def __init__(self, limits: Limits, attempt: Attempt, ramp_cost: float) -> None:
        self._limits, self._attempt, self.ramp_cost = limits, attempt, ramp_cost
        problem, steps, tallies = attempt.problem, attempt.now.active, limits.tallies
        rows = problem.row_lower, problem.matrix.indptr, problem.matrix.indices, problem.matrix.data
        self._window = TallyProblem(
            problem.cost, problem.lower, problem.upper, *rows, attempt.model.columns.step
        )
        carried = tallies.columns[:, :steps, 0]
        is_end = problem.lower[carried] == problem.upper[carried]
        is_end[:, -1] = True
        of_tally, lasts = is_end.nonzero()
        if len(lasts) > _MOST_PERIODS:
            raise Declined("a window holds too many periods of its limits")
        #: Each is its tally, its first step and its last.
        self.periods = np.empty((len(lasts), 3), np.int64)
        self.periods[:, 0], self.periods[:, 2] = of_tally, lasts
        self.periods[0, 1], self.periods[1:, 1] = 0, (lasts[:-1] + 1) % steps
        #: By (tally, step).
        self.period_of = (is_end.cumsum() - is_end.ravel()).reshape(is_end.shape)
        self._ends: Ints = is_end.any(axis=0).nonzero()[0]
        self._first_moves = _FIRST_MOVE * attempt.model.system.least_scale / tallies.step_amounts[of_tally]
        self._paths, self._scale, self._last_duals = 0, 0.0, np.zeros(0)

    def run(self, prices: Array) -> Array:
        """Offer the attempt plans and a bound, and return the prices at the root."""
        attempt, closed = self._attempt, list[float]()
        root, waiting = self._explore(_Branch(-np.inf, (), prices))
        closed += [] if waiting else [root.bound]
        while waiting and self._paths < _MOST_PATHS and attempt.seconds_left() > 0:
            branch, children = self._explore(waiting.pop())
            closed += [] if children else [branch.bound]
            waiting += children
        attempt.raise_bound(min([*closed, *(branch.bound for branch in waiting)]))
        return root.prices

    def _explore(self, branch: _Branch) -> tuple[_Branch, list[_Branch]]:
        """The branch with its best bound and prices, and its children if it has to be split."""
        attempt, problem, prices, moves = self._attempt, self._cut(branch), branch.prices, self._first_moves
        # A child begins with its parent's paths, since its parent's prices would only find one of them again.
        needs_path = not branch.cuts
        while self._paths < _MOST_PATHS and branch.bound < attempt.enough():
            if needs_path:
                bound = self._add_path(problem, prices, bool(branch.cuts))
                branch = _Branch(bound, branch.cuts, prices) if bound > branch.bound else branch
                if branch.bound >= attempt.enough() or bound == np.inf or np.isnan(bound):
                    break
            cost, blend = self._blend(branch)
            if np.isnan(cost):
                if needs_path:
                    break
                needs_path = True
                continue
            excess, allowed = cost - branch.bound - 1e-9 * abs(cost) - 1e-6, attempt.gap * self._scale
            is_settled, needs_path = excess <= _SETTLED * allowed, True
            if excess <= _PROMISING * allowed:
                values = blend.x[self._limits.switches]
                is_open = np.abs(values - np.rint(values)) > _WHOLE
                if not is_open.any():
                    self._offer(blend)
                elif is_settled or cost < attempt.enough():
                    return branch, self._children(branch, blend.x, is_open)
            if is_settled:
                break
            change = np.minimum(np.maximum(blend.prices - prices, -moves), moves)
            prices, moves = prices + change, np.where(np.abs(change) == moves, _MOVE_GROWTH * moves, moves)
        return branch, []

    def _blend(self, branch: _Branch) -> tuple[float, Blend]:
        """The best one, and its cost."""
        limits, problem = self._limits, self._attempt.problem
        allowed = np.ones((self._paths, len(self._ends)))
        for column, low, high in branch.cuts:
            values = limits.pool.x[: self._paths, column]
            allowed[(values < low) | (values > high), self._ends.searchsorted(self._window.step[column])] = 0
        is_mixed = np.zeros(self._attempt.now.active, np.bool_)
        blend = Blend(np.zeros(len(problem.cost)), np.zeros(len(self.periods)), is_mixed)
        cost = best_blend(limits.tallies, self._window, limits.pool, self.periods, self._ends, allowed, blend)
        return cost + problem.offset, blend

    def _cut(self, branch: _Branch) -> Problem:
        problem = self._attempt.problem
        if not branch.cuts:
            return problem
        lower, upper = problem.lower.copy(), problem.upper.copy()
        for column, low, high in branch.cuts:
            lower[column], upper[column] = max(lower[column], low), min(upper[column], high)
        return problem._replace(lower=lower, upper=upper)

    def _duals(self, prices: Array) -> Array:
        duals = np.zeros(len(self._window.sides))
        set_duals(self._limits.tallies, self._window, self.period_of, prices, duals)
        return duals

    def _add_path(self, problem: Problem, prices: Array, is_cut: bool) -> float:
        """Returns the bound at these prices: NaN if there is none."""
        limits, attempt, duals = self._limits, self._attempt, self._duals(prices)
        try:
            x, bound, self.ramp_cost, route = limits.groups.solve(problem, attempt.now, duals, self.ramp_cost)
        except NoPath:
            if not is_cut:
                raise
            return np.nan if limits.groups.structure.families.last_resorts else np.inf
        if not np.isfinite(bound):
            return np.nan
        add_path(limits.tallies, self._window, limits.pool, self._paths, x, route)
        self._scale = self._scale or attempt.model.scale(problem, problem.flows(x))
        self._paths, self._last_duals = self._paths + 1, duals
        return bound

    def _children(self, branch: _Branch, blend: Array, is_open: NDArray[np.bool_]) -> list[_Branch]:
        """Split in the middle of the longest open spell, which decides most. The nearer child is explored first."""
        family = is_open.any(axis=1).argmax()
        steps = is_open[family].nonzero()[0]
        spell = max(np.split(steps, (np.diff(steps) > 1).nonzero()[0] + 1), key=len)
        column = int(self._limits.switches[family, spell[len(spell) // 2]])
        below = float(np.floor(blend[column]))
        cuts = [(column, -np.inf, below), (column, below + 1, np.inf)]
        return [
            branch._replace(cuts=(*branch.cuts, cut)) for cut in cuts[:: 1 if blend[column] % 1 > 0.5 else -1]
        ]

    def _offer(self, blend: Blend) -> None:
        """A blend keeps the rows, but between two points of a curve it lies off the curve."""
        limits, attempt, x = self._limits, self._attempt, blend.x.copy()
        problem, now, (mixed,) = attempt.problem, attempt.now, blend.is_mixed.nonzero()
        x[attempt.model.integers] = np.rint(x[attempt.model.integers])
        is_on_curves = not len(mixed) or limits.groups.choose_again(
            problem, now, self._duals(blend.prices), mixed, blend.x, x
        )
        close_accounts(limits.tallies, self._window, now.active, x)
        limits.groups.add_bookkeeping(x, now)
        if not (is_on_curves and attempt.offer(x, self._last_duals)):
            attempt.try_commitments(x)
        self._scale = attempt.scale() if attempt.best else self._scale
