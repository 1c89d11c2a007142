"""One day of a fleet from cold, at several load levels, against the plain path.

    python benchmarks/cold_day.py CASE [--levels 0.4 0.95] [--perturb 0.01] [--plain-limit 60s]

Times run from the loaded case to audited results, so they include compiling the model. Where the plain path
stops at its limit, the ratio is a lower bound.
"""

import argparse

from fleets import cold_day, timed

import hotstart

DAY = 12


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("case")
    parser.add_argument("--levels", nargs="*", type=float, default=[0.4, 0.6, 0.8, 0.95])
    parser.add_argument("--perturb", type=float, default=0.0)
    parser.add_argument("--plain-limit", default="60s")
    arguments = parser.parse_args()
    case = hotstart.load_case(arguments.case)
    timed(cold_day(case, DAY + 1, 0.7))  # loads the compiled loops
    for level in arguments.levels:
        keys = cold_day(case, DAY, level, arguments.perturb)
        tuned, plain = (
            timed(keys),
            timed(keys, solver__method="plain", solver__time_limit=arguments.plain_limit),
        )
        lines = [
            f"{r.summary['co2_t']:,.1f} t, gap {100 * r.summary['worst_gap']:.3f} %, {s:.2f} s"
            for r, s in (tuned, plain)
        ]
        at_least = "at least " if plain[0].summary["windows_at_limit"] else ""
        print(
            f"level {level:.0%}: tuned {lines[0]}; plain {lines[1]}; {at_least}{plain[1] / tuned[1]:.0f} times",
            flush=True,
        )


if __name__ == "__main__":
    main()
