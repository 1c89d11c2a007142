"""Executing many steps at once gives what executing them one by one does."""

import numpy as np

import hotstart
from hotstart.case.assembly import make_system
from hotstart_models.commitment.state import Outage
from hotstart_models.core.component import Component
from support import G, small_case


def test_the_state_and_all_that_is_observed_agree_for_any_number_of_steps():
    keys = {"min_up": "4h", "starts": {"any": {"profile_mw": [10, 20]}}, "stop": {"profile_mw": [10]}}
    (unit,) = make_system(hotstart.load_case(small_case({"G": G | keys}, prices=[50] * 14))).units
    steps = np.arange(14)
    plan = {"_start0": 1.0 * np.isin(steps, [2, 11]), "_stop": 1.0 * (steps == 8), "power_mw": 50.0 + steps}
    state = unit.initial_state()._replace(outage=Outage(7, 0.9))
    for end in range(1, 15):
        assert unit.execute_steps(state, plan, range(end)) == Component.execute_steps(
            unit, state, plan, range(end)
        )
