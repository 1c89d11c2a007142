"""A fleet commits its units in order of full-load cost until they cover the load."""

import numpy as np

from hotstart.simulation.policies.heuristics.machines import CommittedMachine, Machine, committed_generators
from hotstart.simulation.policies.heuristics.spells import output_mw, steer
from hotstart_models.commitment.rules import OFFLINE
from hotstart_models.core.setting import Array


def priority_list(fleet: list[Machine], load_mw: Array) -> tuple[Array, dict[str, Array]]:
    """The output nearest to the load that the committed units can give, and how many of each are online."""
    committed = committed_generators(fleet)
    least_mw = np.zeros(len(load_mw))
    most_mw = sum(
        (m.capacity_mw for m in fleet if m.makes_power and m not in committed), np.zeros(len(load_mw))
    )
    online: dict[str, Array] = {}

    def rank(machine: CommittedMachine) -> tuple[bool, float, bool]:
        # Of equal units, one that already runs comes first.
        return not machine.must_run.all(), machine.full_load_cost_per_mwh, not machine.is_running

    for machine in sorted(committed, key=rank):
        course = steer(machine, most_mw < load_mw - 1e-6)
        least_mw = least_mw + output_mw(machine, course, 0.0)
        most_mw = most_mw + output_mw(machine, course, np.inf)
        online[machine.unit.key] = online.get(machine.unit.key, 0) + (course.phases != OFFLINE).astype(float)
    return np.clip(load_mw, least_mw, most_mw), online
