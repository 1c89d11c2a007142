"""Named loads at buses and heat nodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hotstart_models.balance import unserved_mw
from hotstart_models.component import Charge, Component, Records, Report
from hotstart_models.networks.spec import LoadSpec
from hotstart_models.setting import Setting
from hotstart_models.window import Flows, Terms, Window

_ACCOUNTS = {"power": "demand_revenue", "heat": "heat_revenue"}


class Load(Component):
    def __init__(
        self, name: str, spec: LoadSpec, setting: Setting, earlier: Mapping[str, tuple[str, ...]]
    ) -> None:
        """`earlier` gives, by carrier, the keys of the loads at the same node that a shortfall hits first."""
        super().__init__(f"loads/{name}", setting)
        self.name, self.spec, self.earlier = name, spec, earlier
        self.wanted = {c: mw for c in _ACCOUNTS if (mw := getattr(spec, f"{c}_mw")) is not None}

    def node(self, carrier: str) -> str | None:
        return self.spec.bus if carrier == "power" else self.spec.heat_node

    def build(self, window: Window, block: Any) -> Flows:
        return {f"{carrier}_use_mw": self._scaled(window, mw) for carrier, mw in self.wanted.items()}

    def _scaled(self, window: Window, mw: float | str) -> Terms:
        scale = self.spec.scale
        if isinstance(mw, str) or isinstance(scale, str):
            return window.given(window.length, lambda now: now.value(mw) * now.value(scale))
        return [mw * scale] * window.length

    def charges(self) -> list[Charge]:
        return [
            Charge(account, f"{c}_served_mw", getattr(self.spec, f"{c}_price_per_mwh"), self.setting.step_h)
            for c, account in _ACCOUNTS.items()
        ]

    def report(self, records: Records) -> Report:
        columns = self.reported_flows(records)
        for carrier in self.wanted:
            flow = f"{carrier}_use_mw"
            taken_mw = sum(np.maximum(records.flows[key][flow], 0) for key in self.earlier[carrier])
            short_mw = unserved_mw(records, carrier, self.node(carrier)) - taken_mw
            short_mw = np.clip(short_mw, 0, np.maximum(columns[flow], 0))
            columns[f"{carrier}_served_mw"] = columns[flow] - short_mw
        return Report({"loads": {self.name: columns}})
