"""Heat stores and batteries."""

import numpy as np

from hotstart.audit.evidence import Audit, Member
from hotstart.audit.performance import capacity_share

COVERS = dict.fromkeys(
    ("units.battery", "units.heat_store"),
    "capacity_mwh max_charge_mw max_discharge_mw initial_mwh final_mwh loss_per_h charge_efficiency "
    "discharge_efficiency cost_per_mwh",
)


def check(audit: Audit) -> None:
    for kind, carrier in (("heat_store", "heat"), ("battery", "power")):
        for member in audit.members(kind):
            _check_store(audit, member, carrier)


def _check_store(audit: Audit, member: Member, carrier: str) -> None:
    name, _, spec, columns = member
    level_mwh, in_mw, out_mw = (
        columns[q] for q in ("level_mwh", f"{carrier}_charge_mw", f"{carrier}_discharge_mw")
    )
    kept_mwh = np.append(spec.initial_mwh, level_mwh[:-1]) * (1 - spec.loss_per_h) ** audit.step_h
    moved_mwh = (in_mw * spec.charge_efficiency - out_mw / spec.discharge_efficiency) * audit.step_h
    audit.equal("store_level", name, level_mwh, kept_mwh + moved_mwh)
    audit.at_least("store_capacity", name, level_mwh, 0.0)
    audit.at_most("store_capacity", name, level_mwh, spec.capacity_mwh)
    for flow_mw, most_mw in ((in_mw, spec.max_charge_mw), (out_mw, spec.max_discharge_mw)):
        audit.at_least("store_rate", name, flow_mw, 0.0)
        if most_mw is not None:
            audit.at_most("store_rate", name, flow_mw, most_mw * capacity_share(audit, member))
    audit.at_most("one_way", name, np.minimum(in_mw, out_mw), 0.0)
    wear = audit.series(spec.cost_per_mwh) * out_mw * audit.step_h
    audit.equal("running_cost", name, columns["running_cost"], wear)
    if spec.final_mwh is not None and audit.steps == audit.data.case.grid.steps:
        audit.equal(
            "final_level", name, columns["final_missed_mwh"].sum(), abs(level_mwh[-1] - spec.final_mwh)
        )
