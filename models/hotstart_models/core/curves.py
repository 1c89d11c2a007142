"""Piecewise-linear curves of an hourly amount against output."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from hotstart_models.core.spec import NonNegative, Number, Spec


class CurvePoint(Spec):
    """One corner of a curve; `[mw, per_h]` is read too."""

    mw: NonNegative = Field(description="Output.")
    per_h: Number = Field(description="Cost, MWh of fuel or tonnes of CO2 in an hour at that output.")


def _pair_as_point(value: Any) -> Any:
    return (
        {"mw": value[0], "per_h": value[1]} if isinstance(value, list | tuple) and len(value) == 2 else value
    )


Curve = Annotated[
    tuple[Annotated[CurvePoint, BeforeValidator(_pair_as_point)], ...], Field(min_length=1, max_length=100)
]


def curve_problems(curve: Sequence[CurvePoint], low_mw: float, high_mw: float) -> Iterator[str]:
    outputs = [point.mw for point in curve]
    if outputs != sorted(set(outputs)):
        yield "mw must rise from each point to the next"
    elif outputs[0] > low_mw or outputs[-1] < high_mw:
        yield f"covers {outputs[0]:g} to {outputs[-1]:g} MW, but the unit runs from {low_mw:g} to {high_mw:g}"


def evaluate(curve: Sequence[CurvePoint], output_mw: Any) -> Any:
    """The amount an hour. Below the first point the first segment is extended, but not below zero."""
    outputs, amounts = [point.mw for point in curve], [point.per_h for point in curve]
    slope = (amounts[1] - amounts[0]) / (outputs[1] - outputs[0]) if len(curve) > 1 else 0.0
    extended = np.maximum(amounts[0] + slope * (output_mw - outputs[0]), min(0.0, amounts[0]))
    return np.where(output_mw < outputs[0], extended, np.interp(output_mw, outputs, amounts))[()]
