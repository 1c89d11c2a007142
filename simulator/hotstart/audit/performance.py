"""Rules that thermal units, CHP units and heaters share: ambient temperature, emissions and direct cost."""

from typing import Any

import numpy as np

from hotstart.audit.commitment import DISPATCHABLE, OFFLINE
from hotstart.audit.evidence import Audit, Member
from hotstart.audit.spells import start_fuel_mwh

#: The keys that the functions here check, for a module's `COVERS`.
PERFORMANCE_KEYS = (
    "fuel cost_per_mwh cost_per_h ambient.temperature_c ambient.points.at_c ambient.points.capacity "
    "ambient.points.efficiency co2_of_fuel.constant co2_of_fuel.linear co2_of_fuel.quadratic co2_of_fuel.segments "
    "pollutants.kg_per_mwh_fuel pollutants.price_per_kg"
)


def _ambient_share(audit: Audit, spec: Any, quantity: str) -> Any:
    if (ambient := getattr(spec, "ambient", None)) is None:
        return np.ones(audit.steps)
    curve = np.array([(point.at_c, getattr(point, quantity)) for point in ambient.points]).T
    return np.interp(audit.series(ambient.temperature_c), *curve)


def with_ambient(audit: Audit, member: Member) -> Member:
    """The member with its ambient capacity counted as a derating that is known ahead."""
    share = np.minimum(
        member.columns.get("maintenance_share", 1.0), _ambient_share(audit, member.spec, "capacity")
    )
    return member._replace(columns=member.columns | {"maintenance_share": share})


def capacity_share(audit: Audit, member: Member) -> Any:
    """What availability, ambient temperature, maintenance and outages leave."""
    known = with_ambient(audit, member).columns["maintenance_share"]
    stated = audit.series(getattr(member.spec, "availability", 1.0))
    return np.minimum(np.minimum(known, stated), member.columns.get("outage_share", 1.0))


def efficiency_share(audit: Audit, member: Member) -> Any:
    """Efficiency over the stated one. Trajectories keep the stated one."""
    is_free = member.columns.get("status", DISPATCHABLE) == DISPATCHABLE
    return np.where(is_free, _ambient_share(audit, member.spec, "efficiency"), 1.0)


def check_running_cost(audit: Audit, member: Member, output: str, further_per_h: Any = 0.0) -> None:
    name, _, spec, columns = member
    is_online = columns["status"] != OFFLINE if "status" in columns else True
    per_h = audit.series(getattr(spec, "cost_per_h", 0.0)) + audit.series(spec.cost_per_mwh) * columns[output]
    audit.equal(
        "running_cost", name, columns["running_cost"], (per_h + further_per_h) * is_online * audit.step_h
    )


def check_pollutants(audit: Audit, member: Member) -> None:
    name, _, spec, columns = member
    for pollutant, keys in spec.pollutants.items():
        emitted_kg, account = columns[f"{pollutant}_kg"], f"{pollutant}_emission_cost"
        audit.equal("pollutant", name, emitted_kg, keys.kg_per_mwh_fuel * columns["fuel_mwh"])
        audit.equal("pollutant", name, columns[account], audit.series(keys.price_per_kg) * emitted_kg)


def check_emissions(audit: Audit, member: Member, design_fuel_mw: Any) -> None:
    """CO2 and pollutants from the stored fuel. `design_fuel_mw` spans the unit's range of fuel."""
    name, _, spec, columns = member
    if not spec.fuel:
        return
    check_pollutants(audit, member)
    if (curve := spec.co2_of_fuel) is None:
        audit.equal(
            "co2", name, columns["co2_t"], columns["fuel_mwh"] * audit.spec.fuels[spec.fuel].co2_t_per_mwh
        )
        return
    shares = [point.efficiency for point in spec.ambient.points] if spec.ambient else [1.0]
    corners_mw = np.linspace(
        min(design_fuel_mw) / max(shares), max(design_fuel_mw) / min(shares), curve.segments + 1
    )
    quadratic = np.polynomial.Polynomial([curve.constant, curve.linear, curve.quadratic]) * audit.step_h
    start_mwh, status = start_fuel_mwh(audit, member), columns["status"]
    fuel_mw = (columns["fuel_mwh"] - start_mwh) / audit.step_h
    exact_t = quadratic(fuel_mw) * (status != OFFLINE)
    booked_t = np.where(
        status == DISPATCHABLE, np.interp(fuel_mw, corners_mw, quadratic(corners_mw)), exact_t
    )
    audit.equal("co2", name, columns["co2_t"], booked_t + curve.linear * start_mwh)
    audit.equal("co2", name, columns["co2_error_t"], booked_t - exact_t)
