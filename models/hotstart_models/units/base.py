"""What every kind of unit has: a name, copies, a place, and perhaps a fuel."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.spec import Spec, Varying
from hotstart_models.core.window import Flows, Window, WindowInputs
from hotstart_models.units.ambient import INPUTS, AmbientSpec
from hotstart_models.units.emissions import Co2OfFuel, PollutantSpec

MAX_UNITS = 2000
LEAST_COP = 0.1


class UnitSpec(Spec):
    """Keys that every unit has."""

    kind: str
    count: int = Field(1, ge=1, le=MAX_UNITS, description="Identical copies, reported as NAME.1 to NAME.n.")
    plant: str | None = Field(None, description="The plant it belongs to, for totals and aggregation.")
    bus: str | None = Field(None, description="Its bus, in a case with a power grid.")
    heat_node: str | None = Field(None, description="Its node, in a case with a heat network.")
    subsidy_per_mwh: Varying = Field(0.0, description="Paid for each MWh of power that it generates.")

    #: Flows of this kind alone, as amounts a step, that limits may name.
    own_amounts: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def unit(self, name: str, members: Mapping[str, int], setting: Setting) -> "Unit":
        """The component for these copies, given as name -> position among all `count`."""

    def member_names(self, name: str) -> list[str]:
        return [name] if self.count == 1 else [f"{name}.{i + 1}" for i in range(self.count)]

    def can_share_counts(self, setting: Setting) -> bool:
        """Whether one block with integer counts describes all copies exactly."""
        return False

    def steady(self, setting: Setting) -> "UnitSpec":
        """The unit without whatever links one step to the next, as long-term guidance sees it."""
        return self

    def series_problems(self, setting: Setting) -> Iterator[tuple[str, str]]:
        """Conflicts that show only once the series are read, as (key, cause)."""
        return iter(())

    def units(self, name: str, setting: Setting) -> list["Unit"]:
        """One component for all copies where that is exact, else one for each."""
        members = {member: index for index, member in enumerate(self.member_names(name))}
        apart = name in setting.separate_units or any(m in setting.planned_availability for m in members)
        if setting.group_units and not apart and self.can_share_counts(setting):
            return [self.unit(name, members, setting)]
        return [self.unit(name, {member: index}, setting) for member, index in members.items()]


class Unit(Component):
    """One unit, or several identical ones that share a block.

    Flows named after a carrier (see `PORT_SIGNS`) enter its balance. `fuel_mwh` and `co2_t` are amounts a step.
    """

    def __init__(self, name: str, members: Mapping[str, int], spec: UnitSpec, setting: Setting) -> None:
        super().__init__(f"units/{name if len(members) > 1 else next(iter(members))}", setting)
        self.name, self.members, self.spec = name, dict(members), spec
        fuel = getattr(spec, "fuel", None)
        self.fuel = setting.fuels[fuel] if fuel else None
        self.ambient: AmbientSpec | None = getattr(spec, "ambient", None)
        self.co2_of_fuel: Co2OfFuel | None = getattr(spec, "co2_of_fuel", None)
        self.pollutants: Mapping[str, PollutantSpec] = getattr(spec, "pollutants", {})

    def node(self, carrier: str) -> str | None:
        return {"power": self.spec.bus, "heat": self.spec.heat_node}.get(carrier)

    def charges(self) -> Sequence[Charge]:
        burnt = self.fuel
        fuel = [Charge("fuel_cost", "fuel_mwh", burnt.price_per_mwh, burnt.price_factor)] if burnt else []
        subsidy = Charge("subsidy_revenue", "power_mw", self.spec.subsidy_per_mwh, self.setting.step_h)
        return [
            *fuel,
            Charge("co2_cost", "co2_t", self.setting.co2_price_per_t),
            *[Charge(f"{n}_emission_cost", f"{n}_kg", p.price_per_kg) for n, p in self.pollutants.items()],
            *([subsidy] if subsidy.price else []),
        ]

    def with_fuel_co2(self, flows: dict[str, Any]) -> dict[str, Any]:
        """Add the CO2 and pollutants of the fuel burnt, to terms by step or to plain amounts."""
        if self.fuel is None:
            return flows
        factors = {f"{name}_kg": pollutant.kg_per_mwh_fuel for name, pollutant in self.pollutants.items()}
        factors |= {} if "co2_t" in flows else {"co2_t": self.fuel.co2_t_per_mwh}
        fuel_mwh = flows["fuel_mwh"]
        return flows | {
            name: [factor * term for term in fuel_mwh] if isinstance(fuel_mwh, list) else factor * fuel_mwh
            for name, factor in factors.items()
        }

    def at_efficiency(self, window: Window, flows: Flows) -> Flows:
        """efficiency:  input[t] = input at the stated efficiency / ambient efficiency[t] / cop[t]"""
        ambient, cop = self.ambient, getattr(self.spec, "cop", None)
        if not isinstance(cop, str) and (ambient is None or set(ambient.efficiencies) == {1.0}):
            return flows

        def input_factor(now: WindowInputs) -> Any:
            share = ambient.share("efficiency", now.value(ambient.temperature_c)) if ambient else 1.0
            # A forecast may stray below any COP that the actual series holds.
            return 1 / (share * (np.maximum(now.series[cop], LEAST_COP) if isinstance(cop, str) else 1.0))

        factor = window.parameters(window.length, input_factor)
        return flows | {n: [factor[t] * flows[n][t] for t in window.steps] for n in INPUTS if n in flows}

    def report(self, records: Records) -> Report:
        return Report({"units": {member: self.reported_flows(records) for member in self.members}})

    def net_power_range_mw(self) -> tuple[float, float]:
        """The least and the most power that all copies together can ever give, net of what they use."""
        return 0.0, 0.0

    def net_power_bounds_mw(self, now: WindowInputs) -> tuple[Array | float, Array | float]:
        """The same in each step of a window. The planner uses this one, which holds no future actual value."""
        return self.net_power_range_mw()

    def least_step_flows(self) -> Mapping[str, float]:
        """The flows of one copy in one step at its least output."""
        return {}

    def gross_step(self) -> float:
        """What `least_step_flows` cost or emit at the first step's prices."""
        flows = self.least_step_flows()
        if self.setting.objective == "emissions":
            return flows.get("co2_t", 0.0)
        return sum(
            flows.get(flow, 0.0) * factor * float(self.setting.actual(price)[0])
            for account, flow, price, factor in self.charges()
            if account and account.endswith("_cost") and not callable(price)
        )

    def is_online(self, state: Any, member: str) -> bool:
        """Whether one of `outage_members` has been started; never for a unit that needs no start."""
        return False

    def outage_members(self) -> list[str]:
        """The names under which `force_outage` can take out this unit, or parts of it."""
        return []

    def force_outage(self, state: Any, member: str, steps: int, share: float) -> Any:
        """The state once `member` is cut, at once, to `share` of its capacity for `steps` steps."""
        raise NotImplementedError(f"a {self.spec.kind} has no forced outages")

    def planned_share(self, availability: float | str) -> Array | None:
        """The share of capacity known to be there in each step; None if nothing can ever reduce it."""
        share = self.setting.actual(availability)
        if self.ambient:
            temperature_c = self.setting.actual(self.ambient.temperature_c)
            share = np.minimum(share, self.ambient.share("capacity", temperature_c))
        share = np.minimum(share, self.setting.planned_availability.get(next(iter(self.members)), 1.0))
        return share if (share < 1).any() or self.name in self.setting.separate_units else None
