"""One window of a site with its links priced: the compiled loops, with their arguments at hand."""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices, Problem
from hotstart.solve.site.cost_to_go import costs_to_go, price_growth
from hotstart.solve.site.dispatch import dispatch, write_commitments
from hotstart.solve.site.loading import PricedWindow
from hotstart.solve.site.search import Guide, search
from hotstart.solve.site.states import Codes, States, move_costs
from hotstart.solve.site.step_costs import update
from hotstart.solve.site.structure import SiteStructure
from hotstart.solve.site.tallies import tallies_of
from hotstart.solve.site.trial_prices import trial_prices
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

#: A bound over more states than this has fewer prices in proportion, down to half.
_MANY_STATES = 700


class RelaxedSolution(NamedTuple):
    x: Array
    #: By row.
    duals: Array
    #: By step: what stored energy is worth.
    prices: Array


class RelaxedSite:
    @classmethod
    def of(
        cls, site: SiteStructure, now: WindowInputs, problem: Problem, duals: Array
    ) -> "RelaxedSite | None":
        """The links' `duals` become the multipliers. None if some step then has no least cost that can be traced."""
        window, offset = site.pricing.priced(problem, duals, now.active)
        slots = np.arange(2 * now.step, 2 * (now.step + now.active), dtype=np.int32) % (2 * now.length)
        room = site.work, site.tableau, site.costs
        if np.isfinite(offset) and update(site.programmes, window, site.states.term_values, slots, *room):
            return cls(site, now, window, offset, slots)
        return None

    def __init__(
        self, site: SiteStructure, now: WindowInputs, window: PricedWindow, offset: float, slots: Indices
    ) -> None:
        self._site, self._now, self._window, self._offset, self._slots = site, now, window, offset, slots
        self._move_cost = move_costs(site.states.moves, window.cost, window.lower, window.upper, now.active)
        self._tallies = tallies_of(site.limits, window, site.states.moves, site.joint_states)
        self._own_states = np.array([unit.initial(now) for unit in site.automata])
        self._initial = int(self._own_states @ site.states.true.strides)
        self._growth = price_growth(window.store)
        self.multipliers, self.is_counting = window.multipliers, self._tallies.terms.size > 0

    def guide(self, detail: int, most_prices: int, guesses: Array) -> Guide:
        """`guesses` are prices of stored energy by step, from a good plan."""
        site, merged = self._site, self._site.merged[detail]
        states = len(merged.running_set)
        count = min(most_prices, max(most_prices * _MANY_STATES // states, most_prices // 2))
        prices = trial_prices(site.costs, self._slots, self._growth, guesses, count)
        lines = np.empty((len(prices), states, prices.shape[1]))
        costs_to_go(merged, site.costs, self._slots, self._window.store, self._move_cost, prices, lines)
        return Guide(merged.code_of, prices, lines)

    def search(self, guide: Guide, width: int, cutoff: float) -> tuple[Codes, float, float]:
        """A path, its cost (infinite if none below the cutoff was found), and a bound."""
        return self._search(self._site.states.true, self._initial, guide, self._move_cost, width, cutoff)

    def continuation(self, guide: Guide, width: int, x: Array, steps: int) -> tuple[Codes, float]:
        """A path and its cost, among those that have the commitments of `x` in so many steps."""
        states, window, columns = self._site.states, self._window, self._site.switches[:, :steps]
        lower, upper = window.lower.copy(), window.upper.copy()
        lower[columns] = np.maximum(lower[columns], x[columns])
        upper[columns] = np.minimum(upper[columns], x[columns])
        move_cost = move_costs(states.moves, window.cost, lower, upper, self._now.active)
        return self._search(states.true, self._initial, guide, move_cost, width, np.inf)[:2]

    def merged_cost(self, guide: Guide, detail: int, width: int) -> float:
        """The cost of a good path through the guide's own states, which may break the rules that those forget."""
        site, merged = self._site, self._site.merged[detail]
        initial = int(merged.code_of[site.states.true.first_state[:-1] + self._own_states].sum())
        guide = guide._replace(code_of=merged.own_codes)
        return self._search(merged.states, initial, guide, self._move_cost, width, np.inf)[1]

    def _search(
        self, states: States, initial: int, guide: Guide, move_cost: Array, width: int, cutoff: float
    ) -> tuple[Codes, float, float]:
        site, offset = self._site, self._offset
        arrays = site.costs, self._slots, self._window.store, move_cost, self._tallies, site.successors
        path, cost, bound = search(states, guide, *arrays, initial, width, cutoff - offset)
        return path, cost + offset, bound + offset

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

    def dispatch(self, path: Codes, solution: RelaxedSolution, first_step: int = 0) -> bool:
        """Complete a solution that holds the path's commitments; False if a link leaves some step no dispatch."""
        site = self._site
        arrays = site.programmes, self._window, site.costs, self._slots, path
        return dispatch(*arrays, first_step, site.work, site.tableau, *solution)
