"""Demand, spot trades, and what fuel and CO2 cost."""

from typing import Any

import numpy as np

from hotstart.audit.evidence import Audit
from hotstart.results.data import Columns


def check(audit: Audit) -> None:
    for name, _, spec, columns in audit.members():
        if fuel := getattr(spec, "fuel", None):
            price = audit.series(audit.spec.fuels[fuel].price_per_mwh)
            audit.equal("fuel_cost", name, columns["fuel_cost"], price * columns["fuel_mwh"])
        if "co2_t" in columns:
            price = audit.series(audit.spec.co2_price_per_t)
            audit.equal("co2_cost", name, columns["co2_cost"], price * columns["co2_t"])
    if audit.spec.demand:
        check_demand(audit, "demand", audit.spec.demand, audit.data.sections["markets"]["demand"])
    if audit.spec.market:
        _check_spot(audit, audit.spec.market, audit.data.sections["markets"]["spot"])


def check_demand(audit: Audit, name: str, spec: Any, columns: Columns) -> None:
    for carrier, account, node in (
        ("power", "demand_revenue", spec.bus),
        ("heat", "heat_revenue", spec.heat_node),
    ):
        if (load := getattr(spec, f"{carrier}_mw")) is None:
            continue
        wanted_mw = audit.series(load)
        place = audit.data.sections["nodes"][node] if node else audit.data.system
        served_mw = wanted_mw - np.clip(place[f"unserved_{carrier}_mw"], 0, np.maximum(wanted_mw, 0))
        price = audit.series(getattr(spec, f"{carrier}_price_per_mwh"))
        audit.equal("demand", name, columns[f"{carrier}_use_mw"], wanted_mw)
        audit.equal("demand", name, columns[f"{carrier}_served_mw"], served_mw)
        audit.equal(account, name, columns[account], price * columns[f"{carrier}_served_mw"] * audit.step_h)


def _check_spot(audit: Audit, spec: Any, columns: Columns) -> None:
    price = audit.series(spec.price_per_mwh)
    sides = (("sold_mw", spec.max_sell_mw, "sales_revenue"), ("bought_mw", spec.max_buy_mw, "purchase_cost"))
    for quantity, limit, account in sides:
        audit.at_least("market_limit", "spot", columns[quantity], 0.0)
        if limit is not None:
            audit.at_most("market_limit", "spot", columns[quantity], audit.series(limit))
        audit.equal(account, "spot", columns[account], price * columns[quantity] * audit.step_h)
