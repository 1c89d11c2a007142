"""A site's structure, and one window of it with the links priced."""

import math

import numpy as np

from hotstart.solve.bookkeeping import Bookkeeper
from hotstart.solve.compiled import CompiledModel, Problem
from hotstart.solve.method import Declined
from hotstart.solve.piecewise.simplex import Tableau
from hotstart.solve.site.automaton import UnitAutomaton
from hotstart.solve.site.cost_to_go import costs_to_go, price_growth, sample_slopes
from hotstart.solve.site.dispatch import dispatch, write_commitments
from hotstart.solve.site.layout import Layout
from hotstart.solve.site.loading import FACTOR, INFLOW, KEPT, PricedWindow
from hotstart.solve.site.search import Guide, search
from hotstart.solve.site.states import Codes, MergedStates, SiteStates, move_costs
from hotstart.solve.site.step_costs import StepCosts, Workspace, update
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

_MOST_RUNNING_SETS, _MOST_SETS_BY_STEPS, _MOST_SUCCESSORS = 512, 100_000, 5_000
_PRICES = 24


class Site:
    """All that does not change from window to window, and the steps' costs, which seldom do."""

    def __init__(self, model: CompiledModel) -> None:
        commitments = model.commitment_blocks
        if not commitments:
            raise Declined("no unit is started or stopped")
        self._check_sets(math.prod(commitment.count + 1 for commitment in commitments), model)
        self.model, layout = model, Layout(model)
        self.programmes, self.links, self.stepless = layout.programmes, layout.links, layout.stepless
        self._store_rows, self._store_entries = layout.store_rows, layout.store_entries()
        self.automata = [UnitAutomaton(*each) for each in zip(commitments, layout.terms, strict=True)]
        self._check_sets(math.prod(len(automaton.settings) for automaton in self.automata), model)
        successors = math.prod(np.bincount(automaton.arcs[:, 0]).max().item() for automaton in self.automata)
        # The search holds a state's code in a float, and multiplies it for a hash.
        if successors > _MOST_SUCCESSORS or math.prod(len(a.setting_of) for a in self.automata) > 2**31:
            raise Declined("the units have too many states together")
        self.states, self.successors = SiteStates(self.automata), np.empty((successors, 4))
        self.bookkeepers = [Bookkeeper(commitment) for commitment in commitments]
        self.work = Workspace.empty(self.programmes)
        self.tableau = Tableau.empty(*self.work.matrix.shape)
        self.costs = StepCosts.empty(self.programmes, len(self.states.term_values))
        self._merged: dict[int, MergedStates] = {}

    @staticmethod
    def _check_sets(running_sets: int, model: CompiledModel) -> None:
        if running_sets > _MOST_RUNNING_SETS:
            raise Declined(f"the units can run in more than {_MOST_RUNNING_SETS} combinations")
        if max(running_sets, 8) * model.length > _MOST_SETS_BY_STEPS:
            raise Declined("the horizon is too long for so many units")

    def merged(self, most_states: int) -> MergedStates:
        if most_states not in self._merged:
            self._merged[most_states] = self.states.merged(most_states)
        return self._merged[most_states]

    def store(self, problem: Problem, steps: int) -> Array:
        """By (KEPT, INFLOW or FACTOR, step). Without a store the level is always zero."""
        store = np.ones((3, steps))
        store[INFLOW] = 0
        if len(self._store_rows):
            own, earlier = self._store_entries
            store[FACTOR] = problem.matrix.data[own[:steps]]
            if not store[FACTOR].all():
                raise Declined("a store's level drops out of its equation")
            store[KEPT, 1:] = -problem.matrix.data[earlier[: steps - 1]] / store[FACTOR, 1:]
            store[INFLOW] = problem.row_lower[self._store_rows[:steps]] / store[FACTOR]
            if store[KEPT].max() > 1 or store[KEPT].min() <= 0 or store[KEPT].prod() < 1e-6:
                raise Declined("a store gains by itself, or loses all within a window")
        return store


