"""The dearest real prices of a system, read from its equations, which the prices of slacks must outweigh."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from pyomo.repn import generate_standard_repn

from hotstart_models.core.system import System
from hotstart_models.core.window import WindowInputs


class Dearest(NamedTuple):
    #: The most that a MWh of any one decision costs or earns.
    per_mwh: float
    #: The same for a decision that is no amount of energy, such as a start or a step online.
    per_decision: float


def dearest(system: System, peaks: Mapping[str, float]) -> Dearest:
    """With each series at its value in `peaks`. So curves, fuels, taxes and users' own kinds all count."""
    series = {name: np.array([value]) for name, value in peaks.items()}
    now = WindowInputs(0, 1, 1, system.initial_state().parts, series)
    window = system.build(1, now)
    money: dict[tuple[int, bool], float] = defaultdict(float)
    for component in system.components:
        for account, flow, price, factor in component.charges():
            if account and price and not callable(price) and (terms := window.flows[component.key].get(flow)):
                weight = abs(factor * (peaks[price] if isinstance(price, str) else price))
                linear = generate_standard_repn(terms[0])
                for variable, amount in zip(linear.linear_vars, linear.linear_coefs, strict=True):
                    is_energy = variable.parent_component().local_name.endswith(("_mw", "_mwh"))
                    money[id(variable), is_energy] += weight * abs(amount)
    per_mw, per_decision = (
        max((amount for (_, is_energy), amount in money.items() if is_energy == kind), default=0.0)
        for kind in (True, False)
    )
    return Dearest(per_mw / system.setting.step_h, per_decision)
