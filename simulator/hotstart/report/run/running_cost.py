"""What a MWh from each of the largest generators costs in each step, to set beside its price."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hotstart.case.assembly import make_system
from hotstart.errors import InputError
from hotstart.report import words
from hotstart.run_data import RunData
from hotstart.simulation.policies.heuristics.blocks import Blocks
from hotstart.simulation.policies.heuristics.machines import HEAT, POWER, committed_generators, machines
from hotstart_models.core.window import WindowInputs

_MOST_UNITS = 3


class RunningCost(NamedTuple):
    unit: str
    per_mwh: np.ndarray
    credits_heat: bool


def running_costs(data: RunData) -> Iterator[RunningCost]:
    """cost = the least, over its operating points, of (an hour there - its heat * the price of heat) / its power

    It comes from the case, not from the dispatch, so it is there for the steps in which a unit stood still.
    """
    case = data.case
    if case.spec.market is None or case.spec.objective != "cost":
        return
    try:
        system = Blocks(case, make_system(case), every_start_hot=False).system
    except InputError:  # a user's own kind or rule, whose code is not here
        return
    whole_run = WindowInputs(0, case.grid.steps, case.grid.steps, system.initial_state().parts, case.series)
    generators = {m.unit.name: m for m in committed_generators(machines(system, whole_run))}
    for name in sorted(generators, key=lambda name: -generators[name].net_mw[:, POWER].max())[:_MOST_UNITS]:
        machine = generators[name]
        points = machine.net_mw[:, POWER] > 0
        power_mw, heat_mw = (machine.net_mw[points, carrier][:, None] for carrier in (POWER, HEAT))
        credit = np.where(heat_mw > 0, heat_mw * _heat_value_per_mwh(data), 0.0)
        per_mwh = (machine.cost_per_h[points, : data.steps] - credit) / power_mw
        yield RunningCost(name, per_mwh.min(axis=0), bool((heat_mw > 0).any()))


def _heat_value_per_mwh(data: RunData) -> np.ndarray:
    """Where heat is unserved or surplus, its marginal price is the artificial one, and is left out."""
    quantity, nothing = "marginal_heat_price_per_mwh", np.zeros(data.steps)
    slack_mw = data.system.get("unserved_heat_mw", nothing) + data.system.get("surplus_heat_mw", nothing)
    return np.where(
        slack_mw > words.NOISE, np.nan, data.system.get(quantity, nothing) / words.factor(quantity)
    )
