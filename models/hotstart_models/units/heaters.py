"""Units that turn fuel, power or steam into heat or steam at a fixed efficiency."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, Literal

import pyomo.environ as pyo
from pydantic import Field

from hotstart_models.commitment.formulation import Commitment
from hotstart_models.commitment.ramps import add_ceiling
from hotstart_models.core.setting import Setting
from hotstart_models.core.spec import NonNegative, Positive, Varying
from hotstart_models.core.window import Flows, Terms, Window
from hotstart_models.units.base import LEAST_COP, Unit
from hotstart_models.units.committed import CommittedUnit
from hotstart_models.units.continuous import ContinuousUnit
from hotstart_models.units.performance import PerformanceSpec


class HeaterSpec(PerformanceSpec):
    """Limits, ramps, trajectories and `cost_per_mwh` refer to the heat or steam made."""

    makes: Literal["heat", "steam"] = Field("heat", description="What it delivers.")
    min_mw: NonNegative = Field(0.0, description="Least output while dispatchable.")
    max_mw: Positive = Field(description="Most output.")
    only_with: str | None = Field(
        None, description="A unit that must be dispatchable, as a gas turbine must for supplementary firing."
    )

    @abstractmethod
    def input_per_mw(self, step_h: float) -> dict[str, float]:
        """The flow that it takes, and how much for each MW of output."""

    def per_mw(self, step_h: float) -> dict[str, float]:
        return {f"{self.makes}_mw": 1.0, **self.input_per_mw(step_h)}

    def output_range_mw(self) -> tuple[float, float]:
        return self.min_mw, self.max_mw

    def design_fuel_range_mw(self) -> tuple[float, float]:
        fuel_per_mwh = self.input_per_mw(1.0).get("fuel_mwh", 0.0)
        return self.min_mw * fuel_per_mwh, self.max_mw * fuel_per_mwh

    def most_power_use_mw(self, setting: Setting) -> float:
        return 0.0

    @property
    def is_committed(self) -> bool:
        """Whether being online or offline makes any difference; if not, it needs no integer variable."""
        starts = [value for s in self.starts.values() for value in (s.cost, s.profile_mw, s.duration)]
        times, stop = (self.min_up, self.min_down), (self.stop.cost, self.stop.profile_mw)
        has_limit = self.start_limit_mw is not None or self.stop_limit_mw is not None
        return any((self.min_mw, self.cost_per_h, self.co2_of_fuel, has_limit, *starts, *times, *stop))

    def unit(self, name: str, members: Mapping[str, int], setting: Setting) -> Unit:
        return (CommittedHeater if self.is_committed else Heater)(name, members, self, setting)

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.min_mw > self.max_mw:
            yield "min_mw", f"{self.min_mw:g} is above max_mw, {self.max_mw:g}"
            return
        yield from super().problems()
        if self.fuel and "fuel_mwh" not in self.input_per_mw(1.0):
            yield "fuel", f"a {self.kind} unit burns no fuel"


class BoilerSpec(HeaterSpec):
    """A boiler for heat or steam, or supplementary firing."""

    kind: Literal["boiler"] = "boiler"
    efficiency: Positive = Field(0.9, le=1.25, description="Output over fuel, as a share such as 0.92.")

    def input_per_mw(self, step_h: float) -> dict[str, float]:
        return {"fuel_mwh": step_h / self.efficiency} if self.fuel else {}


class PowerToHeatSpec(HeaterSpec):
    """An electrode boiler or a heat pump."""

    kind: Literal["power_to_heat"] = "power_to_heat"
    cop: Varying = Field(description="Output over power used: near 1 for an electrode boiler.")

    def input_per_mw(self, step_h: float) -> dict[str, float]:
        # A series is applied by `Unit.at_efficiency`.
        return {"power_use_mw": 1.0 if isinstance(self.cop, str) else 1 / max(self.cop, LEAST_COP)}

    def most_power_use_mw(self, setting: Setting) -> float:
        least_share = min(self.ambient.efficiencies) if self.ambient else 1.0
        return self.max_mw / (least_share * float(setting.actual(self.cop).min()))

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        has_trajectory = self.stop.profile_mw or any(s.profile_mw or s.duration for s in self.starts.values())
        if has_trajectory and isinstance(self.cop, str):
            yield "cop", "must be a number for a unit with a start or stop trajectory; vary it with ambient"

    def series_problems(self, setting: Setting) -> Iterator[tuple[str, str]]:
        yield from super().series_problems(setting)
        if (least := setting.actual(self.cop).min()) < LEAST_COP:
            yield "cop", f"must be at least {LEAST_COP:g}, but falls to {least:g}"


class SteamToHeatSpec(HeaterSpec):
    """A heat exchanger, such as the bypass of a steam turbine."""

    kind: Literal["steam_to_heat"] = "steam_to_heat"
    makes: Literal["heat"] = Field("heat", description="What it delivers.")
    efficiency: Positive = Field(1.0, le=1, description="Heat over steam used.")

    def input_per_mw(self, step_h: float) -> dict[str, float]:
        return {"steam_use_mw": 1 / self.efficiency}


def _heater_flows(spec: HeaterSpec, setting: Setting, output_mw: Terms, spare_mw: Terms) -> Flows:
    """efficiency:  input[t] = output[t] / efficiency.  `spare_mw` is how far it could turn down."""
    flows: Flows = {name: [a * mw for mw in output_mw] for name, a in spec.per_mw(setting.step_h).items()}
    return flows | ({"_heat_room_mw": spare_mw} if setting.holds_reserve and spec.makes == "heat" else {})


class Heater(ContinuousUnit):
    spec: HeaterSpec

    def __init__(self, name: str, members: Mapping[str, int], spec: HeaterSpec, setting: Setting) -> None:
        super().__init__(name, members, spec, setting)
        self.output = f"{spec.makes}_mw"
        if (ramps := spec.ramps(setting)).can_bind:
            self.ramps, self.initial_mw = ramps, spec.initial_of(next(iter(members.values()))).mw or 0.0

    def net_power_range_mw(self) -> tuple[float, float]:
        return -self.spec.most_power_use_mw(self.setting) * len(self.members), 0.0

    def flows_of(self, window: Window, block: Any, output_mw: Terms) -> Flows:
        return _heater_flows(self.spec, self.setting, output_mw, output_mw)


class CommittedHeater(CommittedUnit):
    spec: HeaterSpec

    def __init__(self, name: str, members: Mapping[str, int], spec: HeaterSpec, setting: Setting) -> None:
        self.output = f"{spec.makes}_mw"
        super().__init__(name, members, spec, setting)

    def net_power_range_mw(self) -> tuple[float, float]:
        return -self.spec.most_power_use_mw(self.setting) * len(self.members), 0.0

    def flows_at(self, output_mw: Any) -> dict[str, Any]:
        return {name: a * output_mw for name, a in self.spec.per_mw(self.setting.step_h).items()}

    def build_dispatch(self, window: Window, block: Any, on: Commitment) -> Flows:
        """output[t] = min_mw * dispatchable[t] + above[t]"""
        block.above_mw = pyo.Var(window.steps, bounds=(0, None))
        above_mw = [block.above_mw[t] for t in window.steps]
        if not self.ramps.can_bind:
            add_ceiling(block, on, self.ramps, above_mw, self.ramps.low, self.ramps.high)
        output_mw = [self.ramps.low * on.dispatchable[t] + above_mw[t] for t in window.steps]
        return _heater_flows(self.spec, self.setting, output_mw, above_mw)
