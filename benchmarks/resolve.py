"""`hotstart audit --resolve` on stored runs of real cases, and on the same files with one bound falsified.

    python benchmarks/resolve.py ../shared/cases [NAME...] [--windows 20] [--start 04-10]

It runs a month of each case in the folder, and a week of each in `everyday/`, or two days of a fleet. To falsify a
run, one window's objective and bound are both raised to just above its plan, so that the file agrees with itself.
"""

import argparse
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import h5py

import hotstart
from hotstart.simulation.auditing import audit_results

MONTH_DAYS, WEEK_DAYS, FLEET_DAYS = 31, 7, 2
#: Of the window's objective and scale: ten times what solvers' tolerances explain.
FALSE_BY = 1e-5


def falsify(path: Path) -> None:
    with h5py.File(path, "r+") as file:
        windows = file["tables/windows"]
        row = len(windows["bound"]) // 2
        objective, bound, scale = (windows[name][row] for name in ("objective", "bound", "scale"))
        for name in ("objective", "bound"):
            windows[name][row] += objective - bound + 1e-3 + FALSE_BY * (abs(objective) + scale)


def examine(case: Path, days: int, options: argparse.Namespace, folder: Path) -> bool:
    """Print the case's row. Returns whether the sound run passed in full and the falsified one failed."""
    year = str(hotstart.load_case(case).spec.time.start)[:4]
    start, path = date.fromisoformat(f"{year}-{options.start}"), folder / f"{case.stem}.h5"
    began = time.process_time()
    period = {"time.start": str(start), "time.end": str(start + timedelta(days))}
    windows = hotstart.simulate(hotstart.load_case(case, period), path).summary["windows"]
    ran = time.process_time()
    report = audit_results(path, resolve=options.windows)
    audited = time.process_time()
    falsify(path)
    is_caught = any(finding.rule == "bound" for finding in audit_results(path, resolve=1).findings)
    remarks = [*map(str, report.findings), *(f"not checked: {what}" for what in report.not_checked)]
    print(
        f"| {case.stem} | {days} | {windows:,} | {len(report.resolved_steps)} "
        f"| {'passed' if report.passed else 'FAILED'} | {'caught' if is_caught else 'MISSED'} "
        f"| {ran - began:.0f} | {audited - ran:.0f} | {'; '.join(remarks)} |",
        flush=True,
    )
    return report.passed and is_caught and len(report.resolved_steps) == min(options.windows, windows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", type=Path, help="the folder of the reference cases")
    parser.add_argument("names", nargs="*", help="only these cases")
    parser.add_argument("--windows", type=int, default=20, help="to solve again")
    parser.add_argument("--start", default="04-10", metavar="MM-DD")
    options = parser.parse_args()
    days = dict.fromkeys(sorted(options.cases.glob("*.yaml")), MONTH_DAYS)
    for case in sorted(options.cases.glob("everyday/*.yaml")):
        days[case] = FLEET_DAYS if "fleet" in case.stem else WEEK_DAYS
    days = {case: count for case, count in days.items() if case.stem in (options.names or [case.stem])}
    if not days or (options.names and len(days) < len(set(options.names))):
        parser.error(f"{options.cases} lacks a case that is asked for")
    print("| Case | Days | Windows | Solved again | Audit | False bound | Run, s | Audit, s | |")
    print("|---|--:|--:|--:|---|---|--:|--:|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        outcomes = [examine(case, count, options, Path(folder)) for case, count in days.items()]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    raise SystemExit(main())
