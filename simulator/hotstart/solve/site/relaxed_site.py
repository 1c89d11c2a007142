"""A site's structure, and one window of it with the links priced."""

import math
from typing import NamedTuple

import numpy as np

from hotstart.solve.bookkeeping import Bookkeeper
from hotstart.solve.compiled import CompiledModel, Problem
from hotstart.solve.method import Declined
from hotstart.solve.piecewise.simplex import Tableau
from hotstart.solve.site.automaton import UnitAutomaton, family_columns
from hotstart.solve.site.cost_to_go import costs_to_go, price_growth
from hotstart.solve.site.dispatch import dispatch, write_commitments
from hotstart.solve.site.layout import Layout
from hotstart.solve.site.loading import FACTOR, INFLOW, KEPT, PricedWindow
from hotstart.solve.site.peaks import find_peaks
from hotstart.solve.site.search import Guide, search
from hotstart.solve.site.states import Codes, MergedStates, SiteStates, move_costs
from hotstart.solve.site.step_costs import StepCosts, Workspace, update
from hotstart.solve.site.trial_prices import trial_prices
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

_MOST_RUNNING_SETS, _MOST_SETS_BY_STEPS, _MOST_SUCCESSORS = 512, 100_000, 5_000
#: The most numbers in the bound on the rest of a window, which keeps it under 50 MB.
_MOST_LINES = 6_000_000


class Detail(NamedTuple):
    """How closely the rest of the window is bounded."""

    #: One of the degrees in `automaton`.
    memory: int
    most_states: int
    prices: int


class Solution(NamedTuple):
    x: Array
    #: By row.
    duals: Array
    #: By step: what stored energy is worth.
    prices: Array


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
        self.peaks = find_peaks(model, self.links)
        #: By (column, step): the columns of the commitments.
        self.switches = np.vstack([family_columns(commitment) for commitment in commitments])
        self.switches = self.switches[self.switches[:, 0] >= 0]
        self._merged: dict[Detail, MergedStates] = {}

    @staticmethod
    def _check_sets(running_sets: int, model: CompiledModel) -> None:
        if running_sets > _MOST_RUNNING_SETS:
            raise Declined(f"the units can run in more than {_MOST_RUNNING_SETS} combinations")
        if max(running_sets, 8) * model.length > _MOST_SETS_BY_STEPS:
            raise Declined("the horizon is too long for so many units")

    def merged(self, detail: Detail) -> MergedStates:
        if detail not in self._merged:
            most_states = min(detail.most_states, _MOST_LINES // (self.model.length * detail.prices))
            self._merged[detail] = self.states.merged(detail.memory, most_states)
        return self._merged[detail]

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

    def __init__(self, site: Site, now: WindowInputs, problem: Problem, duals: Array) -> None:
        """`duals` is by row. Those of the links become the multipliers."""
        self._site, self._now = site, now
        self._window, self._offset = _priced(site, problem, duals, now.active)
        self.multipliers = self._window.multipliers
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

    def guide(self, detail: Detail, guesses: Array) -> Guide:
        """`guesses` are prices of stored energy by step, from a good plan."""
        site, merged = self._site, self._site.merged(detail)
        count = min(detail.prices, _MOST_LINES // (len(self._growth) * len(merged.running_set)))
        guesses = guesses / self._growth[: len(guesses)]
        prices = trial_prices(site.costs, self._slots, self._growth, guesses, count)
        lines = np.empty((len(prices), len(merged.running_set), prices.shape[1]))
        costs_to_go(merged, site.costs, self._slots, self._window.store, self._move_cost, prices, lines)
        return Guide(merged.code_of, prices, lines)

    def search(self, guide: Guide, width: int, cutoff: float) -> tuple[Codes, float, float]:
        """A path, its cost (infinite if none below the cutoff was found), and a bound."""
        return self._search(guide, self._move_cost, width, cutoff)

    def continuation(
        self, guide: Guide, width: int, cutoff: float, x: Array, steps: int
    ) -> tuple[Codes, float]:
        """Likewise a path and its cost, among those that have the commitments of `x` in so many steps."""
        window, columns = self._window, self._site.switches[:, :steps]
        lower, upper = window.lower.copy(), window.upper.copy()
        lower[columns] = np.maximum(lower[columns], x[columns])
        upper[columns] = np.minimum(upper[columns], x[columns])
        move_cost = move_costs(self._site.states.moves, window.cost, lower, upper, self._now.active)
        return self._search(guide, move_cost, width, cutoff)[:2]

    def _search(
        self, guide: Guide, move_cost: Array, width: int, cutoff: float
    ) -> tuple[Codes, float, float]:
        site = self._site
        arrays = (site.costs, self._slots, self._window.store, move_cost, site.successors)
        path, cost, bound = search(
            site.states.true, guide, *arrays, self._initial, width, cutoff - self._offset
        )
        return path, cost + self._offset, bound + self._offset

    def commitments(self, path: Codes) -> Array:
        """All columns, with the dispatch left at zero."""
        site, window = self._site, self._window
        x = np.zeros(len(window.cost))
        if len(site.stepless):
            x[site.stepless] = np.clip(0.0, window.lower[site.stepless], window.upper[site.stepless])
        write_commitments(site.states.true, site.states.moves, self._move_cost, self._initial, path, x)
        for bookkeeper in site.bookkeepers:
            bookkeeper.fill(x, self._now)
        return x

    def dispatch(self, path: Codes, solution: Solution, first_step: int = 0) -> bool:
        """Complete a solution that holds the path's commitments; False if a link leaves some step no dispatch."""
        site = self._site
        arrays = site.programmes, self._window, site.costs, self._slots, path
        return dispatch(*arrays, first_step, site.work, site.tableau, *solution)


def _priced(site: Site, problem: Problem, duals: Array, steps: int) -> tuple[PricedWindow, float]:
    """The window's numbers, and what their costs leave out of the objective."""
    multipliers, cost, offset, lower = np.zeros(len(duals)), problem.cost, problem.offset, problem.lower
    if site.peaks:
        duals, lower = duals.copy(), lower.copy()
        for peak in site.peaks:
            peak.tighten(problem, lower, duals, steps)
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
    sides_and_bounds = problem.row_lower, problem.row_upper, lower, problem.upper
    return PricedWindow(
        matrix.indptr, matrix.indices, matrix.data, *sides_and_bounds, cost, multipliers, store
    ), offset
