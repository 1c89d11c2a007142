"""Schedules, deviations and penalties, settled again from the units' stored output."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hotstart.audit.evidence import Audit
from hotstart.case.section_types import SettlementSpec

COVERS = {
    "settlement": "schedule penalty_per_mwh surplus_penalty_per_mwh shortfall_penalty_per_mwh band charge period "
    "gate_closure mode follow target_mw"
}

_SIGNS = {"power_mw": 1, "power_discharge_mw": 1, "power_use_mw": -1, "power_charge_mw": -1}
_EDGE_MWH = 1e-5


def check(audit: Audit) -> None:
    summary = audit.data.summary
    has_gate = audit.spec.imbalance is not None and audit.spec.imbalance.gate_closure is not None
    if (keys := audit.spec.settlement or (SettlementSpec() if has_gate else None)) is None:
        audit.equal("totals", "summary.deviation_mwh", summary["deviation_mwh"], 0.0)
        return
    table, steps = audit.data.tables["settlement"], _by_step(audit, keys)
    audit.equal("net_output", "settlement", audit.data.system["deviation_mw"], steps.actual - steps.schedule)
    # A series that has a forecast is scheduled as it was expected, which is not stored.
    if summary["policy"] == "given" and keys.schedule not in audit.data.sections.get("forecasts", ()):
        _check_given(audit, steps.schedule, keys.schedule)
    periods = steps.groupby(period_numbers(audit, keys.period))
    if not np.array_equal(table["step"], periods.step.first()):
        audit.fail("period", "settlement", "the stored periods are not those of the local clock")
        return
    schedule_mwh, actual_mwh = (
        periods[name].sum().to_numpy() * audit.step_h for name in ("schedule", "actual")
    )
    missed_mwh, band_mwh = np.abs(actual_mwh - schedule_mwh), keys.band * np.abs(schedule_mwh)
    is_outside = missed_mwh > band_mwh + _EDGE_MWH
    charged_mwh = is_outside * (missed_mwh - (band_mwh if keys.charge == "excess" else 0))
    price = np.where(actual_mwh > schedule_mwh, periods.surplus.mean(), periods.shortfall.mean())
    booked = np.zeros(audit.steps)
    booked[periods.step.last()] = charged_mwh * price
    for rule, stored, expected in (
        ("schedule", table["schedule_mwh"], schedule_mwh),
        ("net_output", table["actual_mwh"], actual_mwh),
        ("deviation", table["deviation_mwh"], actual_mwh - schedule_mwh),
        ("band", table["charged_mwh"], charged_mwh),
        ("deviation_penalty", table["penalty"], charged_mwh * price),
        ("deviation_penalty", audit.data.sections["markets"]["settlement"]["deviation_penalty"], booked),
    ):
        audit.equal(rule, "settlement", stored, expected)
    for name, total in (
        ("schedule_mwh", schedule_mwh.sum()),
        ("deviation_mwh", missed_mwh.sum()),
        ("periods", len(missed_mwh)),
        ("periods_outside_band", is_outside.sum()),
    ):
        audit.equal("totals", f"summary.{name}", summary[name], total)


def _check_given(audit: Audit, schedule_mw: pd.Series, given: float | str) -> None:
    """Levelling the position over a product moves energy only within it."""
    excess_mw = schedule_mw - audit.series(given)
    if audit.spec.imbalance and audit.spec.imbalance.product:
        if audit.steps < audit.data.case.grid.steps:
            return
        excess_mw = excess_mw.groupby(period_numbers(audit, audit.spec.imbalance.product)).transform("mean")
    audit.equal("schedule", "settlement", schedule_mw, schedule_mw - excess_mw)


def _by_step(audit: Audit, keys: SettlementSpec) -> pd.DataFrame:
    ports = [sign * m.columns[q] for m in audit.members() for q, sign in _SIGNS.items() if q in m.columns]
    own = {"surplus": keys.surplus_penalty_per_mwh, "shortfall": keys.shortfall_penalty_per_mwh}
    return pd.DataFrame(
        {
            "step": np.arange(audit.steps),
            "schedule": audit.data.system["schedule_mw"],
            "actual": sum(ports, np.zeros(audit.steps)),
            **{
                side: audit.series((keys.penalty_per_mwh or 0.0) if p is None else p)
                for side, p in own.items()
            },
        }
    )


def period_numbers(audit: Audit, period_minutes: int) -> NDArray[np.int64]:
    """For each step, the number of its period on the local clock."""
    times = audit.data.case.grid.index[: audit.steps]
    wall = times.tz_localize(None)
    labels = pd.DataFrame({"period": wall.floor(f"{period_minutes}min")})
    if period_minutes <= 60:
        labels["offset"] = wall - times.tz_convert(None)
    return (labels != labels.shift()).any(axis=1).cumsum().to_numpy()
