"""Guided windows against one solve of a whole quarter: a cap on starts, a peak charge and a capped bonus.

    python benchmarks/guidance.py DATA [starts|peak|bonus]... [--start 2024-04-01] [--set a.b=value]...

DATA holds SMARD's prices of 2024, TTF's, and Flensburg's heat load of 2016. The plants are assumed. Losses are
measured from the bound that the one solve proves, so they are never understated.
"""

import argparse
import time
from pathlib import Path

import pandas as pd

import hotstart

SPOT = {
    "file": "eu-smard/Gro_handelspreise_202401010000_202501010000_Stunde.csv",
    "column": "Deutschland/Luxemburg",
}
GAS = {"file": "fuel-co2/Dutch TTF Natural Gas Futures Historical Data.csv", "column": "Price"}
HEAT = {
    "file": "heat-flensburg/district-heating-network-data-flensburg-2016.csv",
    "column": "Overall heat load in MW",
    "timezone": "+01:00",
    "from_year": 2016,
    "scale": 0.1,
}
BLOCK = {
    "kind": "thermal",
    "min_mw": 170,
    "max_mw": 450,
    "fuel": "gas",
    "fuel_curve": [[170, 352], [450, 790]],
    "min_up": "4h",
    "min_down": "3h",
    "starts": {"any": {"cost": 14000}},
}
UTILITY = {
    "engine": {
        "kind": "chp",
        "fuel": "gas",
        "operating_points": [
            {"power_mw": 2.86, "heat_mw": 3.38, "fuel_mw": 7.21},
            {"power_mw": 4.4, "heat_mw": 4.6, "fuel_mw": 9.9},
        ],
        "min_up": "2h",
        "starts": {"any": {"cost": 40}},
        "cost_per_mwh": 9,
    },
    "pump": {"kind": "power_to_heat", "max_mw": 9, "cop": 3},
    "electrode": {"kind": "power_to_heat", "max_mw": 8, "cop": 0.99},
    "boiler": {"kind": "boiler", "fuel": "gas", "max_mw": 40, "efficiency": 0.95},
    "tank": {"kind": "heat_store", "capacity_mwh": 60, "max_charge_mw": 10, "max_discharge_mw": 10},
}
#: The share of the free number of starts, or of the free output, that is allowed or paid for.
SHARE = 0.6
ONE_SOLVE = ["horizon.length=93d", "horizon.advance=93d", "solver.time_limit=2min"]


def quarter(data: Path, start: str, has_heat: bool) -> dict:
    series = {"spot": SPOT, "gas": GAS} | ({"heat": HEAT} if has_heat else {})
    end = pd.Timestamp(start) + pd.DateOffset(months=3)
    return {
        "time": {"start": start, "end": f"{end:%Y-%m-%d}", "timezone": "Europe/Berlin"},
        "horizon": {"length": "48h", "advance": "24h"},
        "series": {name: keys | {"file": str(data / keys["file"])} for name, keys in series.items()},
        "market": {"price_per_mwh": "spot"},
        "fuels": {"gas": {"price_per_mwh": "gas", "co2_t_per_mwh": 0.202}},
        "co2_price_per_t": 65,
        **({"units": UTILITY, "demand": {"heat_mw": "heat"}} if has_heat else {"units": {"block": BLOCK}}),
    }


def with_starts(case: dict, settings: list[str]) -> dict:
    cap = round(SHARE * run(case, settings)[0].summary["starts"])
    return case | {"limits": [{"quantity": "starts", "max": cap}]}


def with_peak(case: dict, settings: list[str]) -> dict:
    return case | {"payments": {"peak": {"cost": 9000, "per": "peak_purchase_mw", "period": "month"}}}


def with_bonus(case: dict, settings: list[str]) -> dict:
    bonus = {"revenue": 34, "per": "power_mwh", "units": ["engine"]}
    free_mwh = run(case | {"payments": {"bonus": bonus}}, settings)[0].summary["power_mwh"]
    return case | {"payments": {"bonus": bonus | {"first": round(SHARE * free_mwh)}}}


RULES = {"starts": with_starts, "peak": with_peak, "bonus": with_bonus}


def run(case: dict, settings: list[str]) -> tuple[hotstart.Results, float]:
    began = time.process_time()
    results = hotstart.simulate(hotstart.load_case(case, settings))
    assert results.summary["audit_passed"] and not results.summary.get("limits_missed")
    return results, time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("rules", nargs="*", help="default all")
    parser.add_argument("--start", default="2024-04-01")
    parser.add_argument("--set", action="append", default=[])
    options = parser.parse_args()
    for rule in options.rules or RULES:
        case = RULES[rule](
            quarter(options.data.resolve(), options.start, has_heat=rule != "starts"), options.set
        )
        print(rule, case.get("limits") or case["payments"])
        whole, seconds = run(case, [*options.set, *ONE_SOLVE])
        window = whole.windows.iloc[0]
        best = whole.summary["profit"] + window["objective"] - window["bound"]
        print(f"  one solve  {whole.summary['profit']:>12,.0f}  at most {best:,.0f}  {seconds:.0f} CPU s")
        for label, settings in (("guided", []), ("unguided", ["guidance=false"])):
            results, seconds = run(case, [*options.set, *settings])
            profit = results.summary["profit"]
            print(
                f"  {label:<9}  {profit:>12,.0f}  loses {(best - profit) / abs(best):.2%}  {seconds:.0f} CPU s"
            )


if __name__ == "__main__":
    main()
