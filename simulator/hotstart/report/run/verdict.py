"""The headline figures of a run, and all that bears on trusting them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hotstart.report import words
from hotstart.report.document import PageTable, Tile
from hotstart.run_data import RunData

_SHORTFALLS_LISTED = 20


def penalties(summary: Mapping[str, Any]) -> float:
    return sum(value for key, value in summary.items() if key.endswith("_penalty"))


def unserved_mwh(summary: Mapping[str, Any]) -> dict[str, float]:
    keys = {carrier: f"unserved_{carrier}_mwh" for carrier in ("power", "heat", "steam")}
    return {carrier: summary[key] for carrier, key in keys.items() if summary.get(key, 0) > words.NOISE}


def tiles(data: RunData) -> list[Tile]:
    summary, number = data.summary, words.number

    def tile(key: str, detail: str) -> Tile:
        return Tile(key, words.label(key), number(summary[key], key), words.unit(key), detail)

    starts = [
        f"{n:,} {key.removeprefix('starts_')}" for key, n in summary.items() if key[:7] == "starts_" and n
    ]
    unserved, credited = unserved_mwh(summary), summary.get("gef_heat_credited_kg_per_kwh")
    charged = "no schedule is settled"
    if "periods" in summary:
        charged = f"{summary['periods_outside_band']:,} of {summary['periods']:,} periods outside the band"
    elif summary["deviation_mwh"] > words.NOISE:
        charged = f"{number(summary['deviation_mwh'])} MWh deviated"
    made = [f"{number(summary[f'{c}_mwh'])} MWh of {c}" for c in ("power", "heat") if summary[f"{c}_mwh"]]
    money = (
        f"on revenue of {number(summary['revenue'])}" if summary["revenue"] else "costs only, with no revenue"
    )
    return [
        tile("profit", money if summary["revenue"] or summary["cost"] else "the case prices nothing"),
        tile("co2_t", f"for {' and '.join(made)}" if made else ""),
        tile("gef_kg_per_kwh", "" if credited is None else f"{credited:.4f} with the heat credited"),
        Tile("penalties", "Penalties", number(penalties(summary)), "currency", charged),
        tile("starts", words.listed(starts)),
        Tile(
            *("unserved_mwh", "Unserved energy", number(sum(unserved.values())), "MWh"),
            ", ".join(f"{number(mwh)} MWh of {carrier}" for carrier, mwh in unserved.items()),
            "bad" if unserved else "",
        ),
        Tile("audit_passed", "Audit", "Failed", "", words.counted(len(data.findings), "finding"), "bad")
        if data.findings
        else Tile("audit_passed", "Audit", "Passed", "", "every rule and total checked again", "good"),
        Tile(
            *("worst_gap", "Worst gap", number(100 * summary["worst_gap"]), "%"),
            f"to the optimum, in {words.counted(summary['windows'], 'window')}",
            "bad" if summary["windows_at_limit"] else "",
        ),
    ]


def warnings(data: RunData) -> Iterator[str]:
    summary = data.summary
    if data.findings:
        yield f"The audit failed, so these figures may be wrong. The first finding: {data.findings[0]}"
    if not summary["complete"]:
        yield f"The run is incomplete: the figures cover {data.steps:,} of {data.case.grid.steps:,} steps."
    if limited := summary["windows_at_limit"]:
        yield f"{words.counted(limited, 'window')} stopped at the solver's time limit, short of the gap asked for."
    if missed := summary.get("limits_missed"):
        yield f"Limits were missed in {words.counted(missed, 'period')}."
    for key, value in summary.items():
        is_miss = key.startswith("surplus_") or key in ("final_missed_mwh", "unserved_reserve_mwh")
        if is_miss and key.endswith("_mwh") and value > words.NOISE:
            what = "Stores missed their final level by" if key[0] == "f" else f"{words.label(key)} came to"
            yield f"{what} {words.number(value)} MWh."


def incidents(data: RunData) -> Iterator[PageTable]:
    grid = data.case.grid
    if data.findings:
        yield PageTable("Findings of the audit", ["Rule", "Subject", "Finding"], data.findings, "", (0, 1, 2))
    if len(shortfalls := pd.DataFrame(data.tables.get("shortfalls", {}))):
        rows = [
            [
                words.stamp(grid, s.step),
                s.what,
                *map(words.number, (s.steps * grid.step_h, s.energy_mwh)),
                s.cause,
            ]
            for s in shortfalls.nlargest(_SHORTFALLS_LISTED, "energy_mwh").itertuples()
        ]
        headers = ["From", "What", "Duration (h)", "Energy (MWh)", "Cause"]
        caption = f"The largest {len(rows)} of {len(shortfalls):,}." * (len(shortfalls) > len(rows))
        yield PageTable("Unserved and surplus energy", headers, rows, caption, (0, 1, 4))
    if len(outages := pd.DataFrame(data.tables.get("outages", {}))):
        rows = [
            [
                *(words.stamp(grid, o.step), o.unit, o.cause.replace("_", " ")),
                *map(words.number, (o.steps * grid.step_h, np.round(100 * o.share))),
            ]
            for o in outages.itertuples()
        ]
        headers = ["From", "Unit", "Cause", "Duration (h)", "Capacity left (%)"]
        yield PageTable("Outages and maintenance", headers, rows, text_columns=(0, 1, 2))
