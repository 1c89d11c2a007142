"""Thermal units: commitment, and fuel, CO2 and direct cost from their curves."""

from collections.abc import Sequence

import numpy as np

from hotstart.audit.commitment import COMMITTED_KEYS, check_committed
from hotstart.audit.evidence import Audit, Values
from hotstart.audit.performance import (
    PERFORMANCE_KEYS,
    check_emissions,
    check_running_cost,
    efficiency_share,
    with_ambient,
)
from hotstart.audit.spells import start_fuel_mwh
from hotstart.case.section_types import CurvePoint, ThermalSpec

COVERS = {
    "units.thermal": f"{COMMITTED_KEYS} {PERFORMANCE_KEYS} min_mw max_mw fuel_mwh_per_mwh fuel_mwh_per_h "
    "co2_t_per_mwh co2_t_per_h cost_curve fuel_curve co2_curve"
}


def _on_curve(curve: Sequence[CurvePoint], output_mw: Values) -> Values:
    points = np.array([(point.mw, point.per_h) for point in curve]).T
    hourly = np.interp(output_mw, *points)
    if len(curve) == 1:
        return hourly
    line = np.polyval(np.polyfit(points[0, :2], points[1, :2], deg=1), output_mw)
    return np.where(output_mw < points[0, 0], np.maximum(line, min(0, points[1, 0])), hourly)


def check(audit: Audit) -> None:
    for member in audit.members("thermal"):
        name, _, spec, columns = member
        low_mw = audit.lowest(spec.min_mw)
        check_committed(audit, with_ambient(audit, member), "power_mw", low_mw, spec.max_mw)
        power_mw, hours = columns["power_mw"], (columns["status"] != 0) * audit.step_h
        quantity, rule = ("fuel_mwh", "fuel") if spec.fuel else ("co2_t", "co2")
        expected = _hourly(spec, power_mw) * hours / efficiency_share(audit, member)
        audit.equal(rule, name, columns[quantity], expected + start_fuel_mwh(audit, member))
        corners_mw = np.clip([0, np.inf, *(p.mw for p in spec.fuel_curve or ())], low_mw, spec.max_mw)
        check_emissions(audit, member, _hourly(spec, corners_mw))
        check_running_cost(
            audit, member, "power_mw", _on_curve(spec.cost_curve, power_mw) if spec.cost_curve else 0
        )


def _hourly(spec: ThermalSpec, power_mw: Values) -> Values:
    """Its fuel, or without one its CO2."""
    curve, per_h, per_mwh = (
        (spec.fuel_curve, spec.fuel_mwh_per_h, spec.fuel_mwh_per_mwh)
        if spec.fuel
        else (spec.co2_curve, spec.co2_t_per_h, spec.co2_t_per_mwh)
    )
    return _on_curve(curve, power_mw) if curve else (per_h or 0) + (per_mwh or 0) * power_mw
