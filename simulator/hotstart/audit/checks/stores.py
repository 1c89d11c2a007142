"""Heat stores and batteries."""

import numpy as np

from hotstart.audit.evidence import Audit, Member, Values
from hotstart.audit.performance import capacity_share
from hotstart.case.section_types import StoreSpec

CARRIERS = {"battery": "power", "heat_store": "heat"}
COVERS = dict.fromkeys(
    ("units.battery", "units.heat_store"),
    "capacity_mwh max_charge_mw max_discharge_mw initial_mwh loss_per_h charge_efficiency "
    "discharge_efficiency cost_per_mwh",
)


def check(audit: Audit) -> None:
    for member in audit.members(*CARRIERS):
        _check_store(audit, member, CARRIERS[member.spec.kind])


def rates_mw(audit: Audit, member: Member[StoreSpec]) -> tuple[Values, Values]:
    """The fastest charging and discharging that maintenance leaves."""
    share = capacity_share(audit, member)
    charge_mw, discharge_mw = (
        np.where(share > 0, np.inf, 0.0) if mw is None else mw * share
        for mw in (member.spec.max_charge_mw, member.spec.max_discharge_mw)
    )
    return charge_mw, discharge_mw


def _check_store(audit: Audit, member: Member[StoreSpec], carrier: str) -> None:
    name, _, spec, columns = member
    level_mwh, in_mw, out_mw = (
        columns[q] for q in ("level_mwh", f"{carrier}_charge_mw", f"{carrier}_discharge_mw")
    )
    kept_mwh = np.append(spec.initial_mwh, level_mwh[:-1]) * (1 - spec.loss_per_h) ** audit.step_h
    moved_mwh = (in_mw * spec.charge_efficiency - out_mw / spec.discharge_efficiency) * audit.step_h
    audit.equal("store_level", name, level_mwh, kept_mwh + moved_mwh)
    audit.at_least("store_capacity", name, level_mwh, 0.0)
    audit.at_most("store_capacity", name, level_mwh, spec.capacity_mwh)
    for flow_mw, most_mw in zip((in_mw, out_mw), rates_mw(audit, member), strict=True):
        audit.at_least("store_rate", name, flow_mw, 0.0)
        audit.at_most("store_rate", name, flow_mw, most_mw)
    audit.at_most("one_way", name, np.minimum(in_mw, out_mw), 0.0)
    wear = audit.series(spec.cost_per_mwh) * out_mw * audit.step_h
    audit.equal("running_cost", name, columns["running_cost"], wear)
