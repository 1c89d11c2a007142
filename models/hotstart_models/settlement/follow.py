"""`mode: follow`: the schedule is a target, and the penalty is worked out afterwards."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hotstart_models.core.component import Charge
from hotstart_models.core.setting import Array
from hotstart_models.core.window import Flows, Terms, Window, WindowInputs
from hotstart_models.settlement.component import KEY, BindingSchedule, Settlement

#: As shares of the price of unserved energy, which is at least 100 times any real price. So the schedule outranks
#: the market, while reserve, limits and final levels, at a tenth or more, outrank the schedule.
_SURPLUS_SHARE, _SHORTFALL_SHARE = 0.018, 0.09


class FollowSchedule(Settlement):
    """The plant keeps to the schedule step by step, whatever the market price and the band."""

    def steer(self, window: Window, block: Any, output_mw: Terms) -> Flows:
        """follow:  output[t] - above[t] + below[t] = schedule[t], priced in the steps that have a schedule"""
        aim_mw = window.parameters(window.length, self._aim_mw)
        above_mw, below_mw = deviations(window, block, [output_mw], [aim_mw])
        return {"_above_mw": above_mw, "_below_mw": below_mw}

    def _aim_mw(self, now: WindowInputs) -> Array:
        standing: BindingSchedule = now.parts[KEY]
        aim_mw, bound = standing.ahead_mw(now.length), len(standing.schedule_mw)
        if self.spec.target_mw is not None:
            aim_mw[bound:] = np.broadcast_to(now.value(self.spec.target_mw), now.length)[bound:]
        return aim_mw

    def _is_priced(self, now: WindowInputs) -> Any:
        return self.spec.target_mw is not None or np.arange(now.length) < len(now.parts[KEY].schedule_mw)

    def charges(self) -> Sequence[Charge]:
        follow, unserved, step_h = self.spec.follow, self.setting.shortfall_per_mwh, self.setting.step_h
        above = _SURPLUS_SHARE * unserved if follow.surplus_per_mwh is None else follow.surplus_per_mwh
        below = _SHORTFALL_SHARE * unserved if follow.shortfall_per_mwh is None else follow.shortfall_per_mwh
        return [
            Charge(None, "_above_mw", self._is_priced, above * step_h),
            Charge(None, "_below_mw", self._is_priced, below * step_h),
        ]


def deviations(
    window: Window, block: Any, levels: Sequence[Terms], aims: Sequence[Terms]
) -> tuple[Terms, Terms]:
    """How far the levels are above their aims in all, and how far below, by step."""
    rows = range(len(levels))
    block.above = pyo.Var(rows, window.steps, bounds=(0, None))
    block.below = pyo.Var(rows, window.steps, bounds=(0, None))
    block.follow = pyo.Constraint(
        rows, window.steps, rule=lambda b, r, t: levels[r][t] - b.above[r, t] + b.below[r, t] == aims[r][t]
    )
    above, below = (
        [sum(side[r, t] for r in rows) for t in window.steps] for side in (block.above, block.below)
    )
    return above, below
