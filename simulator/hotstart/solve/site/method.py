"""What the method does in each window: ever more, until the gap is proven or its effort is spent."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hotstart.solve import ladder
from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.method import Notes
from hotstart.solve.site.automaton import COOLING, MINIMUM_TIMES, START_TYPES
from hotstart.solve.site.plans import Plans
from hotstart.solve.site.relaxed_site import Detail, RelaxedSite, Site
from hotstart.solve.site.search import Guide
from hotstart_models.core.setting import Array


class Effort(NamedTuple):
    detail: Detail
    #: Of each search under that bound, in turn.
    widths: tuple[int, ...]


#: A search takes about as long as its bound does, or a few times that.
EFFORTS = (
    Effort(Detail(START_TYPES, 256, 24), (6, 50)),
    Effort(Detail(COOLING, 700, 48), (20, 400)),
    Effort(Detail(MINIMUM_TIMES, 1_500, 64), (100, 3_000)),
)


class SiteMethod:
    def __init__(self, model: CompiledModel) -> None:
        self._site = Site(model)

    def improve(self, attempt: Attempt, notes: Notes) -> Notes:
        site = self._site
        plans, best, most = Plans(site, attempt, notes), None, -np.inf
        for duals in self._duals(attempt, plans):
            relaxed = RelaxedSite(site, attempt.now, attempt.problem, duals)
            least = self._search(attempt, relaxed, plans)
            if best is None or least > most or attempt.is_proven():
                best, most = relaxed.multipliers, least
            if attempt.is_done() or least >= attempt.enough():
                break
        assert best is not None
        return plans.notes(best)

    def _duals(self, attempt: Attempt, plans: Plans) -> Iterator[Array]:
        """Prices for the links, the cheapest to come by first."""
        yield plans.last_multipliers
        if not len(self._site.links):
            return
        if (duals := plans.take_duals()) is not None:
            yield duals
        ladder.take_if_whole(attempt)
        if not attempt.is_done():
            yield attempt.relaxed_duals
            if (duals := plans.take_duals()) is not None:
                yield (duals + attempt.relaxed_duals) / 2

    @staticmethod
    def _search(attempt: Attempt, relaxed: RelaxedSite, plans: Plans) -> float:
        """Returns the cost of the cheapest path found. Below `enough` it shows that these prices prove nothing."""
        least, is_first = np.inf, True
        for guide, width in _searches(relaxed, plans):
            path, cost, bound = relaxed.search(guide, width, attempt.enough() if width > 20 else least)
            attempt.raise_bound(bound)
            if is_first and plans.held_steps and bound < cost - attempt.allowed_excess():
                other = relaxed.continuation(guide, width, cost, plans.last.x, plans.held_steps)
                path, cost = other if other[1] < cost else (path, cost)
            if cost < least and not attempt.is_proven():
                least = cost
                plans.offer(relaxed, path, cost)
            if (
                attempt.is_done()
                or least < attempt.enough() < np.inf
                or (attempt.best is None and least < np.inf)
            ):
                break
            is_first = False
        return least


def _searches(relaxed: RelaxedSite, plans: Plans) -> Iterator[tuple[Guide, int]]:
    for detail, widths in EFFORTS:
        guide = relaxed.guide(detail, plans.prices)
        for width in widths:
            yield guide, width
