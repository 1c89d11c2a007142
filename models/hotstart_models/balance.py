"""Supply meets use for each carrier at each node, or a priced slack says by how much it does not."""

from typing import Any

import pyomo.environ as pyo

from hotstart_models.component import Charge, Component, Records, Report
from hotstart_models.setting import Setting
from hotstart_models.window import Flows, Window


def _slack_flow(side: str, carrier: str, node: str | None) -> str:
    return f"_{side}:{carrier}:{node or ''}"


class Balance(Component):
    """Built last, from what the other components injected."""

    def __init__(self, setting: Setting) -> None:
        super().__init__("balance", setting)

    def build(self, window: Window, block: Any) -> Flows:
        """balance:  sum of injections + unserved - surplus = 0"""
        places = list(window.injections)
        block.places = pyo.RangeSet(0, len(places) - 1)
        block.unserved_mw = pyo.Var(block.places, window.steps, domain=pyo.NonNegativeReals)
        block.surplus_mw = pyo.Var(block.places, window.steps, domain=pyo.NonNegativeReals)

        @block.Constraint(block.places, window.steps)
        def balance(b: Any, place: int, t: int) -> Any:
            supply_mw = sum(terms[t] for terms in window.injections[places[place]])
            return supply_mw + b.unserved_mw[place, t] - b.surplus_mw[place, t] == 0

        flows: Flows = {}
        for index, place in enumerate(places):
            window.balances[place] = [block.balance[index, t] for t in window.steps]
            flows[_slack_flow("unserved", *place)] = [block.unserved_mw[index, t] for t in window.steps]
            flows[_slack_flow("surplus", *place)] = [block.surplus_mw[index, t] for t in window.steps]
        flows["_slack_mw"] = [sum(terms[t] for terms in flows.values()) for t in window.steps]
        return flows

    def charges(self) -> list[Charge]:
        return [Charge(None, "_slack_mw", self.setting.shortfall_per_mwh, self.setting.step_h)]

    def report(self, records: Records) -> Report:
        report = Report()
        price_unit = "price_per_mwh" if self.setting.objective == "cost" else "co2_t_per_mwh"
        for (carrier, node), prices in records.prices.items():
            local = {
                f"{side}_{carrier}_mw": records.flows[self.key][_slack_flow(side, carrier, node)]
                for side in ("unserved", "surplus")
            }
            for name, values in local.items():
                report.system[name] = report.system.get(name, 0.0) + values
            price = {f"marginal_{'' if carrier == 'power' else carrier + '_'}{price_unit}": prices}
            if node is None:
                report.system.update(price)
            else:
                report.sections.setdefault("nodes", {}).setdefault(node, {}).update(local | price)
        return report


def unserved_mw(records: Records, carrier: str, node: str | None) -> Any:
    """The executed shortfall of a carrier at a node."""
    return records.flows["balance"].get(_slack_flow("unserved", carrier, node), 0.0)
