"""Power and heat that must be supplied, and what customers pay for them."""

from typing import Any

import numpy as np
from pydantic import Field

from hotstart_models.core.balance import unserved_mw
from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Setting
from hotstart_models.core.spec import Spec, Varying
from hotstart_models.core.window import Flows, Window

_ACCOUNTS = {"power": "demand_revenue", "heat": "heat_revenue"}


class DemandSpec(Spec):
    """A load. Only what is served earns its price."""

    power_mw: Varying | None = Field(None, description="Power to supply.")
    heat_mw: Varying | None = Field(None, description="Heat to supply.")
    power_price_per_mwh: Varying = Field(0.0, description="Paid for each MWh of power served.")
    heat_price_per_mwh: Varying = Field(0.0, description="Paid for each MWh of heat served.")
    bus: str | None = Field(None, description="Its bus, in a case with a power grid.")
    heat_node: str | None = Field(None, description="Its node, in a case with a heat network.")


class Demand(Component):
    def __init__(self, name: str, spec: DemandSpec, setting: Setting, section: str = "markets") -> None:
        super().__init__(f"{section}/{name}", setting)
        self.name, self.spec, self.section = name, spec, section
        self.loads = {c: mw for c in _ACCOUNTS if (mw := getattr(spec, f"{c}_mw")) is not None}

    def node(self, carrier: str) -> str | None:
        return self.spec.bus if carrier == "power" else self.spec.heat_node

    def build(self, window: Window, block: Any) -> Flows:
        return {f"{carrier}_use_mw": window.varying(mw) for carrier, mw in self.loads.items()}

    def charges(self) -> list[Charge]:
        return [
            Charge(account, f"{c}_served_mw", getattr(self.spec, f"{c}_price_per_mwh"), self.setting.step_h)
            for c, account in _ACCOUNTS.items()
        ]

    def report(self, records: Records) -> Report:
        columns = self.reported_flows(records)
        for carrier in self.loads:
            wanted_mw = columns[f"{carrier}_use_mw"]
            short_mw = np.minimum(unserved_mw(records, carrier, self.node(carrier)), np.maximum(wanted_mw, 0))
            columns[f"{carrier}_served_mw"] = wanted_mw - short_mw
        return Report({self.section: {self.name: columns}})
