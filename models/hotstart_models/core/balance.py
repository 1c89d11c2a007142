"""Supply meets use for each carrier at each node, or a priced slack says by how much it does not."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Setting
from hotstart_models.core.window import Flows, Terms, Window

_SIGNS = {"unserved": 1, "surplus": -1}


class Exchange(list[Any]):
    """What a network brings to a node, with the only slacks that the node needs."""

    def __init__(self, terms_mw: Terms, slacks: Sequence[str]) -> None:
        super().__init__(terms_mw)
        self.slacks = slacks


def _sides(injections: Sequence[Terms]) -> Sequence[str]:
    return next((terms.slacks for terms in injections if isinstance(terms, Exchange)), tuple(_SIGNS))


def _slack_flow(side: str, carrier: str, node: str | None) -> str:
    return f"_{side}:{carrier}:{node or ''}"


class Balance(Component):
    """Built last, from what the other components injected."""

    def __init__(self, setting: Setting) -> None:
        super().__init__("balance", setting)

    def build(self, window: Window, block: Any) -> Flows:
        """balance:  sum of injections + unserved - surplus = 0"""
        places = list(window.injections)
        slacks = [(side, p) for p, place in enumerate(places) for side in _sides(window.injections[place])]
        block.slack_mw = pyo.Var(slacks, window.steps, domain=pyo.NonNegativeReals)
        supply = [list(window.injections[place]) for place in places]
        flows: Flows = {}
        for side, p in slacks:
            slack_mw = flows[_slack_flow(side, *places[p])] = [
                block.slack_mw[side, p, t] for t in window.steps
            ]
            supply[p].append([_SIGNS[side] * mw for mw in slack_mw])
        block.balance = pyo.Constraint(
            range(len(places)), window.steps, rule=lambda _, p, t: sum(terms[t] for terms in supply[p]) == 0
        )
        for p, place in enumerate(places):
            window.balances[place] = [block.balance[p, t] for t in window.steps]
        flows["_slack_mw"] = [sum(terms[t] for terms in flows.values()) for t in window.steps]
        return flows

    def charges(self) -> list[Charge]:
        return [Charge(None, "_slack_mw", self.setting.shortfall_per_mwh, self.setting.step_h)]

    def report(self, records: Records) -> Report:
        report, flows = Report(), records.flows[self.key]
        price_unit = "price_per_mwh" if self.setting.objective == "cost" else "co2_t_per_mwh"
        for (carrier, node), prices in records.prices.items():
            local = {
                f"{side}_{carrier}_mw": flows.get(_slack_flow(side, carrier, node), np.zeros(records.steps))
                for side in _SIGNS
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
