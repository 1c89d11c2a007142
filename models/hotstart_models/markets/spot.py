"""A spot market that takes or gives any amount within its limits, at one price."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pydantic import Field

from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Setting
from hotstart_models.core.spec import Spec, Varying
from hotstart_models.core.window import Flows, Window


class MarketSpec(Spec):
    """The spot market. The plant is a price taker."""

    price_per_mwh: Varying = Field(description="Price of sales and of purchases.")
    max_sell_mw: Varying | None = Field(None, description="Most that can be sold; default no limit.")
    max_buy_mw: Varying | None = Field(None, description="Most that can be bought; default no limit.")
    bus: str | None = Field(None, description="Its bus, in a case with a power grid.")


class SpotMarket(Component):
    def __init__(self, spec: MarketSpec, setting: Setting) -> None:
        super().__init__("markets/spot", setting)
        self.spec = spec

    def build(self, window: Window, block: Any) -> Flows:
        """market_limit:  -max_buy[t] <= net_sale[t] <= max_sell[t]"""
        block.net_sale_mw = pyo.Var(window.steps)
        if self.spec.max_sell_mw is not None:
            sell_mw = window.varying(self.spec.max_sell_mw)
            block.sell_limit = pyo.Constraint(window.steps, rule=lambda b, t: b.net_sale_mw[t] <= sell_mw[t])
        if self.spec.max_buy_mw is not None:
            buy_mw = window.varying(self.spec.max_buy_mw)
            block.buy_limit = pyo.Constraint(window.steps, rule=lambda b, t: -b.net_sale_mw[t] <= buy_mw[t])
        window.inject("power", self.spec.bus, [-block.net_sale_mw[t] for t in window.steps])
        # One signed variable cannot buy and sell at once; the report splits it.
        return {"sold_mw": [block.net_sale_mw[t] for t in window.steps]}

    def charges(self) -> list[Charge]:
        price, step_h = self.spec.price_per_mwh, self.setting.step_h
        return [
            Charge("sales_revenue", "sold_mw", price, step_h),
            Charge("purchase_cost", "bought_mw", price, step_h),
        ]

    def report(self, records: Records) -> Report:
        net_mw = records.flows[self.key]["sold_mw"]
        trades = {"sold_mw": np.maximum(net_mw, 0), "bought_mw": np.maximum(-net_mw, 0)}
        return Report({"markets": {"spot": trades}})
