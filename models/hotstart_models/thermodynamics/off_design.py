"""Runs a calibrated gas turbine away from its rated point: at part load, and in other air."""

from collections.abc import Callable

import numpy as np

from hotstart_models.thermodynamics.calibration import CalibrationError
from hotstart_models.thermodynamics.gas_turbine import Controls, Design, TurbinePoint, run_turbine

#: The inlet guide vanes close to this share of the full air flow.
MIN_AIR_SHARE = 0.7
_GUIDE_VANE_POINTS = 13
_FIRING_POINTS = 21
_CANNOT_RUN = "the gas turbine that matches these figures cannot run from idle to full load in air this warm"


def _choked(design: Design, air_kg_per_s: float, inlet_k: float, ambient_k: float) -> TurbinePoint:
    """The turbine swallows a constant m_a sqrt(TIT) / r, which sets the pressure ratio."""
    swallowed = air_kg_per_s / design.air_kg_per_s * (inlet_k / design.turbine_inlet_k) ** 0.5
    return run_turbine(design, Controls(air_kg_per_s, design.pressure_ratio * swallowed, inlet_k, ambient_k))


def full_load(design: Design, ambient_k: float) -> TurbinePoint:
    """The compressor draws a constant volume, m_a T_a = constant, and the turbine inlet stays as rated."""
    return _choked(
        design, design.air_kg_per_s * design.ambient_k / ambient_k, design.turbine_inlet_k, ambient_k
    )


def _fired_until(
    miss: Callable[[TurbinePoint], float], design: Design, air_kg_per_s: float, ambient_k: float
) -> TurbinePoint:
    """The point at this air flow whose `miss`, which rises with the turbine inlet temperature, is zero."""
    from scipy.optimize import brentq

    def point(inlet_k: float) -> TurbinePoint:
        return _choked(design, air_kg_per_s, inlet_k, ambient_k)

    # Step down to bracket the hottest root: far below it the pressure ratio nears 1 and a false one appears.
    hot_k = design.turbine_inlet_k + 1
    if miss(point(hot_k)) < 0:
        raise CalibrationError(_CANNOT_RUN)
    while miss(point(0.85 * hot_k)) > 0:
        hot_k *= 0.85
        if hot_k < ambient_k:
            raise CalibrationError(_CANNOT_RUN)
    return point(brentq(lambda inlet_k: miss(point(inlet_k)), 0.85 * hot_k, hot_k, xtol=1e-6))


def turndown(design: Design, ambient_k: float) -> list[TurbinePoint]:
    """Points from idle, at full speed and no power, up to full load.

    From full load the guide vanes close at constant exhaust temperature. Once they are at their limit,
    the air flow stays and the turbine inlet temperature falls.
    """
    top = full_load(design, ambient_k)
    air = top.controls.air_kg_per_s
    vanes = [
        _fired_until(lambda point: point.exhaust_k - top.exhaust_k, design, share * air, ambient_k)
        for share in np.linspace(MIN_AIR_SHARE, 1, _GUIDE_VANE_POINTS)[:-1].tolist()
    ]
    idle = _fired_until(lambda point: point.power_mw, design, MIN_AIR_SHARE * air, ambient_k)
    inlets_k = np.linspace(idle.controls.turbine_inlet_k, vanes[0].controls.turbine_inlet_k, _FIRING_POINTS)
    firing = [_choked(design, MIN_AIR_SHARE * air, inlet_k, ambient_k) for inlet_k in inlets_k[1:-1].tolist()]
    points = [idle._replace(power_mw=0.0), *firing, *vanes, top]
    if np.any(np.diff([point.power_mw for point in points]) <= 0):
        raise CalibrationError(_CANNOT_RUN)
    return points
