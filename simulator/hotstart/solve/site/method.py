"""What the method does in each window: ever more, until the gap is proven or its effort is spent."""

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.method import Notes
from hotstart.solve.site.relaxed_site import RelaxedSite, Site
from hotstart_models.core.setting import Array


class SiteMethod:
    #: The most merged states of the bound, and the width of the search.
    EFFORTS = ((64, 6), (64, 60), (600, 600), (600, 6_000))
    #: How often the links are priced in one window.
    PRICINGS = 4

    def __init__(self, model: CompiledModel) -> None:
        self._site = Site(model)

    def improve(self, attempt: Attempt, notes: Notes) -> Notes:
        site, now = self._site, attempt.now
        multipliers, prices = self._last_multipliers(attempt, notes), notes.get("prices", np.zeros(0))
        for pricing in range(self.PRICINGS):
            relaxed = RelaxedSite(site, now, attempt.problem, multipliers, prices)
            duals, prices = self._search(attempt, relaxed), relaxed.prices
            if attempt.is_done() or not len(site.links):
                break
            multipliers = attempt.relax().duals if duals is None or pricing == 1 else duals
            if attempt.is_done():
                break
        return {"step": np.array(now.step), "prices": prices, "multipliers": multipliers[site.links]}

    def _last_multipliers(self, attempt: Attempt, notes: Notes) -> Array:
        """By row, and moved on in time. A link that has never bound is simply left out."""
        model, multipliers = self._site.model, np.zeros(len(self._site.model.row_lower))
        shift = attempt.now.step - int(notes["step"]) if notes else -1
        if 0 <= shift < model.length and len(notes["multipliers"]) == len(self._site.links):
            multipliers[self._site.links] = notes["multipliers"]
            return multipliers[model.rows.later(shift)]
        return multipliers

    def _search(self, attempt: Attempt, relaxed: RelaxedSite) -> Array | None:
        """Returns the duals of the best path's dispatch, if it took HiGHS to find that."""
        least, duals = np.inf, None
        for most_states, width in self.EFFORTS:
            path, cost, bound = relaxed.search(most_states, width, min(least, attempt.enough()))
            attempt.raise_bound(bound)
            if cost < least and not attempt.is_proven():
                least, duals = cost, self._offer(attempt, relaxed, path, cost)
            is_exhausted = bound >= least - 0.5 * attempt.allowed_excess() and attempt.enough() > least
            if attempt.is_done() or is_exhausted:
                break
        return duals

    @staticmethod
    def _offer(attempt: Attempt, relaxed: RelaxedSite, path: Array, cost: float) -> Array | None:
        x, duals = relaxed.solution(path)
        if duals is not None and attempt.offer(x, duals) and attempt.enough() <= cost + 1e-6:
            return None
        # A link binds, and HiGHS sees ahead where a dispatch step by step does not.
        return attempt.relaxation.solution()[1] if attempt.try_commitments(x) else None
