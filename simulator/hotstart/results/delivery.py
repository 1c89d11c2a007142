"""The emission factor of the power that a grid delivers, beside that of the power generated."""

import numpy as np

from hotstart.run_data import Columns, RunData

_GEF = "gef_delivered_kg_per_kwh"


def _delivered_mwh(data: RunData, system: Columns) -> np.ndarray:
    """delivered = generated * (1 - losses / (generated + bought)): purchases bear their share of the losses."""
    bought_mw = data.sections.get("markets", {}).get("spot", {}).get("bought_mw", 0.0)
    lost_share = data.system["power_loss_mw"] / np.maximum(system["power_mw"] + bought_mw, 1e-9)
    return system["power_mw"] * (1 - lost_share) * data.case.grid.step_h


def delivered_series(data: RunData, series: Columns) -> Columns:
    """Nothing without a grid. `series` holds the system's `power_mw` and `power_co2_t`."""
    if not data.case.spec.grid:
        return {}
    delivered_mwh = _delivered_mwh(data, series)
    return {_GEF: series["power_co2_t"] / np.where(delivered_mwh > 1e-6, delivered_mwh, np.nan)}


def delivered_totals(data: RunData) -> dict[str, float | None]:
    if not data.case.spec.grid:
        return {}
    total_mwh = float(_delivered_mwh(data, data.system).sum())
    return {_GEF: float(data.system["power_co2_t"].sum()) / total_mwh if total_mwh > 1e-6 else None}
