"""A year of FCR and of aFRR in both directions, sold in 4-hour blocks by a CCGT and by a heat plant, and audited.

    python benchmarks/reserve_year.py DATA [--plants ccgt heat] [--set horizon.advance=1h]

DATA is a folder with the files named below: German spot and capacity prices of 2024, TTF, and Flensburg's heat load
of 2016. The plants' figures and the limits on sales are assumed.
"""

import argparse
import time
from pathlib import Path

import hotstart

PRICES = "de-reserve/capacity-prices-2024.csv"
GAS = "fuel-co2/Dutch TTF Natural Gas Futures Historical Data.csv"
HEAT = "heat-flensburg/district-heating-network-data-flensburg-2016.csv"

PRODUCTS = {
    "fcr": {"direction": "both", "response": "30s", "max_sell_mw": 15},
    "afrr_up": {"direction": "up", "response": "5min", "max_sell_mw": 60},
    "afrr_down": {"direction": "down", "response": "5min", "max_sell_mw": 60},
}
CCGT = {
    "kind": "ccgt",
    "fuel": "gas",
    "configurations": {
        "1x1": {"min_mw": 130, "max_mw": 270, "fuel_mwh_per_mwh": 1.79, "min_load_fuel_mwh_per_mwh": 2.05},
        "2x1": {
            "gas_turbines": 2,
            "min_mw": 260,
            "max_mw": 550,
            "fuel_mwh_per_mwh": 1.74,
            "min_load_fuel_mwh_per_mwh": 2.0,
            "duct": {"max_mw": 50, "fuel_mwh_per_mwh": 2.5},
        },
    },
    "turbine_start": {"cost": 8000},
    "starts": {"hot": {"offline_below": "12h", "cost": 10000}, "cold": {"cost": 18000}},
    "ramp_mw_per_h": 1200,
    "min_up": "4h",
    "min_down": "2h",
}
HEAT_PLANT = {
    "block": {
        "kind": "chp",
        "fuel": "gas",
        "operating_points": [
            {"power_mw": 35, "heat_mw": 40, "fuel_mw": 92},
            {"power_mw": 71, "heat_mw": 72, "fuel_mw": 165},
        ],
        "starts": {"any": {"cost": 2000}},
        "ramp_mw_per_h": 240,
        "min_up": "4h",
        "min_down": "3h",
    },
    "electrode": {"kind": "power_to_heat", "max_mw": 40, "cop": 0.99, "cost_per_mwh": 15},
    "boiler": {"kind": "boiler", "fuel": "gas", "max_mw": 450, "efficiency": 0.92},
    "tank": {"kind": "heat_store", "capacity_mwh": 800, "max_charge_mw": 150, "max_discharge_mw": 150},
}


def case_of(plant: str, data: Path) -> dict:
    prices = {"file": str(data / PRICES)}
    case: dict = {
        "time": {"start": "2024-01-01", "end": "2025-01-01", "timezone": "Europe/Berlin"},
        "horizon": {"length": "48h", "advance": "24h"},
        "series": {
            "spot": prices | {"column": "price_eur_mwh"},
            "fcr": prices | {"column": "fcr_eur_mw_per_4h", "scale": 0.25},
            "afrr_up": prices | {"column": "afrr_up_eur_mw_h"},
            "afrr_down": prices | {"column": "afrr_down_eur_mw_h"},
            "gas": {"file": str(data / GAS), "column": "Price"},
        },
        "market": {"price_per_mwh": "spot"},
        "fuels": {"gas": {"price_per_mwh": "gas", "co2_t_per_mwh": 0.202}},
        "co2_price_per_t": 65,
        "reserves": {name: keys | {"price_per_mw_h": name, "block": "4h"} for name, keys in PRODUCTS.items()},
        "units": {"ccgt": CCGT} if plant == "ccgt" else HEAT_PLANT,
    }
    if plant == "heat":
        load = {"column": "Overall heat load in MW", "timezone": "+01:00", "from_year": 2016}
        case["series"]["heat"], case["demand"] = {"file": str(data / HEAT), **load}, {"heat_mw": "heat"}
    return case


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--plants", nargs="+", choices=("ccgt", "heat"), default=("ccgt", "heat"))
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments, failed = parser.parse_args(), False
    print(f"| Plant | {' | '.join(PRODUCTS)} | Profit | Not delivered, MWh | CPU, s | Audit |")
    print("|---|--:|--:|--:|--:|--:|--:|---|", flush=True)
    for plant in arguments.plants:
        case, began = hotstart.load_case(case_of(plant, arguments.data), arguments.set), time.process_time()
        results = hotstart.simulate(case)
        seconds, findings = time.process_time() - began, results.audit()
        keys = [*(f"{name}_revenue" for name in PRODUCTS), "profit", "unserved_reserves_mwh"]
        figures = " | ".join(f"{results.summary[key]:,.0f}" for key in keys)
        print(
            f"| {plant} | {figures} | {seconds:.0f} | {findings[0] if findings else 'passed'} |", flush=True
        )
        failed |= bool(findings)
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
