"""The programme for units that share a load."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.fleet.ascent import Dual, Tables, ascend, make_tables, merit_prices
from hotstart.solve.fleet.beam import search
from hotstart.solve.fleet.paths import follow, price_multipliers, switches_of
from hotstart.solve.fleet.programme import DynamicProgramme, Notes
from hotstart.solve.fleet.reduction import Reduced, Reduction
from hotstart_models.core.setting import Array


class SharedLoad(DynamicProgramme):
    """Units that share a load: a dual bound, and a beam search that the same multipliers guide."""

    #: Rounds of ascent and beam width. The effort rises until the gap is proven.
    EFFORTS = ((12, 40), (60, 300), (300, 2_500), (600, 20_000))
    #: The last plan is kept but for this many steps at its end, which the new steps may change.
    OPEN_STEPS = 6

    def __init__(self, reduction: Reduction) -> None:
        super().__init__(reduction)
        self.follows_relaxation = reduction.is_priced

    def improve(self, attempt: Attempt, reduced: Reduced, notes: Notes) -> Notes:
        stages, fleet = reduced.stages, reduced.fleet
        tables = make_tables(self.automaton, stages, fleet)
        shift = attempt.now.step - int(notes.get("step", 0))
        known = min(len(notes["switches"]) - shift, attempt.now.active) if notes and shift >= 0 else 0
        multipliers, prefix = self._first_multipliers(attempt, reduced, tables), None
        if known > 0:
            prefix = follow(
                self.automaton, fleet.initial, notes["switches"][shift:][: max(0, known - self.OPEN_STEPS)]
            )
            if not self.follows_relaxation:
                multipliers[:known] = notes["multipliers"][shift:][:known]
        best, least, lead = None, np.inf, 0.0
        for rounds, width in self._efforts(known / attempt.now.active):
            lead = lead or 1e-3 * self._size(reduced, multipliers)
            dual = ascend(
                self.automaton,
                stages,
                fleet,
                tables,
                multipliers,
                lead,
                attempt.enough() - reduced.offset,
                rounds,
            )
            if not np.isfinite(dual.bound):
                break
            multipliers = dual.multipliers
            paths, cost, bound = self._search(reduced, tables, dual, prefix, width, least)
            attempt.raise_bound(reduced.offset + bound)
            if paths is not None:
                best, least, prefix = paths, cost, None
                self.offer(attempt, reduced, paths)
            if attempt.is_done() or bound >= least - 1e-6 - attempt.allowed_excess():
                break
            lead = 0.5 * min(least - dual.bound, 10 * lead)
        if best is None:
            return {}
        switches = switches_of(self.automaton, fleet.initial, best)
        return {"step": np.array(attempt.now.step), "multipliers": multipliers, "switches": switches}

    def _efforts(self, known_share: float) -> Iterator[tuple[int, int]]:
        """A window that is mostly new starts further up, since little of the last one's work helps it."""
        first = 0 if known_share > 0.9 and not self.follows_relaxation else 1
        yield from self.EFFORTS[first:]

    def _first_multipliers(self, attempt: Attempt, reduced: Reduced, tables: Tables) -> Array:
        if self.follows_relaxation:
            prices = attempt.relax().duals[self.reduction.rows[: attempt.now.active]]
        else:
            prices = merit_prices(reduced.stages, reduced.fleet, tables)
        return price_multipliers(reduced.stages, reduced.fleet, prices)[0]

    @staticmethod
    def _size(reduced: Reduced, multipliers: Array) -> float:
        """Roughly what the window's load is worth, to size the first steps of the ascent."""
        typical_price = np.median(np.abs(multipliers[:, -1]))
        return max(float(typical_price * np.abs(reduced.stages.demand_mw).sum()), 1.0)

    def _search(
        self, reduced: Reduced, tables: Tables, dual: Dual, prefix: Any, width: int, least: float
    ) -> tuple[Any, float, float]:
        """Paths that cost less than `least` (or None), their cost, and a bound."""
        paths, cutoff, dropped = None, least - dual.bound, 0.0
        width = max(1, min(width, 30_000_000 // (len(tables.size) * len(reduced.fleet.initial))))
        nothing = np.zeros((0, len(reduced.fleet.initial)), np.int32)
        for begin in [nothing] if prefix is None or not len(prefix) else [prefix, nothing]:
            found, excess, dropped = search(
                self.automaton, reduced.fleet, tables, dual, begin, width, cutoff - 1e-7
            )
            if excess < cutoff:
                paths, cutoff = found, excess
        return paths, dual.bound + cutoff, dual.bound + max(0.0, min(dropped, cutoff))
