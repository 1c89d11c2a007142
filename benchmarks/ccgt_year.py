"""TEBSA re-solved every hour: the default method against the plain path, in CPU time a window.

    python benchmarks/ccgt_year.py [--prices 2016.xls] [--samples 6] [--days 2] [--year]

Both methods run the same stretches, spread evenly over 2016, each from a standing plant. Times run from the end of
the first step to the end of the last, day-ahead schedules included.
`--year` then runs the whole year by the default method.
"""

import argparse
import time
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import hotstart


def real_prices(path: Path) -> dict:
    """The overrides of docs/ccgt.md."""
    return {
        "series.price": {"file": str(path.resolve()), "scale": 0.32787},
        "fuels.gas.price_per_mwh": 29,
        "units.tebsa.gas_turbines.GT.starts.any.cost": 3000,
    }


def measure(label: str, runs: list[dict]) -> float:
    """Print what these runs took together, and return the CPU seconds a window."""
    seconds, windows, rungs, totals, findings = 0.0, 0, Counter[str](), Counter[str](), []
    for overrides in runs:
        ticks: dict[int, float] = {}
        case = hotstart.load_case("tebsa", overrides)
        results = hotstart.simulate(
            case, progress=lambda done, _, t=ticks: t.setdefault(done, time.process_time())
        )
        first, last = min(done for done in ticks if done), max(ticks)
        seconds, windows = seconds + ticks[last] - ticks[first], windows + last - first
        rungs.update(results.windows["rung"].tolist())
        totals.update(
            {
                k: round(v)
                for k, v in results.summary.items()
                if k.startswith(("starts", "deviation_p", "profit"))
            }
        )
        findings += results.audit()
    print(f"{label}: {1000 * seconds / windows:.1f} ms a window over {windows} windows")
    print(f"  rungs {dict(rungs)}\n  totals {dict(totals)}\n  audit {findings or 'passed'}", flush=True)
    return seconds / windows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", type=Path, help="XM's spot prices of 2016; default synthetic")
    parser.add_argument("--samples", type=int, default=6)
    parser.add_argument("--days", type=int, default=2)
    parser.add_argument("--year", action="store_true")
    options = parser.parse_args()
    base = real_prices(options.prices) if options.prices else {}
    firsts = [
        date(2016, 1, 1) + timedelta(int((i + 0.5) * 366 / options.samples)) for i in range(options.samples)
    ]
    stretches = [base | {"time.start": str(d), "time.end": str(d + timedelta(options.days))} for d in firsts]
    if stretches:
        tuned = measure("tuned", stretches)
        plain = measure("plain", [stretch | {"solver.method": "plain"} for stretch in stretches])
        print(f"plain / tuned on the same stretches: {plain / tuned:.1f}")
    if options.year:
        year = measure("tuned, whole year", [base])
        if stretches:
            print(f"plain on the stretches / tuned over the year: {plain / year:.1f}")


if __name__ == "__main__":
    main()
