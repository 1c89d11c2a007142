"""The grid's results: flows, losses, congestion, and the emission factor of the power that is delivered."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hotstart_models.component import Records, Report
from hotstart_models.networks.heat import AT_LIMIT_MW
from hotstart_models.networks.spec import GridSpec
from hotstart_models.setting import Array


def grid_report(
    spec: GridSpec,
    flow_mw: Mapping[str, Array],
    loss_mw: Mapping[str, Array],
    records: Records,
    step_h: float,
) -> Report:
    lines: dict[str, dict[str, Any]] = {
        name: {
            "flow_mw": flow_mw[name],
            "power_use_mw": loss_mw[name],
            "congested": (np.abs(flow_mw[name]) >= (line.max_mw or np.inf) - AT_LIMIT_MW).astype(np.int8),
        }
        for name, line in spec.lines.items()
    }
    lost_mw = np.sum(list(loss_mw.values()), axis=0)
    co2_t, delivered_mw = _co2_and_delivery(records, lost_mw)
    delivered_mwh = delivered_mw * step_h
    total_mwh = float(delivered_mwh.sum())
    system = {
        "power_loss_mw": lost_mw,
        "gef_delivered_kg_per_kwh": co2_t / np.where(delivered_mwh > 1e-6, delivered_mwh, np.nan),
    }
    totals = {
        "power_loss_mwh": float(lost_mw.sum()) * step_h,
        "congested_line_hours": sum(int(columns["congested"].sum()) for columns in lines.values()) * step_h,
        "gef_delivered_kg_per_kwh": float(co2_t.sum()) / total_mwh if total_mwh > 1e-6 else None,
    }
    return Report({"lines": lines}, system, totals=totals)


def _co2_and_delivery(records: Records, lost_mw: Array) -> tuple[Any, Any]:
    """delivered = generated * (1 - losses / (generated + bought)): purchases bear their share of the losses."""
    nothing = np.zeros(records.steps)
    makers = [
        flows for key, flows in records.flows.items() if key.startswith("units/") and "power_mw" in flows
    ]
    made_mw = sum((flows["power_mw"] for flows in makers), nothing)
    bought_mw = np.maximum(-records.flows.get("markets/spot", {}).get("sold_mw", nothing), 0)
    co2_t = sum((flows.get("co2_t", nothing) for flows in makers), nothing)
    return co2_t, made_mw * (1 - lost_mw / np.maximum(made_mw + bought_mw, 1e-9))
