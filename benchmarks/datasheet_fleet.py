"""The grid emission factor of the Jurong fleet, from datasheets under both methods and from the paper's lines.

python benchmarks/datasheet_fleet.py DAYS [KEY=VALUE]...
"""

import sys
from datetime import date, timedelta

import hotstart
from hotstart.io.bundled import find_case
from hotstart.io.yaml_file import read_yaml


def main(days: int, overrides: list[str]) -> None:
    raw = read_yaml(find_case("jurong-datasheets"))
    end = date.fromisoformat(raw["time"]["start"]) + timedelta(days)
    common = [f"time.end={end}", "horizon.advance=12h", "solver.gap=0.005", *overrides]
    cases = {"Table 5": hotstart.load_case("jurong-island", common)}
    for method in ("published", "balanced"):
        chosen = [f"units.{name}.datasheet.method={method}" for name in raw["units"]]
        cases[method] = hotstart.load_case("jurong-datasheets", [*common, *chosen])
    for label, case in cases.items():
        results = hotstart.simulate(case)
        totals = results.summary
        print(
            f"{label:>9}: {totals['gef_kg_per_kwh']:.4f} kg/kWh, {totals['co2_t']:,.0f} t in {days} days, "
            f"{totals['unserved_power_mwh']:.1f} MWh unserved, worst gap {totals['worst_gap']:.2%}, "
            f"{len(results.audit())} audit findings, {totals['wall_s']:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) < 2 or not sys.argv[1].isdecimal():
        sys.exit(__doc__)
    main(int(sys.argv[1]), sys.argv[2:])
