"""Named loads, and the balance at each bus and heat node."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from hotstart.audit.evidence import Audit
from hotstart.run_data import Columns

COVERS = {
    "*": "bus heat_node",
    "loads": "power_mw heat_mw power_price_per_mwh heat_price_per_mwh scale",
}
_SIGNS = {"_mw": 1, "_discharge_mw": 1, "_use_mw": -1, "_charge_mw": -1}
_NODE_KEYS = {"power": "bus", "heat": "heat_node"}
_ACCOUNTS = {"power": "demand_revenue", "heat": "heat_revenue"}


def check(audit: Audit) -> None:
    for carrier, network in (("power", audit.spec.grid), ("heat", audit.spec.heat_network)):
        _check_loads(audit, carrier)
        if network:
            _check_balances(audit, carrier)


def _check_loads(audit: Audit, carrier: str) -> None:
    """A node's shortfall falls on `demand` first, then on contracts, then on the loads in their order."""
    before_mw: dict[str | None, Any] = defaultdict(float)
    if (wanted := getattr(audit.spec.demand, f"{carrier}_mw", None)) is not None:
        before_mw[getattr(audit.spec.demand, _NODE_KEYS[carrier])] = np.maximum(audit.series(wanted), 0)
    for contract in audit.spec.contracts.values() if carrier == "power" else ():
        before_mw[contract.bus] += np.maximum(audit.series(contract.power_mw), 0)
    for name, load in audit.spec.loads.items():
        if (wanted := getattr(load, f"{carrier}_mw")) is None:
            continue
        node, columns = getattr(load, _NODE_KEYS[carrier]), audit.data.sections["loads"][name]
        place = audit.data.system if node is None else audit.data.sections["nodes"][node]
        wanted_mw = audit.series(wanted) * audit.series(load.scale)
        short_mw = np.clip(place[f"unserved_{carrier}_mw"] - before_mw[node], 0, np.maximum(wanted_mw, 0))
        before_mw[node] += np.maximum(wanted_mw, 0)
        audit.equal("demand", name, columns[f"{carrier}_use_mw"], wanted_mw)
        audit.equal("demand", name, columns[f"{carrier}_served_mw"], wanted_mw - short_mw)
        earned = (
            audit.series(getattr(load, f"{carrier}_price_per_mwh")) * (wanted_mw - short_mw) * audit.step_h
        )
        audit.equal(_ACCOUNTS[carrier], name, columns[_ACCOUNTS[carrier]], earned)


def _placed(audit: Audit) -> Iterator[tuple[Any, Columns]]:
    """Each entry that may give or take energy, with the keys that say where."""
    sections = audit.data.sections
    yield from ((member.spec, member.columns) for member in audit.members())
    for section in ("loads", "contracts"):
        yield from ((keys, sections[section][name]) for name, keys in getattr(audit.spec, section).items())
    for name, columns in sections.get("markets", {}).items():
        yield audit.spec.demand if name == "demand" else audit.spec.market, columns


def _injections(audit: Audit, carrier: str) -> Iterator[tuple[str, Any]]:
    signs = {carrier + suffix: sign for suffix, sign in _SIGNS.items()}
    signs |= {"bought_mw": 1, "sold_mw": -1} if carrier == "power" else {}
    for spec, columns in _placed(audit):
        for quantity in signs.keys() & columns.keys():
            yield getattr(spec, _NODE_KEYS[carrier]), signs[quantity] * columns[quantity]
    for name, line in audit.spec.grid.lines.items() if carrier == "power" and audit.spec.grid else ():
        columns = audit.data.sections["lines"][name]
        yield line.from_bus, -columns["flow_mw"] - columns["power_use_mw"] / 2
        yield line.to_bus, columns["flow_mw"] - columns["power_use_mw"] / 2
    network = audit.spec.heat_network
    for name, pipe in network.pipes.items() if carrier == "heat" and network else ():
        columns = audit.data.sections["pipes"][name]
        yield pipe.from_node, -columns["flow_mw"]
        yield pipe.to_node, columns["flow_mw"] - columns["heat_use_mw"]


def _check_balances(audit: Audit, carrier: str) -> None:
    net_mw: dict[str, Any] = defaultdict(float)
    for node, mw in _injections(audit, carrier):
        net_mw[node] += mw
    slacks = [f"{side}_{carrier}_mw" for side in ("unserved", "surplus")]
    nodes = {node: audit.data.sections["nodes"][node] for node in net_mw}
    for node, columns in nodes.items():
        unserved_mw, surplus_mw = (columns[slack] for slack in slacks)
        audit.equal("balance", f"{carrier} at {node}", net_mw[node] + unserved_mw, surplus_mw)
        audit.at_least("balance", f"{carrier} at {node}", np.minimum(unserved_mw, surplus_mw), 0.0)
    for slack in slacks:
        audit.equal(
            "totals", slack, audit.data.system[slack], sum(columns[slack] for columns in nodes.values())
        )
