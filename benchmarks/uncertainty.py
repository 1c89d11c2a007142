"""What forecast errors and outages cost a plant, and what they cost to simulate.

python benchmarks/uncertainty.py CASE [--set a.b=value]...

Every series of the case gets an error, and every unit forced outages, all of assumed size.
"""

import argparse
import json
import time

import hotstart

FORCED = {"forced": {"rate": 0.05, "mean_time_to_repair": "48h"}}
PRICE_SD, OTHER_SD = 0.2, 0.03


def variants(case: hotstart.Case) -> dict[str, dict]:
    price = case.spec.market and case.spec.market.price_per_mwh
    errors = {
        name: {"kind": "error", "relative_sd": PRICE_SD if name == price else OTHER_SD}
        for name in case.series
    }
    return {
        "perfect foresight": {},
        "forecast errors": {"forecasts": errors},
        "persistence": {"forecasts": dict.fromkeys(case.series, "persistence")},
        "errors and outages": {"forecasts": errors, "outages": dict.fromkeys(case.spec.units, FORCED)},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("--set", action="append", default=[])
    arguments = parser.parse_args()
    base, first_s = hotstart.load_case(arguments.case, arguments.set), None
    hotstart.simulate(base)  # so that no variant pays for imports and compiling
    for label, keys in variants(base).items():
        case = hotstart.load_case(
            arguments.case, [*arguments.set, *(f"{k}={json.dumps(v)}" for k, v in keys.items())]
        )
        began = time.process_time()
        summary = hotstart.simulate(case).summary
        first_s = first_s or time.process_time() - began
        print(
            f"{label:20} profit {summary['profit']:15,.0f}  CPU {(time.process_time() - began) / first_s:5.2f} x "
            f"{first_s:.1f} s  outages {summary.get('forced_outages', 0)}  audit passed: {summary['audit_passed']}"
        )


if __name__ == "__main__":
    main()
