"""A fleet commits its units in order of full-load cost until they cover the load."""

import numpy as np

from hotstart.simulation.policies.heuristics.machines import Machine
from hotstart.simulation.policies.heuristics.spells import is_running, output_mw, steer
from hotstart_models.commitment.rules import OFFLINE
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs


def priority_list(fleet: list[Machine], now: WindowInputs, load_mw: Array) -> tuple[Array, dict[str, Array]]:
    """The output nearest to the load that the committed units can give, and how many of each are online."""
    generators = [machine for machine in fleet if machine.makes_power]
    least_mw = np.zeros(now.length)
    most_mw = sum((m.capacity_mw for m in generators if not m.is_committed), np.zeros(now.length))
    online: dict[str, Array] = {}

    def rank(machine: Machine) -> tuple[bool, float, bool]:
        # Of equal units, one that already runs comes first.
        return not machine.unit.spec.must_run, machine.full_load_cost_per_mwh, not is_running(machine, now)

    for machine in sorted((m for m in generators if m.is_committed), key=rank):
        course = steer(machine, now, most_mw < load_mw - 1e-6)
        least_mw = least_mw + output_mw(machine, now, course, 0.0)
        most_mw = most_mw + output_mw(machine, now, course, np.inf)
        online[machine.unit.key] = online.get(machine.unit.key, 0) + (course.phases != OFFLINE).astype(float)
    return np.clip(load_mw, least_mw, most_mw), online