class RelaxedSite:
    """The window with its links priced rather than kept. Whatever the multipliers, it costs no more."""

    def __init__(
        self, site: Site, now: WindowInputs, problem: Problem, multipliers: Array, prices: Array
    ) -> None:
        """`multipliers` is by row. `prices` are guesses at what stored energy is worth."""
        self._site, self._now, self.prices = site, now, prices
        self._window, self._offset = _priced(site, problem, multipliers, now.active)
        self._slots = (np.arange(2 * now.step, 2 * (now.step + now.active)) % (2 * now.length)).astype(
            np.int32
        )
        term_values, window = site.states.term_values, self._window
        if not np.isfinite(self._offset) or not update(
            site.programmes, window, term_values, self._slots, site.work, site.tableau, site.costs
        ):
            raise Declined("a step's dispatch is unbounded, infeasible or too intricate")
        self._move_cost = move_costs(site.states.moves, window.cost, window.lower, window.upper, now.active)
        strides = site.states.true.strides.tolist()
        self._initial = sum(
            unit.initial(now) * stride for unit, stride in zip(site.automata, strides, strict=True)
        )
        self._growth = price_growth(window.store)
        self._guides: dict[int, Guide] = {}

    def search(self, most_states: int, width: int, cutoff: float) -> tuple[Codes, float, float]:
        """A path, its cost (infinite if none below the cutoff was found), and a bound."""
        site, guide = self._site, self._guide(most_states)
        arrays = (site.costs, self._slots, self._window.store, self._move_cost, site.successors)
        path, cost, bound = search(
            site.states.true, guide, *arrays, self._initial, width, cutoff - self._offset
        )
        return path, cost + self._offset, bound + self._offset

    def solution(self, path: Codes) -> tuple[Array, Array | None]:
        """All columns and the duals. Without duals only the commitments hold: a link left no dispatch."""
        site, window = self._site, self._window
        x, duals, prices = np.zeros(len(window.cost)), np.zeros(len(window.row_lower)), np.zeros(len(path))
        x[site.stepless] = np.clip(0.0, window.lower[site.stepless], window.upper[site.stepless])
        write_commitments(site.states.true, site.states.moves, self._move_cost, self._initial, path, x)
        for bookkeeper in site.bookkeepers:
            bookkeeper.fill(x, self._now)
        if not dispatch(
            site.programmes, window, site.costs, self._slots, path, site.work, site.tableau, x, duals, prices
        ):
            return x, None
        self.prices = prices / self._growth
        return x, duals

    def _guide(self, most_states: int) -> Guide:
        site, merged = self._site, self._site.merged(most_states)
        if (size := len(merged.running_set)) not in self._guides:
            prices = np.outer(self._growth, self._trial_prices())
            lines = np.empty((len(prices), size, prices.shape[1]))
            costs_to_go(merged, site.costs, self._slots, self._window.store, self._move_cost, prices, lines)
            self._guides[size] = Guide(merged.code_of, prices, lines)
        return self._guides[size]

    def _trial_prices(self) -> Array:
        slopes = np.sort(sample_slopes(self._site.costs, self._slots, self._growth))
        if not len(slopes):
            return np.zeros(1)
        known = np.unique(self.prices.astype(np.float32))
        known = _spread(known, 8)
        return np.unique(np.concatenate([[0.0], known, _spread(slopes, _PRICES - 1 - len(known))]))


def _spread(rising: Array, count: int) -> Array:
    """At most so many values, evenly by rank, with the least and the greatest among them."""
    return rising if len(rising) <= count else rising[np.arange(count) * (len(rising) - 1) // (count - 1)]


def _priced(site: Site, problem: Problem, duals: Array, steps: int) -> tuple[PricedWindow, float]:
    """The window's numbers, and what their costs leave out of the objective."""
    multipliers, cost, offset = np.zeros(len(duals)), problem.cost, problem.offset
    if len(rows := site.links[duals[site.links] != 0]):
        sides = np.where(duals[rows] > 0, problem.row_lower[rows], problem.row_upper[rows])
        rows, sides = rows[np.isfinite(sides)], sides[np.isfinite(sides)]
        multipliers[rows] = duals[rows]
        cost, offset = cost - multipliers @ problem.matrix, offset + float(duals[rows] @ sides)
    if len(site.stepless):
        columns = site.stepless[np.abs(cost[site.stepless]) > 1e-7]
        offset += float(
            cost[columns] @ np.where(cost[columns] > 0, problem.lower[columns], problem.upper[columns])
        )
    matrix, store = problem.matrix, site.store(problem, steps)
    sides_and_bounds = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    return PricedWindow(
        matrix.indptr, matrix.indices, matrix.data, *sides_and_bounds, cost, multipliers, store
    ), offset
