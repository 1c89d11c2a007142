"""Processor time a window on everyday plants, against a checkout of an earlier release, in one run.

    git worktree add ../release e90907b
    python benchmarks/everyday.py ../release CASE... [--seconds 3] [--year] [--resolve 20] [--drawn CASE]

Each case runs for a few seconds from the 10th of January, April, July and October, in a process of its own. The
first window, which loads the solvers, is timed apart. With `--year` this checkout runs each whole year instead,
and audits it. `--drawn` times hourly Monte Carlo years of a case that advance 24 h, each with its audit.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import Any

SEASONS = ("01-10", "04-10", "07-10", "10-10")
DRAWN = {"time.step": "1h", "horizon.advance": "24h"}
HERE = Path(__file__).resolve().parents[1]


class Enough(Exception):
    pass


def sample(path: str, seconds: float) -> dict[str, Any]:
    import hotstart

    year, seasons, firsts = str(hotstart.load_case(path).spec.time.start)[:4], [], []
    for day in SEASONS:
        stamps: list[float] = []

        def progress(_done: int, _total: int, stamps: list[float] = stamps) -> None:
            stamps.append(time.process_time())
            if len(stamps) > 2 and stamps[-1] - stamps[1] > seconds:
                raise Enough

        with suppress(Enough):
            hotstart.simulate(hotstart.load_case(path, {"time.start": f"{year}-{day}"}), progress=progress)
        seasons.append((stamps[-1] - stamps[1]) / (len(stamps) - 2))
        firsts.append(stamps[1] - stamps[0])
    return {"window_s": fmean(seasons), "worst_s": max(seasons), "first_s": firsts[0]}


def whole_year(path: str, resolve: float) -> dict[str, Any]:
    import hotstart
    from hotstart.simulation.auditing import audit_results

    stamps: list[float] = []
    results = hotstart.simulate(path, progress=lambda *_: stamps.append(time.process_time()))
    window_s, quarter = (time.process_time() - stamps[1]) / (len(stamps) - 2), (len(stamps) - 2) // 4
    findings = audit_results(results, resolve=int(resolve)).findings
    return {
        "window_s": window_s,
        "worst_s": max(stamps[1 + (q + 1) * quarter] - stamps[1 + q * quarter] for q in range(4)) / quarter,
        "first_s": stamps[1] - stamps[0],
        "note": f"profit {results.summary['profit']:,.0f}, audit {'FAILED' if findings else 'passed'}",
    }


def drawn_years(path: str, runs: float) -> dict[str, Any]:
    import hotstart

    stamps: list[float] = []

    def progress(done: int, _total: int) -> None:
        if done > len(stamps):
            stamps.append(time.process_time())

    study = hotstart.montecarlo(path, runs=int(runs) + 1, overrides=DRAWN, workers=0, progress=progress)
    assert study.totals["error"].isna().all(), study.totals["error"].dropna()
    return {"year_s": (stamps[-1] - stamps[0]) / (len(stamps) - 1)}


def measure(checkout: Path, job: str, case: Path, amount: float) -> dict[str, Any]:
    """Run one of the functions above on the code of a checkout."""
    paths = os.pathsep.join(str(checkout.resolve() / part) for part in ("models", "simulator"))
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [sys.executable, __file__, "--job", job, str(case), str(amount)]
    environment = {**os.environ, **threads, "PYTHONPATH": paths}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("release", type=Path, help="a checkout to compare with")
    parser.add_argument("cases", type=Path, nargs="*")
    parser.add_argument("--seconds", type=float, default=3.0, help="for each season")
    parser.add_argument("--year", action="store_true")
    parser.add_argument("--resolve", type=int, default=0, help="with --year: windows to solve again")
    parser.add_argument("--drawn", type=Path, metavar="CASE")
    arguments = parser.parse_args()
    print("| Case | Release, ms | Now, ms | Times faster | Worst season over mean | First window, s | |")
    print("|---|--:|--:|--:|--:|--:|---|", flush=True)
    job = ("whole_year", arguments.resolve) if arguments.year else ("sample", arguments.seconds)
    for case in arguments.cases:
        old_s = measure(arguments.release, "sample", case, arguments.seconds)["window_s"]
        new = measure(HERE, job[0], case, job[1])
        new_s = new["window_s"]
        print(
            f"| {case.stem} | {1e3 * old_s:,.1f} | {1e3 * new_s:,.2f} | {old_s / new_s:.1f} "
            f"| {new['worst_s'] / new_s:.1f} | {new['first_s']:.1f} | {new.get('note', '')} |",
            flush=True,
        )
    if case := arguments.drawn:
        old_s = measure(arguments.release, "drawn_years", case, 2)["year_s"]
        new_s = measure(HERE, "drawn_years", case, 20)["year_s"]
        figures = f"{1e3 * old_s:,.0f} | {1e3 * new_s:,.0f} | {old_s / new_s:.1f}"
        print(f"| {case.stem}, a drawn year | {figures} | | | |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--job"]:
        jobs = {job.__name__: job for job in (sample, whole_year, drawn_years)}
        print(json.dumps(jobs[sys.argv[2]](sys.argv[3], float(sys.argv[4]))))
    else:
        main()
