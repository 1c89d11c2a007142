"""Lines and piecewise curves through a unit's fuel and CO2, and what a start consumes."""

import contextlib
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hotstart_models.thermodynamics.calibration import Calibration, CalibrationError
from hotstart_models.thermodynamics.combined_cycle import CombinedCycle

Quantity = Literal["fuel_mw", "co2_t_per_h"]
_LOAD_STEP = 0.05


@dataclass(frozen=True)
class Line:
    """rate = per_mwh x power + per_h, for a unit that is online."""

    per_mwh: float
    per_h: float
    r_squared: float
    worst_error: float


@dataclass(frozen=True)
class Curve:
    """Rates at rising powers, joined by straight lines."""

    mw: tuple[float, ...]
    per_h: tuple[float, ...]
    r_squared: float
    worst_error: float


def _quality(fitted: NDArray, exact: NDArray) -> tuple[float, float]:
    """R squared, and the largest relative error."""
    variation = np.sum((exact - exact.mean()) ** 2)
    r_squared = 1 - np.sum((fitted - exact) ** 2) / variation if np.ptp(exact) > 0 else 1.0
    return float(r_squared), float(np.max(np.abs(fitted / exact - 1)))


def _rates(cycle: CombinedCycle, quantity: Quantity, power_mw: NDArray) -> NDArray:
    """A rounded rating can lie a little above the model's maximum, where the full-load heat rate holds."""
    reached = cycle.at_power(np.minimum(power_mw, cycle.max_mw))
    return getattr(reached, quantity) * np.maximum(power_mw / cycle.max_mw, 1)


def fit_loads(from_load: float) -> NDArray:
    """Shares of full load in steps of about 5 %."""
    return np.linspace(from_load, 1, round((1 - from_load) / _LOAD_STEP) + 1)


def fit_line(cycle: CombinedCycle, quantity: Quantity, from_load: float) -> Line:
    """The least-squares line from `from_load` to full load."""
    power_mw = cycle.max_mw * fit_loads(from_load)
    exact = _rates(cycle, quantity, power_mw)
    per_mwh, per_h = np.polyfit(power_mw, exact, 1)
    return Line(float(per_mwh), float(per_h), *_quality(per_mwh * power_mw + per_h, exact))


def fit_curve(cycle: CombinedCycle, quantity: Quantity, min_mw: float, max_mw: float, segments: int) -> Curve:
    """Split the chord from `min_mw` to `max_mw` where it is furthest off, and add idle for the start."""
    power_mw = np.unique(np.linspace(min_mw, max_mw, 201))
    exact = _rates(cycle, quantity, power_mw)
    corners = sorted({0, len(power_mw) - 1})
    for _ in range(segments - 1):
        errors = np.abs(np.interp(power_mw, power_mw[corners], exact[corners]) - exact)
        corners = sorted({*corners, int(errors.argmax())})
    mw = np.union1d([0.0], power_mw[corners])
    per_h = _rates(cycle, quantity, mw)
    return Curve(tuple(mw.tolist()), tuple(per_h.tolist()), *_quality(np.interp(power_mw, mw, per_h), exact))


def trajectory_total(cycle: CombinedCycle, quantity: Quantity, power_mw: NDArray, hours: float) -> float:
    """MWh of fuel or tonnes of CO2 over `hours`, shared equally between the given powers."""
    return float(_rates(cycle, quantity, power_mw).mean() * hours) if len(power_mw) else 0.0


def spread(calibration: Calibration, loads: NDArray) -> NDArray:
    """The lowest and the highest fuel at each share of full load among the equally good fits, as shares
    of the chosen fit's. CO2 is proportional to fuel, so it has the same spread.
    """
    cycles = [CombinedCycle(calibration)]
    for design in calibration.designs[1:]:
        with contextlib.suppress(CalibrationError):  # a fit that cannot be turned down is no rival
            cycles.append(CombinedCycle(calibration, design=design))
    fuel_mw = np.array([cycle.at_power(loads * cycle.max_mw).fuel_mw for cycle in cycles])
    return np.array([fuel_mw.min(axis=0), fuel_mw.max(axis=0)]) / fuel_mw[0]
