"""`mode: follow`: the schedule is a target, and the penalty is worked out afterwards."""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from hotstart_models.core.algebra import Block
from hotstart_models.core.component import Charge
from hotstart_models.core.setting import Array
from hotstart_models.core.window import Flows, Terms, Window, WindowInputs
from hotstart_models.settlement.component import KEY, BindingSchedule, Settlement


class FollowSchedule(Settlement):
    """The plant keeps to the schedule step by step, whatever the market price and the band."""

    def steer(self, window: Window, block: Block, output_mw: Terms) -> Flows:
        """follow:  output[t] - above[t] + below[t] = schedule[t], priced in the steps that have a schedule"""
        aim_mw = window.parameters(window.length, self._aim_mw)
        above_mw, below_mw = deviations(window, block, [output_mw], [aim_mw])
        return {"_above_mw": above_mw, "_below_mw": below_mw}

    def _aim_mw(self, now: WindowInputs) -> Array:
        binding: BindingSchedule = now.parts[KEY]
        aim_mw, bound = binding.ahead_mw(now.length), len(binding.schedule_mw)
        if self.spec.target_mw is not None:
            aim_mw[bound:] = np.broadcast_to(now.value(self.spec.target_mw), now.length)[bound:]
        return aim_mw

    def _is_priced(self, now: WindowInputs) -> NDArray[np.bool_] | bool:
        return self.spec.target_mw is not None or np.arange(now.length) < len(now.parts[KEY].schedule_mw)

    def charges(self) -> Sequence[Charge]:
        above, below = self.spec.follow_per_mwh(self.setting.shortfall_per_mwh)
        step_h = self.setting.step_h
        return [
            Charge(None, "_above_mw", self._is_priced, above * step_h),
            Charge(None, "_below_mw", self._is_priced, below * step_h),
        ]


def deviations(
    window: Window, block: Block, levels: Sequence[Terms], aims: Sequence[Terms]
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
