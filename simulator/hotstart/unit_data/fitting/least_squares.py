"""Linear least squares that a minority of wild points cannot bend."""

import numpy as np

from hotstart.io.localtime import Floats

OUTLIER_SIGMAS = 3.5
_SIGMAS_PER_MAD = 1.4826
# Weather, wear and duct firing move steady operation by a few per cent; that is never an outlier.
ORDINARY_SHARE = 0.05
_ROUNDS = 40


def design(*columns: Floats) -> Floats:
    """The columns, after one of ones for the constant."""
    return np.column_stack([np.ones(len(columns[0])), *columns])


def solve(matrix: Floats, target: Floats) -> Floats:
    return np.linalg.lstsq(matrix, target, rcond=None)[0].astype(float)


def residuals(matrix: Floats, target: Floats) -> Floats:
    return target - matrix @ solve(matrix, target)


def r_squared(target: Floats, predicted: Floats) -> float:
    spread = np.sum((target - target.mean()) ** 2)
    return float(1 - np.sum((target - predicted) ** 2) / spread) if spread else 1.0


def inliers(matrix: Floats, target: Floats) -> np.ndarray:
    """The points within OUTLIER_SIGMAS robust deviations of the fit to just those points.

    The search starts from the fit of least absolute deviations, found by reweighting.
    """
    if len(target) < 4 * matrix.shape[1]:
        return np.ones(len(target), bool)
    floor = ORDINARY_SHARE * np.abs(target) + 1e-12
    errors = residuals(matrix, target)
    for _ in range(_ROUNDS):
        weights = np.maximum(np.abs(errors), floor.mean() / 100) ** -0.5
        errors = target - matrix @ solve(matrix * weights[:, None], target * weights)
    kept = np.ones(len(target), bool)
    for _ in range(_ROUNDS):
        sigma = _SIGMAS_PER_MAD * np.median(np.abs(errors[kept]))
        before, kept = kept, np.abs(errors) <= np.maximum(OUTLIER_SIGMAS * sigma, floor)
        errors = target - matrix @ solve(matrix[kept], target[kept])
        if np.array_equal(before, kept):
            break
    return kept
