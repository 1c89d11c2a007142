"""Processor time a window on everyday plants, against a checkout of an earlier release, in one run.

    git worktree add ../release e90907b
    python benchmarks/everyday.py ../release CASES... [--seconds 3] [--year [--resolve 20] [--release-minutes 10]]

CASES are files, or folders of them. Each runs for a few seconds from the 10th of January, April, July and October,
in a process of its own. The first window, which loads the solvers, is timed apart. With `--year` this checkout runs
each whole year instead, and audits it. The last row times hourly Monte Carlo years that advance 24 h, each with its
audit, of merchant-curve or of `--drawn`.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

SEASONS = ("01-10", "04-10", "07-10", "10-10")
DRAWN = {"time.step": "1h", "horizon.advance": "24h"}
HERE = Path(__file__).resolve().parents[1]
#: How many times faster than e90907b each should be.
TARGETS = {
    **dict.fromkeys(("merchant-curve", "merchant-quarter-hours", "merchant-settled", "two-on-one"), 15),
    **dict.fromkeys(("merchant-limits", "merchant-battery", "town"), 6),
    **dict.fromkeys(("engines", "back-pressure", "steam-header"), 15),
    "unlike-fleet": 8,
    "fleet-with-solar": 100,
}
DRAWN_TARGET = 20
COLUMNS = (
    "Case",
    "Release, ms",
    "Now, ms",
    "Times faster",
    "Target",
    "Worst season over mean",
    "First window, s",
)
COLUMNS += "A year, min", "Peak, MB", ""


class Figures(NamedTuple):
    #: Of a window, or of a drawn year.
    mean_s: float
    worst_season_s: float = 0.0
    first_s: float = 0.0
    windows: int = 1
    profit: float = 0.0
    note: str = ""
    peak_mb: float = 0.0


class Enough(Exception):
    pass


def sample(path: str, seconds: float) -> Figures:
    import hotstart

    whole, seasons, firsts = hotstart.load_case(path), [], []
    for day in SEASONS:
        stamps: list[float] = []

        def progress(_done: int, _total: int, stamps: list[float] = stamps) -> None:
            stamps.append(time.process_time())
            if len(stamps) > 2 and stamps[-1] - stamps[1] > seconds:
                raise Enough

        start = f"{str(whole.spec.time.start)[:4]}-{day}"
        with suppress(Enough):
            hotstart.simulate(hotstart.load_case(path, {"time.start": start}), progress=progress)
        seasons.append((stamps[-1] - stamps[1]) / (len(stamps) - 2))
        firsts.append(stamps[1] - stamps[0])
    return Figures(fmean(seasons), max(seasons), firsts[0], whole.grid.steps // whole.advance_steps)


def whole_year(path: str, resolve: float) -> Figures:
    import hotstart

    stamps: list[float] = []
    results = hotstart.simulate(path, progress=lambda *_: stamps.append(time.process_time()))
    windows, peak_mb = len(stamps) - 1, _peak_mb()
    mean_s, quarter = (time.process_time() - stamps[1]) / (windows - 1), (windows - 1) // 4
    worst_s = max(stamps[1 + (q + 1) * quarter] - stamps[1 + q * quarter] for q in range(4)) / quarter
    note = f"audit {'passed' if results.summary['audit_passed'] else 'FAILED'}"
    if resolve:
        from hotstart.simulation.auditing import audit_results

        report = audit_results(results, resolve=int(resolve))
        note += (
            f", {len(report.resolved_steps)} windows re-solved: {'FAILED' if report.findings else 'passed'}"
        )
    note += f", worst gap {100 * results.windows['gap'].max():.3f} %"
    return Figures(mean_s, worst_s, stamps[1] - stamps[0], windows, results.summary["profit"], note, peak_mb)


def drawn_years(path: str, runs: float) -> Figures:
    import hotstart

    stamps: list[float] = []

    def progress(done: int, _total: int) -> None:
        if done > len(stamps):
            stamps.append(time.process_time())

    study = hotstart.montecarlo(path, runs=int(runs) + 1, overrides=DRAWN, workers=0, progress=progress)
    assert study.totals["error"].isna().all(), study.totals["error"].dropna()
    return Figures((stamps[-1] - stamps[0]) / (len(stamps) - 1))


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(checkout: Path, job: str, case: Path, amount: float) -> Figures:
    """Run one of the functions above on the code of a checkout."""
    paths = os.pathsep.join(str(checkout.resolve() / part) for part in ("models", "simulator"))
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [sys.executable, __file__, "--job", job, str(case), str(amount)]
    environment = {**os.environ, **threads, "PYTHONPATH": paths}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr.strip().rpartition("\n")[2])
    return Figures(*json.loads(done.stdout.splitlines()[-1]))


def case_row(case: Path, options: argparse.Namespace) -> list[str]:
    old = measure(options.release, "sample", case, options.seconds)
    if not options.compiled:
        measure(HERE, "sample", case, options.seconds / 3)
    job, amount = ("whole_year", options.resolve) if options.year else ("sample", options.seconds)
    new = measure(HERE, job, case, amount)
    notes = [f"profit {new.profit:,.0f}", new.note] if options.year else []
    if options.year and old.mean_s * old.windows <= 60 * options.release_minutes:
        old = measure(options.release, "whole_year", case, 0)
        notes.append(f"the release's profit {old.profit:,.0f}")
    return [
        *_times(old, new, TARGETS.get(case.stem)),
        f"{new.worst_season_s / new.mean_s:.1f}",
        f"{new.first_s:.1f}",
        f"{new.mean_s * new.windows / 60:.1f}",
        f"{new.peak_mb:.0f}",
        ", ".join(notes),
    ]


def drawn_row(case: Path, options: argparse.Namespace) -> list[str]:
    old, new = measure(options.release, "drawn_years", case, 2), measure(HERE, "drawn_years", case, 20)
    return [*_times(old, new, DRAWN_TARGET), "", "", "", f"{new.peak_mb:.0f}", "milliseconds a year"]


def _times(old: Figures, new: Figures, target: int | None) -> list[str]:
    return [
        f"{1e3 * old.mean_s:,.1f}",
        f"{1e3 * new.mean_s:,.2f}",
        f"{old.mean_s / new.mean_s:.1f}",
        f"{target or ''}",
    ]


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("release", type=Path, help="a checkout to compare with")
    parser.add_argument("cases", type=Path, nargs="*", help="files, or folders of them")
    parser.add_argument("--seconds", type=float, default=3.0, help="for each season")
    parser.add_argument("--year", action="store_true", help="run and audit whole years")
    parser.add_argument("--resolve", type=int, default=0, help="with --year: windows to solve again")
    parser.add_argument(
        "--release-minutes",
        type=float,
        default=0.0,
        help="with --year: the release too runs each year that takes it at most this long, for its profit",
    )
    parser.add_argument("--drawn", type=Path, metavar="CASE", help="the case of the Monte Carlo years")
    parser.add_argument("--no-drawn", action="store_true", help="leave them out")
    parser.add_argument("--compiled", action="store_true", help="skip the short run that compiles the loops")
    return parser.parse_args()


def main() -> int:
    options, failures = _options(), 0
    cases = [
        case for path in options.cases for case in (sorted(path.glob("*.yaml")) if path.is_dir() else [path])
    ]
    cases.sort(key=lambda case: [*TARGETS, case.stem].index(case.stem))
    rows = [(case.stem, case_row, case) for case in cases]
    drawn = options.drawn or next((case for case in cases if case.stem == "merchant-curve"), None)
    rows += [(f"{drawn.stem}, drawn", drawn_row, drawn)] if drawn and not options.no_drawn else []
    print(f"| {' | '.join(COLUMNS)} |\n|---|{'--:|' * (len(COLUMNS) - 2)}---|", flush=True)
    for name, row, case in rows:
        try:
            cells = row(case, options)
        except RuntimeError as error:
            cells = [""] * (len(COLUMNS) - 2) + [f"FAILED: {error}"]
        failures += "FAILED" in cells[-1]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    if sys.argv[1:2] != ["--job"]:
        sys.exit(main())
    jobs = {job.__name__: job for job in (sample, whole_year, drawn_years)}
    figures = jobs[sys.argv[2]](sys.argv[3], float(sys.argv[4]))
    print(json.dumps(figures._replace(peak_mb=figures.peak_mb or _peak_mb())))
