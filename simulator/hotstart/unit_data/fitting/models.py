"""The three shapes of unit that can be fitted: a fuel curve, a back-pressure line and an extraction plane."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from hotstart.errors import InputError
from hotstart.io.localtime import Floats
from hotstart.unit_data.fitting.least_squares import design, inliers, r_squared, residuals, solve

MAX_SEGMENTS = 4
_KNOT_CHOICES = 20
_LEAST_POINTS_A_SEGMENT = 5
_SEGMENT_GAIN = 0.8  # another segment must cut the error to this share,
_SEGMENT_GAIN_OF_MEAN = 0.001  # and by this share of the mean fuel
_COUPLED_R2, _COUPLED_SCATTER = 0.95, 0.03
_CORNER_AREA, _MAX_CORNERS = 0.02, 8
_NO_HEAT = 0.02  # of the most heat; below it a meter shows noise
_GAP_EVIDENCE = 10


@dataclass(frozen=True)
class Points:
    """`extra` has a column for each further cause of fuel use, such as ambient temperature."""

    power: Floats
    fuel: Floats
    heat: Floats
    extra: Floats

    def __getitem__(self, rows: np.ndarray) -> "Points":
        return Points(self.power[rows], self.fuel[rows], self.heat[rows], self.extra[rows])

    def terms(self, *columns: Floats) -> Floats:
        return design(*columns, *self.extra.T)


@dataclass(frozen=True)
class Fitted:
    """`unit` holds case keys. `weights` are those of the fuel terms, the extra ones last."""

    unit: dict[str, Any]
    weights: Floats
    predicted_fuel: Floats
    coefficients: dict[str, float]
    other_r2: dict[str, float] = field(default_factory=dict)


def rounded(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}") + 0.0


class FuelCurve:
    """fuel = b + a * power + sum_k c[k] * max(power - knot[k], 0)"""

    name = "thermal"

    def __init__(self, points: Points, segments: int | None) -> None:
        self.knots: tuple[float, ...] = ()
        points = points[inliers(self.terms(points), points.fuel)]
        error = self._error(points, ())
        for count in range(1, segments or MAX_SEGMENTS - 1):
            choices = _knot_choices(points.power, count)
            if not choices and segments:
                raise InputError(f"too few different outputs for {segments} segments")
            best = min(choices, key=lambda knots: self._error(points, knots), default=self.knots)
            finer = self._error(points, best)
            if segments or finer < min(
                _SEGMENT_GAIN * error, error - _SEGMENT_GAIN_OF_MEAN * points.fuel.mean()
            ):
                self.knots, error = best, finer

    def _error(self, points: Points, knots: tuple[float, ...]) -> float:
        sample = points[np.arange(0, len(points.fuel), 1 + len(points.fuel) // 4000)]
        return float(np.std(residuals(self.terms(sample, knots), sample.fuel)))

    def terms(self, points: Points, knots: tuple[float, ...] | None = None) -> Floats:
        hinges = (np.maximum(points.power - knot, 0) for knot in (self.knots if knots is None else knots))
        return points.terms(points.power, *hinges)

    def inliers(self, points: Points) -> np.ndarray:
        return inliers(self.terms(points), points.fuel)

    def fit(self, points: Points, min_mw: float | None) -> Fitted:
        low, high = (
            rounded(points.power.min() if min_mw is None else min_mw, 4),
            rounded(points.power.max(), 4),
        )
        self.knots = tuple(knot for knot in self.knots if low < knot < high)
        weights = solve(self.terms(points), points.fuel)
        line = {"fuel_mwh_per_mwh": rounded(weights[1]), "fuel_mwh_per_h": rounded(weights[0])}
        keys: dict[str, Any] = dict(line)
        if self.knots:
            mw = np.array([low, *self.knots, high])
            fuel = self.terms(Points(mw, mw, mw, np.zeros((len(mw), points.extra.shape[1])))) @ weights
            keys = {
                "fuel_curve": [{"mw": float(x), "per_h": rounded(y)} for x, y in zip(mw, fuel, strict=True)]
            }
        unit = {"kind": "thermal", "min_mw": low, "max_mw": high, **keys}
        return Fitted(unit, weights, self.terms(points) @ weights, {} if self.knots else line)


def _knot_choices(power: Floats, count: int) -> list[tuple[float, ...]]:
    ordered = np.sort(power)
    grid = sorted({rounded(mw, 3) for mw in np.linspace(ordered[0], ordered[-1], _KNOT_CHOICES + 1)[2:-2]})
    return [
        knots
        for knots in combinations(grid, count)
        if np.diff(np.searchsorted(ordered, knots), prepend=0, append=len(power)).min()
        >= _LEAST_POINTS_A_SEGMENT
    ]


def _operating_point(power: float, heat: float, fuel: float) -> dict[str, float]:
    return {"power_mw": rounded(max(power, 0)), "heat_mw": rounded(heat), "fuel_mw": rounded(fuel)}


def is_coupled(points: Points) -> bool:
    """Whether heat fixes power: the points lie on a line in the plane of the two, but for scatter."""
    points = points[inliers(design(points.heat), points.power)]
    errors = residuals(design(points.heat), points.power)
    is_tight = errors.std() <= _COUPLED_SCATTER * points.power.max()
    return bool(is_tight or r_squared(points.power, points.power - errors) >= _COUPLED_R2)


class CoupledLine:
    """power = p0 + p1 * heat,  fuel = f0 + f1 * heat"""

    name = "coupled"

    def inliers(self, points: Points) -> np.ndarray:
        return inliers(design(points.heat), points.power) & inliers(points.terms(points.heat), points.fuel)

    def fit(self, points: Points, min_mw: float | None) -> Fitted:
        power, fuel = solve(design(points.heat), points.power), solve(points.terms(points.heat), points.fuel)
        ends = [rounded(heat, 4) for heat in (max(points.heat.min(), 0), points.heat.max())]
        corners = [_operating_point(power[0] + power[1] * q, q, fuel[0] + fuel[1] * q) for q in ends]
        coefficients = {
            **{"power_per_heat": rounded(power[1]), "power_constant_mw": rounded(power[0])},
            **{"fuel_per_heat": rounded(fuel[1]), "fuel_constant_mw": rounded(fuel[0])},
        }
        r2 = {"power": r_squared(points.power, design(points.heat) @ power)}
        unit = {"kind": "chp", "operating_points": corners}
        return Fitted(unit, fuel, points.terms(points.heat) @ fuel, coefficients, r2)


class DecoupledPlane:
    """fuel = f0 + f1 * power + f2 * heat, over the polygon that the points fill"""

    name = "decoupled"

    def inliers(self, points: Points) -> np.ndarray:
        return inliers(points.terms(points.power, points.heat), points.fuel)

    def fit(self, points: Points, min_mw: float | None) -> Fitted:
        terms = points.terms(points.power, points.heat)
        fuel = solve(terms, points.fuel)
        heat = np.where(points.heat > _NO_HEAT * points.heat.max(), points.heat, 0)
        outline = [(rounded(p, 4), rounded(q, 4)) for p, q in _outline(points.power, heat)]
        corners = [_operating_point(p, q, fuel[0] + fuel[1] * p + fuel[2] * q) for p, q in outline]
        names = ("fuel_constant_mw", "fuel_per_power", "fuel_per_heat")
        coefficients = {name: rounded(weight) for name, weight in zip(names, fuel, strict=False)}
        unit: dict[str, Any] = {"kind": "chp", "operating_points": corners}
        if least := _least_extraction(heat):
            unit["min_extraction_mw"] = least
        return Fitted(unit, fuel, terms @ fuel, coefficients)


def _least_extraction(heat: Floats) -> float | None:
    """The far side of a gap between full condensing and extraction, if the records show one."""
    extracting = heat[heat > 0]
    least = extracting.min()
    # Had the gap been used as much as an equal span above it, it would hold this many records.
    is_gap = len(extracting) < len(heat) and (extracting < 2 * least).sum() >= _GAP_EVIDENCE
    return rounded(least, 3) if is_gap and least > 3 * _NO_HEAT * heat.max() else None


def _outline(power: Floats, heat: Floats) -> Floats:
    """The convex hull, without the corners that add little to its area."""
    try:
        hull = ConvexHull(np.column_stack([power, heat]))
    except QhullError:
        raise InputError("power and heat lie on one line, so the unit is coupled") from None
    corners = hull.points[hull.vertices]
    while len(corners) > 3:
        back, ahead = np.roll(corners, 1, axis=0) - corners, np.roll(corners, -1, axis=0) - corners
        areas = np.abs(back[:, 0] * ahead[:, 1] - back[:, 1] * ahead[:, 0]) / 2
        if areas.min() > _CORNER_AREA * hull.volume and len(corners) <= _MAX_CORNERS:
            break
        corners = np.delete(corners, areas.argmin(), axis=0)
    return np.roll(corners, -int(np.argmin(corners.sum(axis=1))), axis=0)
