"""Named loads at buses and heat nodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hotstart_models.core.balance import unserved_mw
from hotstart_models.core.component import Records, Report
from hotstart_models.core.setting import Setting
from hotstart_models.core.window import Flows, Terms, Window
from hotstart_models.markets.demand import Demand
from hotstart_models.networks.spec import LoadSpec


class Load(Demand):
    spec: LoadSpec

    def __init__(
        self, name: str, spec: LoadSpec, setting: Setting, earlier: Mapping[str, tuple[str, ...]]
    ) -> None:
        """`earlier` gives, by carrier, the keys of the loads at the same node that a shortfall hits first."""
        super().__init__(name, spec, setting, "loads")
        self.earlier = earlier

    def build(self, window: Window, block: Any) -> Flows:
        return {f"{carrier}_use_mw": self._scaled(window, mw) for carrier, mw in self.loads.items()}

    def _scaled(self, window: Window, mw: float | str) -> Terms:
        scale = self.spec.scale
        if isinstance(mw, str) or isinstance(scale, str):
            return window.parameters(window.length, lambda now: now.value(mw) * now.value(scale))
        return [mw * scale] * window.length

    def report(self, records: Records) -> Report:
        columns = self.reported_flows(records)
        for carrier in self.loads:
            flow = f"{carrier}_use_mw"
            taken_mw = sum(np.maximum(records.flows[key][flow], 0) for key in self.earlier[carrier])
            short_mw = unserved_mw(records, carrier, self.node(carrier)) - taken_mw
            short_mw = np.clip(short_mw, 0, np.maximum(columns[flow], 0))
            columns[f"{carrier}_served_mw"] = columns[flow] - short_mw
        return Report({"loads": {self.name: columns}})
