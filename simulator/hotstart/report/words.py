"""How the report names quantities, and writes figures and times."""

import math
from collections.abc import Iterable
from typing import Any

from hotstart.case.case import Case
from hotstart.results.quantities import unit_of
from hotstart.timegrid import TimeGrid
from hotstart_models.core.spec import format_minutes

#: Smaller amounts are the solver's noise.
NOISE = 1e-4
MISSING = "\N{EN DASH}"
_LABELS = {
    "power_mwh": "Power generated",
    "heat_mwh": "Heat produced",
    "gef_kg_per_kwh": "Grid emission factor",
    "gef_heat_credited_kg_per_kwh": "Emission factor, heat credited",
    "gef_delivered_kg_per_kwh": "Emission factor, as delivered",
    "deviation_mwh": "Deviation from schedule",
    "periods_outside_band": "Periods outside the band",
}
_UNIT_ENDINGS = ("_kg_per_kwh", "_mwh", "_mw", "_t", "_kg")
_CHEMICALS = {"co2": "CO₂", "nox": "NOx", "so2": "SO₂"}


def label(quantity: str) -> str:
    ending = next((ending for ending in _UNIT_ENDINGS if quantity.endswith(ending)), "")
    text = " ".join(_CHEMICALS.get(word, word) for word in quantity.removesuffix(ending).split("_"))
    return _LABELS.get(quantity) or text[:1].upper() + text[1:]


def unit(quantity: str) -> str:
    return "" if unit_of(quantity) == "1" else unit_of(quantity)


def with_unit(quantity: str) -> str:
    return f"{label(quantity)} ({unit(quantity)})" if unit(quantity) else label(quantity)


def number(value: Any, quantity: str = "") -> str:
    """Whole from 100 up, else three significant digits; an emission factor has four decimals."""
    if value is None or not math.isfinite(value):
        return MISSING
    if quantity.startswith("gef_"):
        return f"{round(value, 4) + 0.0:.4f}"
    if abs(value) >= 100 or abs(value) < NOISE:
        return f"{round(value):,}"
    return f"{value:.3g}"


def percent(share: float) -> str:
    return f"{number(100 * share)} %"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 4) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def stamp(grid: TimeGrid, step: int) -> str:
    return grid.stamp(step)[:16].replace("T", " ")


def period(case: Case, steps: int) -> str:
    grid = case.grid
    first, end = (stamp(grid, step).removesuffix(" 00:00") for step in (0, steps))
    return f"From {first} until {end}, in steps of {format_minutes(grid.step_minutes)}; times are {grid.timezone}"
