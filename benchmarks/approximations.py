"""The CO2 error of each named approximation, over random days at load levels from 30 to 100 % of capacity.

    python benchmarks/approximations.py CASE [--days 100]

The case must group its units in plants, as `jurong-island` does.
"""

import argparse

import numpy as np
from fleets import cold_day, timed

import hotstart

APPROXIMATIONS = ("no_start_phases", "plant_priority_list")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("case")
    parser.add_argument("--set", action="append", default=[])
    parser.add_argument("--days", type=int, default=100)
    arguments = parser.parse_args()
    case, rng = hotstart.load_case(arguments.case, arguments.set), np.random.default_rng(1)
    rows = []
    for _ in range(arguments.days):
        keys = cold_day(case, int(rng.integers(360)), rng.uniform(0.3, 1))
        runs = [timed(keys, approximation=name) for name in (None, *APPROXIMATIONS)]
        rows.append([(r.summary["co2_t"], r.summary["worst_gap"], seconds) for r, seconds in runs])
    co2_t, gaps, seconds = np.array(rows).transpose(2, 1, 0)
    for index, name in enumerate(("full model", *APPROXIMATIONS)):
        errors = 100 * (co2_t[index] / co2_t[0] - 1)
        print(
            f"{name}: mean absolute error {np.abs(errors).mean():.2f} %, mean {errors.mean():+.2f} %, worst "
            f"{np.abs(errors).max():.2f} %; worst gap {100 * gaps[index].max():.2f} %; "
            f"median {np.median(seconds[index]):.2f} s"
        )


if __name__ == "__main__":
    main()
