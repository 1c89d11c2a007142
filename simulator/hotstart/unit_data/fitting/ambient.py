"""The `ambient` correction of a fitted unit."""

from typing import Any

import numpy as np

from hotstart.io.localtime import Floats
from hotstart.unit_data.fitting.least_squares import design, solve
from hotstart.unit_data.fitting.models import rounded

REFERENCE_C = 15.0
_BINS = 8
_LEAST_POINTS_A_BIN = 20
_TOP = 0.99


def efficiency_term(temperature_c: Floats, fuel: Floats) -> Floats:
    """The term whose weight is k in  fuel * (1 + k * (T - REFERENCE_C)) = fuel at the reference."""
    return (REFERENCE_C - temperature_c) * fuel


def ambient_keys(temperature_c: Floats, efficiency_per_k: float, power: Floats | None) -> dict[str, Any]:
    """Points at the coldest and warmest record. With `power`, capacity follows the top output at each."""
    ends = np.array([np.floor(temperature_c.min()), np.ceil(temperature_c.max())])
    points = [
        {"at_c": float(t), "efficiency": rounded(1 + efficiency_per_k * (t - REFERENCE_C), 4)} for t in ends
    ]
    if power is not None and len(power) >= _BINS * _LEAST_POINTS_A_BIN:
        bins = np.array_split(np.argsort(temperature_c), _BINS)
        middles = np.array([temperature_c[rows].mean() for rows in bins])
        tops = np.array([np.quantile(power[rows], _TOP) for rows in bins])
        capacity = design(ends) @ solve(design(middles), tops) / power.max()
        for point, share in zip(points, capacity.clip(power.min() / power.max(), 1), strict=True):
            point["capacity"] = rounded(share, 3)
    return {"temperature_c": "air", "points": points}
