"""Power purchase agreements: a fixed volume at an agreed price."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from hotstart_models.core.balance import unserved_mw
from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Setting
from hotstart_models.core.spec import Spec, Varying
from hotstart_models.core.window import Flows, Window


class ContractSpec(Spec):
    """Power to deliver, generated or bought. Only what is delivered is paid."""

    power_mw: Varying = Field(description="The agreed volume.")
    price_per_mwh: Varying = Field(description="The agreed price.")
    bus: str | None = Field(None, description="Its bus, in a case with a power grid.")


class Contract(Component):
    """A shortfall at its bus falls first on the loads `ahead`: the demand, then earlier contracts."""

    def __init__(self, name: str, spec: ContractSpec, ahead: Sequence[Component], setting: Setting) -> None:
        super().__init__(f"contracts/{name}", setting)
        self.name, self.spec = name, spec
        self.ahead = [load.key for load in ahead if load.node("power") == spec.bus]

    def node(self, carrier: str) -> str | None:
        return self.spec.bus

    def build(self, window: Window, block: Any) -> Flows:
        return {"power_use_mw": window.varying(self.spec.power_mw)}

    def charges(self) -> list[Charge]:
        return [Charge("contract_revenue", "power_served_mw", self.spec.price_per_mwh, self.setting.step_h)]

    def report(self, records: Records) -> Report:
        agreed_mw = records.flows[self.key]["power_use_mw"]
        ahead_mw = sum(np.maximum(records.flows[key].get("power_use_mw", 0.0), 0) for key in self.ahead)
        short_mw = np.clip(unserved_mw(records, "power", self.spec.bus) - ahead_mw, 0, agreed_mw)
        columns = {"power_use_mw": agreed_mw, "power_served_mw": agreed_mw - short_mw}
        return Report({"contracts": {self.name: columns}})
