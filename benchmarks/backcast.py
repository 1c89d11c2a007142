"""Tunes five real German blocks, and scores each on the fitted year and on the year that follows.

    python benchmarks/backcast.py FOLDER [--stops 14d]

FOLDER holds `market.csv` and `recorded-mw.csv`; docs/validation.md names their sources. Every block starts from
its rating and published efficiency, with the same assumed costs.
"""

import argparse
import time
from pathlib import Path

import pandas as pd

import hotstart

#: Rating in MW, published net efficiency, first year.
BLOCKS = {
    "emslandD": (887, 0.592, 2019),
    "hamm10": (419, 0.577, 2019),
    "knapsack1": (800, 0.548, 2019),
    "irsching4": (561, 0.604, 2021),
    "mainz3": (434, 0.58, 2019),
}
LAST_YEAR, RECORD_ENDS = 2022, "2022-11-28"


def period(first: int, last: int) -> dict[str, str]:
    return {"time.start": f"{first}-01-01", "time.end": min(f"{last + 1}-01-01", RECORD_ENDS)}


def first_description(folder: Path, block: str) -> dict:
    max_mw, efficiency, _ = BLOCKS[block]
    columns = {"spot": "price_eur_mwh", "gas": "gas_eur_mwh_hhv", "co2": "co2_eur_t", "air": "air_c"}
    series = {
        name: {"file": str(folder / "market.csv"), "column": column} for name, column in columns.items()
    }
    unit = {
        "kind": "thermal",
        "min_mw": 0.5 * max_mw,
        "max_mw": max_mw,
        "fuel": "gas",
        "fuel_mwh_per_mwh": 0.87 / efficiency,
        "fuel_mwh_per_h": 0.13 / efficiency * max_mw,
        "cost_per_mwh": 3.5,
        "min_up": "4h",
        "min_down": "4h",
        "starts": {
            "hot": {"offline_below": "8h", "cost": 24 * max_mw},
            "warm": {"offline_below": "48h", "cost": 34 * max_mw},
            "cold": {"cost": 47 * max_mw},
        },
    }
    return {
        "name": block,
        "time": {"timezone": "Europe/Berlin"},
        "horizon": {"length": "48h", "advance": "24h"},
        "series": series | {"metered": {"file": str(folder / "recorded-mw.csv"), "column": block}},
        "market": {"price_per_mwh": "spot"},
        "fuels": {"gas": {"price_per_mwh": "gas", "price_basis": "higher", "co2_t_per_mwh": 0.202}},
        "co2_price_per_t": "co2",
        "units": {"ccgt": unit},
        "recorded": {"ccgt": {"power_mw": "metered"}},
    }


def figures(scores: dict, recorded_starts: int) -> dict[str, float]:
    return {
        "energy": scores["energy_error"],
        "monthly": scores["monthly_error"],
        "agreement": scores["agreement"],
        "starts": scores["starts"] / recorded_starts,
    }


def rows_of(keys: dict, first_year: int, stops: str | None, workers: int | None):
    def backcast(case: dict, year: int, stops: str | None = stops) -> dict:
        return hotstart.backcast(hotstart.load_case(case, period(year, year)), stops=stops).summary["ccgt"]

    def tune(first: int, last: int) -> hotstart.Tuning:
        return hotstart.tune(keys, overrides=period(first, last), stops=stops, workers=workers)

    earlier = None
    for year in range(first_year, LAST_YEAR + 1):
        untuned = backcast(keys, year)
        starts = untuned["recorded_starts"]
        yield "spark-spread rule", year, figures(untuned["spark_spread_rule"], starts)
        yield "first description", year, figures(untuned, starts)
        began = time.perf_counter()
        tuning = tune(year, year)
        seconds = time.perf_counter() - began
        yield "fitted year", year, figures(backcast(tuning.keys, year), starts) | {"seconds": seconds}
        if year > first_year:
            earlier = earlier if year == first_year + 1 else tune(first_year, year - 1)
            scores = backcast(earlier.keys, year)
            low, high = earlier.annual_range(period(year, year), stops=stops, workers=workers)["ccgt"][
                "annual_mwh"
            ]
            recorded_mwh = scores["recorded_mwh"] / scores["recorded_steps"] * 8760
            covers = {"covered": float(low <= recorded_mwh <= high), "range": (high - low) / recorded_mwh}
            yield "next year", year, figures(scores, starts) | covers
            if stops:
                yield "next year, untold", year, figures(backcast(earlier.keys, year, None), starts)
        else:
            earlier = tuning


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stops")
    parser.add_argument("--workers", type=int)
    options, rows = parser.parse_args(), []
    for block, (_, _, first_year) in BLOCKS.items():
        keys = first_description(options.folder.resolve(), block)
        for method, year, row in rows_of(keys, first_year, options.stops, options.workers):
            print(f"{block:10} {year} {method:18}", *(f"{k} {v:.3f}" for k, v in row.items()), flush=True)
            rows.append({"method": method, **row})
    table = pd.DataFrame(rows).assign(energy=lambda t: t["energy"].abs()).groupby("method", sort=False)
    medians = table.median().assign(covered=table["covered"].sum(), block_years=table.size())
    print("\nMedians; energy errors are absolute, and `covered` is a count.\n", medians.round(3).to_string())


if __name__ == "__main__":
    main()
