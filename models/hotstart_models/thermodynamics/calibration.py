"""Finds the gas turbines that match a datasheet, by seeded multi-start least squares."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hotstart_models.thermodynamics.datasheet import Datasheet
from hotstart_models.thermodynamics.gas import ZERO_C_IN_K
from hotstart_models.thermodynamics.gas_turbine import Design, run_turbine

#: Raise it whenever a change to the cycle or to the search alters a calibration: it expires stored ones.
MODEL_VERSION = 1
STARTS = 24
SEED = 0

#: Lowest, typical and highest value of each parameter. All are assumed; the bounds hold the paper's Table 4.
PARAMETERS = {
    "pressure_ratio": (5.0, 17.0, 45.0),
    "turbine_inlet_k": (1100.0, 1550.0, 2000.0),
    "compressor_efficiency": (0.80, 0.87, 0.95),
    "combustor_efficiency": (0.98, 0.99, 1.0),
    "turbine_efficiency": (0.83, 0.89, 0.95),
    "mechanical_efficiency": (0.96, 0.985, 0.99),
    "generator_efficiency": (0.97, 0.985, 0.99),
    "expansion_gamma": (1.28, 1.30, 1.33),
}
_EXHAUST_WEIGHT = 10.0
#: Too weak to spoil a fit; it makes the under-determined problem well posed, so each search converges.
_PULL_TO_START = 1e-3
#: Fits whose relative errors differ by less than this are equally good.
_SAME_FIT = 2e-4
#: A fit may be this much worse than the datasheet's own contradiction forces it to be.
_MAX_AVOIDABLE_ERROR = 5e-3
_MAX_EXHAUST_ERROR = 1e-3


class CalibrationError(ValueError):
    """No gas turbine within the bounds matches the datasheet."""


@dataclass(frozen=True)
class Calibration:
    """A datasheet and the designs that match it equally well, the most typical first."""

    datasheet: Datasheet
    designs: tuple[Design, ...]

    @property
    def design(self) -> Design:
        return self.designs[0]


class _Problem:
    """Each free parameter runs from 0 to 1. Air flow is not among them: power is proportional to it."""

    def __init__(self, sheet: Datasheet) -> None:
        self.sheet = sheet
        self.fixed: dict[str, Any] = {"expansion_gamma": None} if sheet.method == "balanced" else {}
        if sheet.pressure_ratio is not None:
            self.fixed["pressure_ratio"] = sheet.pressure_ratio
        self.names = [name for name in PARAMETERS if name not in self.fixed]
        self.low, typical, high = np.array([PARAMETERS[name] for name in self.names]).T
        self.span = high - self.low
        self.typical = (typical - self.low) / self.span

    def unit_flow_design(self, x: NDArray) -> Design:
        free = dict(zip(self.names, (self.low + x * self.span).tolist(), strict=True))
        return Design(
            self.sheet.method, self.sheet.lhv_kj_per_kg, self.sheet.ambient_k, 1.0, **free, **self.fixed
        )

    def design(self, x: NDArray) -> Design:
        design = self.unit_flow_design(x)
        power_mw = run_turbine(design, design.rated).power_mw
        return replace(design, air_kg_per_s=self.sheet.gas_turbine_mw / power_mw)

    def errors(self, x: NDArray) -> list[float]:
        """Relative errors of the exhaust temperature, weighted to bind, and of each stated efficiency."""
        sheet, design = self.sheet, self.unit_flow_design(x)
        point = run_turbine(design, design.rated)
        errors = [_EXHAUST_WEIGHT * ((point.exhaust_k - ZERO_C_IN_K) / sheet.exhaust_c - 1)]
        if sheet.gas_turbine_efficiency is not None:
            errors.append(point.efficiency / sheet.gas_turbine_efficiency - 1)
        if sheet.combined_efficiency is not None:
            combined = point.power_mw * sheet.power_mw / sheet.gas_turbine_mw / point.heat_supplied_mw
            errors.append(combined / sheet.combined_efficiency - 1)
        return errors

    def solve(self, start: NDArray) -> tuple[float, NDArray]:
        from scipy.optimize import least_squares

        def residuals(x: NDArray) -> NDArray:
            return np.concatenate([self.errors(x), _PULL_TO_START * (x - start)])

        x = least_squares(residuals, start, bounds=(0, 1), max_nfev=100, ftol=1e-6).x
        return float(np.linalg.norm(self.errors(x))), x

    def refuse_if_unmatched(self, x: NDArray) -> None:
        """Two efficiencies that disagree leave errors of opposite sign; a shared error means out of reach."""
        exhaust_error, *efficiency_errors = self.errors(x)
        if (
            abs(exhaust_error) / _EXHAUST_WEIGHT <= _MAX_EXHAUST_ERROR
            and abs(np.mean(efficiency_errors)) <= _MAX_AVOIDABLE_ERROR
        ):
            return
        keys = {"exhaust_c", "gas_turbine_efficiency", "combined_efficiency", "pressure_ratio"}
        stated = self.sheet.model_dump(include=keys, exclude_none=True)
        design = self.unit_flow_design(x)
        nearest = run_turbine(design, design.rated)
        raise CalibrationError(
            f"no gas turbine within physical bounds has {', '.join(f'{k} {v:g}' for k, v in stated.items())} "
            f"together; the nearest is {100 * nearest.efficiency:.1f} % efficient "
            f"with its exhaust at {nearest.exhaust_k - ZERO_C_IN_K:.0f} C"
        )


def calibrate(sheet: Datasheet, starts: int = STARTS, seed: int = SEED) -> Calibration:
    """Match the datasheet from a typical design and from random ones, and keep every equally good fit."""
    problem = _Problem(sheet)
    random_starts = np.random.default_rng(seed).uniform(size=(starts - 1, len(problem.names)))
    fits = [problem.solve(start) for start in (problem.typical, *random_starts)]
    least_error = min(error for error, _ in fits)
    best = [x for error, x in fits if error <= least_error + _SAME_FIT]
    best.sort(key=lambda x: float(np.linalg.norm(x - problem.typical)))
    problem.refuse_if_unmatched(best[0])
    return Calibration(sheet, tuple(problem.design(x) for x in best))
