"""What every kind of unit has: a name, copies, a place, and perhaps a fuel."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from hotstart_models.component import Charge, Component, Records, Report
from hotstart_models.setting import Array, Setting
from hotstart_models.spec import Spec

MAX_UNITS = 2000


class UnitSpec(Spec):
    """Keys that every unit has."""

    kind: str
    count: int = Field(1, ge=1, le=MAX_UNITS, description="Identical copies, reported as NAME.1 to NAME.n.")
    plant: str | None = Field(None, description="The plant it belongs to, for totals and aggregation.")
    bus: str | None = Field(None, description="Its bus, in a case with a power grid.")
    heat_node: str | None = Field(None, description="Its node, in a case with a heat network.")

    @abstractmethod
    def unit(self, name: str, members: Mapping[str, int], setting: Setting) -> "Unit":
        """The component for these copies, given as name -> position among all `count`."""

    def member_names(self, name: str) -> list[str]:
        return [name] if self.count == 1 else [f"{name}.{i + 1}" for i in range(self.count)]

    def can_share_counts(self, setting: Setting) -> bool:
        """Whether one block with integer counts describes all copies exactly."""
        return False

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

    def node(self, carrier: str) -> str | None:
        return {"power": self.spec.bus, "heat": self.spec.heat_node}.get(carrier)

    def charges(self) -> Sequence[Charge]:
        fuel = [Charge("fuel_cost", "fuel_mwh", self.fuel.price_per_mwh)] if self.fuel else []
        return [*fuel, Charge("co2_cost", "co2_t", self.setting.co2_price_per_t)]

    def with_fuel_co2(self, flows: dict[str, Any]) -> dict[str, Any]:
        """Add the CO2 of the fuel burnt, to terms by step or to plain amounts."""
        if self.fuel is None or "co2_t" in flows:
            return flows
        fuel_mwh, factor = flows["fuel_mwh"], self.fuel.co2_t_per_mwh
        co2_t = [factor * term for term in fuel_mwh] if isinstance(fuel_mwh, list) else factor * fuel_mwh
        return {**flows, "co2_t": co2_t}

    def report(self, records: Records) -> Report:
        return Report({"units": {member: self.reported_flows(records) for member in self.members}})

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

    def outage_members(self) -> list[str]:
        """The names under which `force_outage` can take out this unit, or parts of it."""
        return []

    def force_outage(self, state: Any, member: str, steps: int, share: float) -> Any:
        """The state once `member` is cut, at once, to `share` of its capacity for `steps` steps."""
        raise NotImplementedError(f"a {self.spec.kind} has no forced outages")

    def planned_share(self, availability: float | str) -> Array | None:
        """The share of capacity known to be there in each step; None if nothing can ever reduce it."""
        share = self.setting.actual(availability)
        share = np.minimum(share, self.setting.planned_availability.get(next(iter(self.members)), 1.0))
        return share if (share < 1).any() or self.name in self.setting.separate_units else None
