"""The unit of a stored quantity follows from its name."""

_UNITS = {
    "_kg_per_kwh": "kg/kWh",
    "co2_t_per_mwh": "t/MWh",
    "_per_mwh": "currency/MWh",
    "_per_t": "currency/t",
    "_mwh": "MWh",
    "_mw": "MW",
    "_t": "t",
    "_kg": "kg",
    "_s": "s",
    "_rad": "rad",
    "cost": "currency",
    "revenue": "currency",
    "penalty": "currency",
    "profit": "currency",
}


def unit_of(quantity: str) -> str:
    """`1` for counts, shares and codes."""
    return next((unit for suffix, unit in _UNITS.items() if quantity.endswith(suffix)), "1")
