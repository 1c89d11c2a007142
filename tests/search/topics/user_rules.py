"""A user's own rule, which no fast method knows."""

from typing import Literal

import numpy as np
import pyomo.environ as pyo

from hotstart.extend import Charge, Rule, register

ORDER = 45
NOT_DRAWN = {
    "CaseSpec.extensions": "written on loading",
    "*.recorded": "a run ignores the record",
    "RecordedSpec.*": "likewise",
    "Forward.*": "a single run ignores scenarios",
}


@register
class TwoStepCap(Rule):
    """Output above a cap on any two steps together has a cost."""

    kind: Literal["two_step_cap"] = "two_step_cap"
    max_mw: float
    cost_per_mwh: float = 0

    def initial_state(self, setting):
        return (0.0,)

    def build(self, window, block):
        output = window.flow("power_mw")
        before = [*window.carried(1), *output]
        block.excess_mw = pyo.Var(window.steps, bounds=(0, None))
        block.cap = pyo.Constraint(
            window.steps, rule=lambda b, t: before[t] + output[t] <= self.max_mw + b.excess_mw[t]
        )
        return {"excess_mw": block.excess_mw, "_output_mw": output}

    def next_state(self, state, flows):
        return (flows["_output_mw"],)

    def charges(self, setting):
        return [Charge("excess_cost", "excess_mw", self.cost_per_mwh, setting.step_h)]

    def check(self, audit, name, columns):
        two_steps = np.convolve(audit.data.system["power_mw"], [1, 1])[:-1]
        audit.at_most("two_step_cap", name, two_steps, self.max_mw + columns["excess_mw"])


def draw(d):
    if d.units("thermal") and d.case.get("objective", "cost") == "cost" and d.maybe(0.4):
        keys = {"kind": "two_step_cap", "max_mw": d.tens(20, 120), "cost_per_mwh": d.choice([15, 200])}
        d.case["rules"] = {"own": keys}
