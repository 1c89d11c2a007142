"""A whole year of `us-2x1-budget` and of `municipal-utility` on real downloads, each audited.

    python benchmarks/real_years.py ../shared/data [CASE...] [--keep FOLDER]

Only the series change; no figure is converted by hand. ERCOT's file ends on 13 December 2025, so its last 18 days
repeat the week before. The Texan temperature and the utility's sunshine stay synthetic, for want of a file.
"""

import argparse
import sys
import time
from pathlib import Path

import hotstart

FIGURES = (
    "profit",
    "power_mwh",
    "heat_mwh",
    "starts",
    "capacity_factor",
    "net_heat_cost_per_mwh",
    "worst_gap",
)


def changes(data: Path) -> dict[str, dict[str, object]]:
    def file(pattern: str) -> str:
        return str(next(data.resolve().glob(pattern)))

    texas = {
        "hub": {"file": file("us-ercot/*DAMLZHBSPP_2025.xlsx"), "where": {"Settlement Point": "HB_HOUSTON"}}
        | {"fill": "week"},
        "henry_hub": {"file": file("fuel-co2/Henry_Hub*.csv"), "unit": "/MMBtu", "fill": "hold"}
        | {"shift": "1d", "day_begins": "09:00"},
    }
    town = {
        "spot": {"file": file("eu-smard/Gro*.csv"), "column": "Deutschland/Luxemburg"},
        "ttf": {
            "file": file("fuel-co2/Dutch TTF*.csv"),
            "column": "Price",
            "shift": "1d",
            "day_begins": "06:00",
        },
        # Flensburg's load, brought down to the size of this town.
        "heat": {"file": file("heat-flensburg/district*.csv"), "column": "Overall heat load in MW"}
        | {"timezone": "+01:00", "from_year": 2016, "scale_to_peak": 45},
        "air": {"file": file("weather-open-meteo/*.csv"), "fill": "hold"},
    }
    return {
        "us-2x1-budget": {f"series.{name}": keys for name, keys in texas.items()},
        "municipal-utility": {f"series.{name}": keys for name, keys in town.items()}
        | {"time.start": "2024-01-01", "time.end": "2025-01-01"},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--keep", type=Path, help="a folder for the results, reports and workbooks")
    arguments, has_failed = parser.parse_args(), False
    for name, overrides in changes(arguments.data).items():
        if arguments.cases and name not in arguments.cases:
            continue
        began, output = time.process_time(), arguments.keep and arguments.keep / f"{name}.h5"
        results = hotstart.simulate(hotstart.load_case(name, overrides), output, force=True)
        summary, findings = results.summary, results.audit()
        print(f"{name}: {summary['steps']:,} steps in {time.process_time() - began:.0f} s of processor time")
        print(*(f"  {key:<24}{summary[key]:>16,.4f}" for key in FIGURES if key in summary), sep="\n")
        print(f"  filled steps: {dict(results.case.filled_steps)}")
        print(f"  audit: {'; '.join(findings) or 'passed'}; not checked: {summary.get('audit_not_checked')}")
        has_failed |= bool(findings)
        if output:
            hotstart.write_report(results, output.with_suffix(".html"), force=True)
            results.export(output.with_suffix(".xlsx"), force=True)
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
