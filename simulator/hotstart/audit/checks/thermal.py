"""Thermal units: commitment, and fuel, CO2 and direct cost from their curves."""

from typing import Any

import numpy as np

from hotstart.audit.commitment import check_committed
from hotstart.audit.evidence import Audit


def _on_curve(curve: Any, output_mw: Any) -> Any:
    points = np.array([(point.mw, point.per_h) for point in curve]).T
    hourly = np.interp(output_mw, *points)
    if len(curve) == 1:
        return hourly
    line = np.polyval(np.polyfit(points[0, :2], points[1, :2], deg=1), output_mw)
    return np.where(output_mw < points[0, 0], np.maximum(line, min(0, points[1, 0])), hourly)


def check(audit: Audit) -> None:
    for member in audit.members("thermal"):
        name, _, spec, columns = member
        check_committed(audit, member, "power_mw", spec.min_mw, spec.max_mw)
        power_mw, hours = columns["power_mw"], (columns["status"] != 0) * audit.step_h
        quantity, rule = ("fuel_mwh", "fuel") if spec.fuel else ("co2_t", "co2")
        if curve := getattr(spec, f"{rule}_curve"):
            hourly = _on_curve(curve, power_mw)
        else:
            hourly = (getattr(spec, f"{quantity}_per_h") or 0) + (
                getattr(spec, f"{quantity}_per_mwh") or 0
            ) * power_mw
        audit.equal(rule, name, columns[quantity], hourly * hours)
        if spec.fuel:
            audit.equal(
                "co2", name, columns["co2_t"], hourly * hours * audit.spec.fuels[spec.fuel].co2_t_per_mwh
            )
        cost_per_h = audit.series(spec.cost_per_h) + audit.series(spec.cost_per_mwh) * power_mw
        cost_per_h += _on_curve(spec.cost_curve, power_mw) if spec.cost_curve else 0
        audit.equal("running_cost", name, columns["running_cost"], cost_per_h * hours)
