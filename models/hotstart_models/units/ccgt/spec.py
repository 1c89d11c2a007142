"""The keys of a combined cycle, and the conflicts between them."""

import math
import re
from collections.abc import Iterator

from pydantic import Field

from hotstart_models.commitment.spec import InitialSpec, StartSpec
from hotstart_models.core.setting import Setting
from hotstart_models.core.spec import NonNegative, Positive, format_minutes
from hotstart_models.units.base import UnitSpec
from hotstart_models.units.ccgt.block import as_block
from hotstart_models.units.ccgt.running_set import RunningSet
from hotstart_models.units.ccgt.turbine_spec import (
    MAX_TURBINES,
    DuctSpec,
    GasTurbineSpec,
    SteamTurbineSpec,
    TurbineSpec,
)
from hotstart_models.units.committed_spec import CommittedSpec
from hotstart_models.units.emissions import PollutantName, PollutantSpec
from hotstart_models.units.thermal import ThermalSpec

Problems = Iterator[tuple[str, str]]


class PlantSpec(CommittedSpec):
    """The plant is dispatchable while its gas and steam turbines run coupled."""

    min_mw: NonNegative = Field(description="Least net output while dispatchable.")
    max_mw: Positive = Field(description="Most net output. The turbines may set a lower limit.")
    auxiliary_mw: NonNegative = Field(
        0.0, description="Consumed by the plant itself while it delivers power."
    )
    gas_turbines: dict[str, GasTurbineSpec] = Field(
        min_length=1, max_length=MAX_TURBINES, description="Each type of gas turbine, by name."
    )
    steam_turbines: dict[str, SteamTurbineSpec] = Field(
        min_length=1, max_length=MAX_TURBINES, description="Each type of steam turbine, by name."
    )
    steam_ratio: Positive = Field(description="Steam-turbine MW that each MW of the gas turbines can raise.")
    min_gas_turbines: int = Field(1, ge=1, description="Gas turbines that must run for any steam turbine to.")
    duct: DuctSpec | None = Field(None, description="Duct firing, while the plant is dispatchable.")
    even_load: bool = Field(True, description="Running gas turbines stand at the same point of their range.")
    pollutants: dict[PollutantName, PollutantSpec] = Field(
        default_factory=dict, max_length=20, description="Other emissions of its fuel, by a name such as nox."
    )

    @property
    def duct_limit_mw(self) -> float:
        return self.duct.max_mw_per_turbine if self.duct else 0.0

    def output_range_mw(self) -> tuple[float, float]:
        return self.min_mw, min(self.max_mw, float(RunningSet.whole(self).capacity_mw()))

    def can_share_counts(self, setting: Setting) -> bool:
        return False

    def steady(self, setting: Setting) -> UnitSpec:
        turbines = {
            key: {name: turbine.steady() for name, turbine in getattr(self, key).items()}
            for key in ("gas_turbines", "steam_turbines")
        }
        return super().steady(setting).model_copy(update=turbines)

    def as_block(self) -> ThermalSpec:
        """The plant as a heuristic sees it: one block, every start hot, no turbine rules."""
        return as_block(self)

    def initial_of(self, member: int) -> InitialSpec:
        if self.must_run and not self.initial:
            return InitialSpec(mw=self.min_mw or self.output_range_mw()[1])
        return super().initial_of(member)

    def turbine_types(self) -> Iterator[tuple[str, TurbineSpec, ThermalSpec]]:
        """Each type's place in the case, its keys, and the unit that commits it; gas turbines come first."""
        for name, gas in self.gas_turbines.items():
            yield f"gas_turbines.{name}", gas, gas.as_thermal(fuel=self.fuel)
        for name, steam in self.steam_turbines.items():
            yield f"steam_turbines.{name}", steam, steam.as_thermal()

    def problems(self) -> Problems:
        if found := [*self._turbine_problems(), *self._duct_problems()] or [*self._size_problems()]:
            yield from found
            return
        yield from super().problems()
        if self.pollutants and not self.fuel:
            yield "pollutants", "needs the key fuel, to say what is burnt"
        if "co2" in self.pollutants:
            yield "pollutants.co2", "CO2 comes from the fuel"
        yield from self._initial_problems()
        yield from self._lead_problems()

    def series_problems(self, setting: Setting) -> Problems:
        yield from super().series_problems(setting)
        for place, _, thermal in self.turbine_types():
            yield from ((f"{place}.{key}", cause) for key, cause in thermal.series_problems(setting))

    def _turbine_problems(self) -> Problems:
        for place, _, thermal in self.turbine_types():
            yield from ((f"{place}.{key}".removesuffix(".fuel"), cause) for key, cause in thermal.problems())
            if not re.fullmatch(r"[\w -]{1,64}", place.partition(".")[2]):
                yield place, "a turbine's name has up to 64 letters, digits, spaces, _ or -"
        for name in sorted(self.gas_turbines.keys() & self.steam_turbines.keys()):
            yield f"steam_turbines.{name}", "a gas turbine has the same name"

    def _duct_problems(self) -> Problems:
        if self.duct is None:
            return
        if self.fuel and self.duct.co2_t_per_mwh is not None:
            yield (
                "duct.co2_t_per_mwh",
                "a unit's CO2 comes from its fuel or from its own coefficients, not both",
            )
        if self.fuel and self.duct.fuel_mwh_per_mwh is None:
            yield "duct", "needs fuel_mwh_per_mwh to say how much is burnt"
        if not self.fuel and self.duct.fuel_mwh_per_mwh is not None:
            yield "duct.fuel_mwh_per_mwh", "needs the plant's key fuel, to say what is burnt"

    def _size_problems(self) -> Problems:
        whole = RunningSet.whole(self)
        if max(len(whole.gas), len(whole.steam)) > MAX_TURBINES:
            yield "gas_turbines", f"a plant has at most {MAX_TURBINES} gas and {MAX_TURBINES} steam turbines"
        elif self.min_gas_turbines > len(whole.gas):
            yield "min_gas_turbines", f"is {self.min_gas_turbines}, but the plant has {len(whole.gas)}"
        elif self.min_mw > self.max_mw:
            yield "min_mw", f"{self.min_mw:g} is above max_mw, {self.max_mw:g}"
        elif whole.capacity_mw() < max(self.min_mw, 1e-6):
            yield "min_mw", f"is out of reach: all turbines together give {whole.capacity_mw():g} MW net"

    def _initial_problems(self) -> Problems:
        plant_online = [self.initial_of(m).is_online for m in range(max(1, len(self.initial)))]
        for key, least in (("gas_turbines", self.min_gas_turbines), ("steam_turbines", 1)):
            types = getattr(self, key).values()
            running = sum(t.initial_of(i).is_online for t in types for i in range(t.count))
            if running and not all(plant_online):
                yield key, "a turbine is initially online, but the plant's own initial says it is offline"
            elif any(t.initial for t in types) and not all(t.initial for t in types):
                yield key, "give initial for every type here, or for none"
            elif any(plant_online) and running < least and any(t.initial for t in types):
                yield (
                    key,
                    f"the plant is initially online, which needs {least} of these online, not {running}",
                )

    def _lead_problems(self) -> Problems:
        """A start must last until some steam turbine may join, however cold that one can be by then."""
        for name, start in (self.starts or {"": StartSpec()}).items():
            minutes = 60 * len(start.profile_mw or ()) or start.duration or 0
            oldest = (start.offline_below or math.inf) + minutes + 60 * len(self.stop.profile_mw)
            lead = min(_longest_lead(steam, oldest) for steam in self.steam_turbines.values())
            if lead > minutes:
                yield (
                    f"starts.{name}".rstrip("."),
                    f"lasts {format_minutes(minutes)}, but a steam turbine may then need a gas_turbine_lead of "
                    f"{format_minutes(lead)}; give the plant a profile_mw or duration at least that long",
                )


def _longest_lead(steam: SteamTurbineSpec, oldest_minutes: float) -> int:
    lead = 0
    for start in sorted(steam.starts.values(), key=lambda s: s.offline_below or math.inf):
        lead = max(lead, start.gas_turbine_lead)
        if (start.offline_below or math.inf) >= oldest_minutes:
            break
    return lead
