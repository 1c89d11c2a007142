"""A year of day-ahead positions at the Dutch prices of 2023: a heuristic schedule against the optimised one.

    python benchmarks/imbalance.py prices-2023.csv [--set a.b=value]...

The file holds the day-ahead price, and the imbalance price of a long position, which stands here for both
directions. The plant, its costs and its outages are assumed. Each run's profit is worked out again from its export.
"""

import argparse
import tempfile
import time
from pathlib import Path

import pandas as pd

import hotstart
from hotstart.cli.comparison_summary import print_comparison

BLOCK = {
    "kind": "thermal",
    "min_mw": 160,
    "max_mw": 400,
    "cost_per_mwh": 100,
    "ramp_mw_per_h": 480,
    "min_up": "4h",
    "min_down": "3h",
    "starts": {
        "hot": {"offline_below": "12h", "cost": 14000, "duration": "1h"},
        "cold": {"cost": 30000, "duration": "3h"},
    },
}


def dutch_year(file: str) -> dict:
    columns = {"spot": "day_ahead_eur_mwh", "imbalance": "imbalance_long_eur_mwh"}
    return {
        "name": "nl-imbalance",
        "currency": "EUR",
        # The file's last hour is empty.
        "time": {
            "start": "2023-01-01",
            "end": "2023-12-31 23:00",
            "step": "15min",
            "timezone": "Europe/Amsterdam",
        },
        "horizon": {"length": "24h", "advance": "12h"},
        "series": {name: {"file": file, "column": column} for name, column in columns.items()},
        "market": {"price_per_mwh": "spot"},
        "imbalance": {"gate_closure": "12:00", "price_per_mwh": "imbalance", "product": "1h"},
        "units": {"block": BLOCK},
        "outages": {"block": {"forced": {"rate": 0.05, "mean_time_to_repair": "40h"}}},
    }


def profit_from_export(results: hotstart.Results) -> float:
    with tempfile.TemporaryDirectory() as folder:
        results.export(Path(folder, "run.csv"))
        steps = pd.read_csv(Path(folder, "run.csv"))
    sold_mwh, made_mwh = steps["imbalance.spot.planned_sale_mw"] / 4, steps["block.power_mw"] / 4
    income = sold_mwh @ steps["series.spot"] + (made_mwh - sold_mwh) @ steps["series.imbalance"]
    return income - steps[["block.running_cost", "block.start_cost"]].to_numpy().sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("prices", type=Path)
    parser.add_argument("--set", action="append", default=[])
    options = parser.parse_args()
    case = hotstart.load_case(dutch_year(str(options.prices.resolve())), options.set)
    comparison = hotstart.compare(case, policies=["heuristic", "optimised"])
    print_comparison(comparison)
    for policy, results in comparison.results.items():
        error = profit_from_export(results) - results.summary["profit"]
        print(
            f"{policy}: {results.summary['forced_outages']} outages; the export's profit differs by {error:.2f}"
        )
    print(f"{time.process_time():.0f} CPU seconds")


if __name__ == "__main__":
    main()
