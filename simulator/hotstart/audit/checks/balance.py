"""Energy is conserved in every step: over the whole system, and at each bus and heat node."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hotstart.audit.coverage import balanced_carriers
from hotstart.audit.evidence import Audit, Values
from hotstart.audit.places import injections_mw, node_of, placed

COVERS = {"*": "bus heat_node"}


def check(audit: Audit) -> None:
    system = audit.data.system
    for carrier in balanced_carriers(audit.data):
        sides = {1: np.zeros(audit.steps), -1: np.zeros(audit.steps)}
        for _, columns in audit.data.members():
            for sign, mw in injections_mw(columns, carrier):
                sides[sign] += mw
        unserved_mw, surplus_mw = (
            system.get(f"{side}_{carrier}_mw", 0.0) for side in ("unserved", "surplus")
        )
        audit.equal("balance", carrier, sides[1] + unserved_mw, sides[-1] + surplus_mw)
        audit.at_least("balance", carrier, np.minimum(unserved_mw, surplus_mw), 0.0)
    for carrier, network in (("power", audit.spec.grid), ("heat", audit.spec.heat_network)):
        if network:
            _check_nodes(audit, carrier)


def _injections_by_node(audit: Audit, carrier: str) -> Iterator[tuple[str | None, Values]]:
    for _, keys, columns in placed(audit):
        yield from ((node_of(keys, carrier), sign * mw) for sign, mw in injections_mw(columns, carrier))
    for name, line in audit.spec.grid.lines.items() if carrier == "power" and audit.spec.grid else ():
        columns = audit.data.sections["lines"][name]
        yield line.from_bus, -columns["flow_mw"] - columns["power_use_mw"] / 2
        yield line.to_bus, columns["flow_mw"] - columns["power_use_mw"] / 2
    network = audit.spec.heat_network
    for name, pipe in network.pipes.items() if carrier == "heat" and network else ():
        columns = audit.data.sections["pipes"][name]
        yield pipe.from_node, -columns["flow_mw"]
        yield pipe.to_node, columns["flow_mw"] - columns["heat_use_mw"]


def _check_nodes(audit: Audit, carrier: str) -> None:
    net_mw: dict[str, Values] = defaultdict(lambda: np.zeros(audit.steps))
    for node, mw in _injections_by_node(audit, carrier):
        net_mw[str(node)] += mw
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
