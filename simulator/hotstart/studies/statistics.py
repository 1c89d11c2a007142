"""Statistics of one quantity over weighted scenarios."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hotstart_models.core.setting import Array

TAIL = 0.05
CONFIDENCE = 0.95


class Spread(NamedTuple):
    mean: float
    standard_error: float
    p5: float
    p50: float
    p95: float
    cvar: float


class Difference(NamedTuple):
    mean: float
    standard_error: float
    low: float
    high: float
    pairs: int


def scenario_weights(scenarios: Sequence[int], given_weights: Sequence[float]) -> Array:
    """Probabilities. A given scenario's weight is shared between the scenarios that use it."""
    if not given_weights or not len(scenarios):
        return np.ones(len(scenarios)) / max(len(scenarios), 1)
    position = np.array(scenarios) % len(given_weights)
    weights = np.array(given_weights)[position] / np.bincount(position)[position]
    return weights / weights.sum()


def mean_and_error(values: Array, weights: Array) -> tuple[float, float]:
    """mean = sum(w x);  error^2 = n / (n - 1) * sum(w^2 (x - mean)^2), which is s^2 / n for equal weights."""
    count, mean = len(values), float(values[0] + weights @ (values - values[0]))  # exact if all are equal
    if count < 2:
        return mean, math.nan
    return mean, math.sqrt(count / (count - 1) * np.sum((weights * (values - mean)) ** 2))


def spread(values: Array, weights: Array, low_is_bad: bool) -> Spread:
    """CVaR is the mean of the worst 5 % of the probability; a scenario on the edge counts in part."""
    shares = [TAIL, 0.5, 1 - TAIL]
    if np.allclose(weights, weights[0], rtol=1e-9, atol=0):
        p5, p50, p95 = np.quantile(values, shares).tolist()
    else:
        p5, p50, p95 = np.quantile(values, shares, weights=weights, method="inverted_cdf").tolist()
    worst_first = np.argsort(values if low_is_bad else -values, kind="stable")
    in_tail = np.diff(np.minimum(np.cumsum(weights[worst_first]), TAIL), prepend=0)
    return Spread(*mean_and_error(values, weights), p5, p50, p95, float(in_tail @ values[worst_first] / TAIL))


def difference(differences: Array, weights: Array) -> Difference:
    """The mean of paired differences, with Student's 95 % interval."""
    from scipy.special import stdtrit  # slow to import, and a summary may not need it

    mean, error = mean_and_error(differences, weights)
    reach = error * float(stdtrit(max(len(differences) - 1, 1), (1 + CONFIDENCE) / 2))
    return Difference(mean, error, mean - reach, mean + reach, len(differences))
