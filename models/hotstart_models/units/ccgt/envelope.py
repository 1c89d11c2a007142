"""The plant as a whole: its commitment, trajectories and ramps on net output."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.environ as pyo

from hotstart_models.commitment.formulation import Commitment
from hotstart_models.commitment.rules import DISPATCHABLE, STARTING, Rules
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.window import Flows, Terms, Window, WindowInputs
from hotstart_models.units.ccgt.parts import Part, Turbines
from hotstart_models.units.ccgt.running_set import RunningSet
from hotstart_models.units.committed_spec import CommittedSpec
from hotstart_models.units.thermal import ThermalSpec

if TYPE_CHECKING:
    from hotstart_models.units.ccgt.spec import PlantSpec


class Envelope(Part):
    """Unlike a thermal unit's, its ramp also binds from a start trajectory and to the stop trajectory."""

    def __init__(
        self,
        name: str,
        members: Mapping[str, int],
        plant: "PlantSpec",
        turbines: Sequence[Turbines],
        setting: Setting,
    ) -> None:
        (member,), (low_mw, high_mw) = members, plant.output_range_mw()
        rules, ramps = Rules.of(plant, low_mw, setting), plant.ramps(setting)
        up, down = (
            (rate or plant.ramp_mw_per_h or np.inf) * setting.step_h
            for rate in (plant.ramp_up_mw_per_h, plant.ramp_down_mw_per_h)
        )

        def reach(beside_mw: Sequence[float], below: float, above: float, limit_mw: float) -> list[float]:
            ends = [beside_mw[0] - below, beside_mw[0] + above] if beside_mw else [low_mw, high_mw]
            return np.clip(ends, low_mw, limit_mw).tolist()

        #: The least and the most in the first dispatchable step after each type of start, and in the last.
        self.first_mw = {
            i: reach(rules.start_types[i].profile_mw[-1:], down, up, ramps.start_limit)
            for i in rules.possible_types
        }
        self.last_mw = reach(rules.stop_profile_mw[:1], up, down, ramps.stop_limit)
        keys = {key: value for key, value in plant if key in CommittedSpec.model_fields}
        keys |= {"kind": "thermal", "fuel": None, "min_mw": low_mw, "max_mw": high_mw}
        keys |= {
            "start_limit_mw": max(mw for _, mw in self.first_mw.values()),
            "stop_limit_mw": self.last_mw[1],
        }
        # Known turbine outages derate the plant, so that it ramps down or stops in time for them.
        left_mw = RunningSet.whole(plant).capacity_mw([t.known_share for t in turbines for _ in t.members])
        share = np.minimum(
            np.clip(left_mw / high_mw, 0, 1).round(12), setting.planned_availability.get(member, 1)
        )
        own = replace(setting, planned_availability={member: share})
        super().__init__(name, members, ThermalSpec.model_construct(**keys), own)

    def build_dispatch(self, window: Window, block: Any, on: Commitment) -> Flows:
        flows = super().build_dispatch(window, block, on)
        self._add_start_ramps(on, flows["power_mw"])
        if self.last_mw[0] > self.ramps.low:
            self._add_stop_floor(on, flows["power_mw"])
        return {**flows, "_arrive": on.arrive}

    def _add_start_ramps(self, on: Commitment, coupled_mw: Terms) -> None:
        """ramp_up, ramp_down:  first_mw[i][0] <= output <= first_mw[i][1] on arrival from a start of type i

        `start_limit` holds the highest of these limits already, so only the other types need rows.
        """
        window, block, (low, high) = on.window, on.block, self.ramps[:2]
        types = [i for i, ends in self.first_mw.items() if ends != [low, self.ramps.start_limit]]
        if not types:
            return
        arrive = {i: self._arrivals(on, i) for i in on.types}
        block.ramp_up_from_start = pyo.Constraint(
            window.steps,
            rule=lambda b, t: (
                coupled_mw[t]
                <= high * b.dispatchable[t] - sum((high - self.first_mw[i][1]) * arrive[i][t] for i in arrive)
            ),
        )
        block.ramp_down_from_start = pyo.Constraint(
            window.steps,
            rule=lambda b, t: (
                coupled_mw[t]
                >= low * b.dispatchable[t] + sum((self.first_mw[i][0] - low) * arrive[i][t] for i in types)
            ),
        )

    def _arrivals(self, on: Commitment, start_type: int) -> Terms:
        delay, n = len(self.rules.start_types[start_type].profile_mw), on.window.length

        def begun_before(now: WindowInputs) -> Array:
            (status,) = self.statuses(now)
            is_under_way = status.phase == STARTING and status.start_type == start_type
            return is_under_way * (np.arange(n) == delay - status.elapsed)

        past = on.window.parameters(n, begun_before)
        return [on.block.start[start_type, t - delay] if t >= delay else past[t] for t in range(n)]

    def _add_stop_floor(self, on: Commitment, coupled_mw: Terms) -> None:
        """ramp_up:  output[t-1] >= last_mw[0] * stop[t], where the stop trajectory begins above the minimum"""

        def may_stop(now: WindowInputs) -> float:
            state = now.parts[self.key]
            is_forced = self.availability is not None and not self.availability.may_dispatch(now)[0]
            is_high = state.statuses[0].phase == DISPATCHABLE and state.last_mw[0] >= self.last_mw[0] - 1e-6
            return float(is_forced or is_high)

        (allowed,) = on.window.parameters(1, may_stop)
        on.block.ramp_up_to_stop = pyo.Constraint(
            on.window.steps,
            rule=lambda b, t: coupled_mw[t - 1] >= self.last_mw[0] * b.stop[t] if t else b.stop[t] <= allowed,
        )
