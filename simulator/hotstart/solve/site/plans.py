"""Turns paths into plans, by the cheapest means that is good enough, and carries the best to the next window."""

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.method import Notes
from hotstart.solve.site.relaxed_site import RelaxedSite, Solution
from hotstart.solve.site.search import Guide
from hotstart.solve.site.states import Codes
from hotstart.solve.site.structure import Site
from hotstart_models.core.setting import Array

#: The share of the last plan that is worth keeping. The rest was swayed by the end of its window.
_HELD_SHARE = 0.75
#: Of a plan's scale.
_RUINOUS_SHARE = 0.01
_CARRIED = ("plan", "cost", "duals", "prices", "multipliers")


class Plans:
    def __init__(self, site: Site, attempt: Attempt, notes: Notes) -> None:
        self._site, self._attempt = site, attempt
        model, now = site.model, attempt.now
        rows, columns = len(model.row_lower), len(model.lower)
        #: The last window's plan and multipliers, moved on in time, and for how many steps that plan is good.
        self.last = Solution(np.zeros(columns), np.zeros(rows), np.zeros(0))
        self.last_multipliers, self._held_steps = np.zeros(rows), 0
        self.last_scale = float(notes.get("scale", 0.0))
        self._last_cost = self.last.x
        if "plan" in notes:
            x, cost, duals, prices, multipliers = (np.asarray(notes[name], float) for name in _CARRIED)
            shift = now.step - int(notes["step"])
            self.last = self.last._replace(prices=prices[: now.active])
            if 0 <= shift < len(prices):
                later_rows, later_columns = model.rows.later(shift), model.columns.later(shift)
                self.last = Solution(x[later_columns], duals[later_rows], prices[shift:][: now.active])
                self.last_multipliers, self._last_cost = multipliers[later_rows], cost[later_columns]
                self._held_steps = int(_HELD_SHARE * len(self.last.prices))
        #: By step: what stored energy is worth in the best plan so far.
        self.prices = self.last.prices
        self._duals = self.last.duals
        self._exact_duals: Array | None = None

    def continuation(self, relaxed: RelaxedSite, guide: Guide, width: int) -> tuple[Codes, float]:
        """A path that keeps to the last plan's commitments for as long as those are good, and its cost."""
        if not self._held_steps:
            return np.zeros((0, 2), np.int64), np.inf
        return relaxed.continuation(guide, width, self.last.x, self._held_steps)

    def offer(self, relaxed: RelaxedSite, path: Codes, cost: float) -> None:
        """`cost` is the path's with the links priced; a plan far above it cannot be proven."""
        attempt, commitments = self._attempt, relaxed.commitments(path)
        fresh = Solution(commitments.copy(), np.zeros(len(self._duals)), np.zeros(len(path)))
        if relaxed.dispatch(path, fresh) and self._is_enough(fresh, cost):
            return
        # A link binds, which a dispatch step by step does not see coming. The last plan may have.
        steps = self._shared_steps(commitments)
        kept = self._with_last_dispatch(commitments, steps, len(path))
        if kept is not None and relaxed.dispatch(path, kept, steps) and self._is_enough(kept, cost):
            return
        best = attempt.best
        if attempt.try_commitments(fresh.x):
            duals = attempt.relaxation.solution()[1]
            self._duals = self._duals if attempt.best is best else duals
            # The duals of a plan that a link has ruined are those of a slack, and no guide to any other.
            if attempt.relaxation.objective() - cost < _RUINOUS_SHARE * attempt.scale():
                self._exact_duals = duals

    def _is_enough(self, solution: Solution, cost: float) -> bool:
        attempt, best = self._attempt, self._attempt.best
        if not attempt.offer(solution.x, solution.duals):
            return False
        if attempt.best is not best:
            self._duals, self.prices = solution.duals, solution.prices
        return attempt.enough() <= cost + 1e-6

    def _shared_steps(self, x: Array) -> int:
        """For how long the last plan's dispatch suits these commitments."""
        switches = self._site.switches[:, : len(self.last.prices)]
        is_same = (x[switches] == self.last.x[switches]).all(axis=0)
        return min(int(_HELD_SHARE * is_same.cumprod().sum()), self._held_steps)

    def _with_last_dispatch(self, commitments: Array, steps: int, active: int) -> Solution | None:
        """None if the costs have changed, since the last plan's marginal prices would then be wrong."""
        columns = self._site.programmes.columns[: 2 * steps, self._site.programmes.terms :]
        columns = columns[columns >= 0]
        if not steps or not np.array_equal(self._attempt.problem.cost[columns], self._last_cost[columns]):
            return None
        commitments[columns] = self.last.x[columns]
        return Solution(commitments, self.last.duals.copy(), np.resize(self.last.prices, active))

    def take_duals(self) -> Array | None:
        """Those of the latest dispatch that HiGHS has found, once."""
        duals, self._exact_duals = self._exact_duals, None
        return duals

    def notes(self, multipliers: Array) -> Notes:
        if (best := self._attempt.best) is None:
            return {}
        arrays = best.decisions, self._attempt.problem.cost, self._duals, self.prices, multipliers
        return dict(zip(_CARRIED, arrays, strict=True), step=np.array(best.step), scale=np.array(best.scale))
