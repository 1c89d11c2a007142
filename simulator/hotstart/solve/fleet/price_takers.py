"""The programme for units that share nothing."""

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.fleet.paths import best_paths, price_multipliers
from hotstart.solve.fleet.programme import DynamicProgramme, Notes
from hotstart.solve.fleet.reduction import Reduced


class PriceTakers(DynamicProgramme):
    """Unlimited markets leave each unit on its own, so its best path is exact."""

    def improve(self, attempt: Attempt, reduced: Reduced, notes: Notes) -> Notes:
        multipliers, rest = price_multipliers(reduced.stages, reduced.fleet, np.zeros(attempt.now.active))
        cost, paths, _ = best_paths(self.automaton, reduced.fleet, multipliers)
        if np.isfinite(bound := reduced.offset + rest.sum() + cost):
            attempt.raise_bound(bound)
            self.offer(attempt, reduced, paths)
        return {}
