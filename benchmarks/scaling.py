"""How time and memory grow with the years simulated, and time with the size of a fleet.

    python benchmarks/scaling.py years CASE [--factors 1 10]
    python benchmarks/scaling.py units CASE [--factors 1 3 10] [--days 7]

`years` repeats the case's series and writes the results file. `units` multiplies every count and the load.
Each run has a fresh process, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from fleets import as_dict

import hotstart


def longer(case: hotstart.Case, factor: int) -> hotstart.Case:
    end = case.grid.index[0] + factor * case.grid.steps * pd.Timedelta(minutes=case.grid.step_minutes)
    spec = case.spec.model_copy(update={"time": case.spec.time.model_copy(update={"end": end.isoformat()})})
    return replace(
        case, spec=spec, series={name: np.tile(values, factor) for name, values in case.series.items()}
    )


def larger(case: hotstart.Case, factor: int, days: int) -> hotstart.Case:
    keys = as_dict(case, steps=days * 1440 // case.grid.step_minutes, scale=factor)
    for unit in keys["units"].values():
        unit["count"] = factor * unit.get("count", 1)
    return hotstart.load_case(keys)


def measure(arguments: argparse.Namespace, factor: int) -> tuple[dict, float, float]:
    case = hotstart.load_case(arguments.case)
    case = longer(case, factor) if arguments.axis == "years" else larger(case, factor, arguments.days)
    began = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        summary = hotstart.simulate(case, Path(folder) / "run.h5").summary
    assert summary["audit_passed"]
    return summary, time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("axis", choices=["years", "units"])
    parser.add_argument("case")
    parser.add_argument("--factors", nargs="*", type=int)
    parser.add_argument("--days", type=int, default=7)
    arguments, first_s = parser.parse_args(), None
    for factor in arguments.factors or ([1, 10] if arguments.axis == "years" else [1, 3, 10]):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            summary, seconds, peak_mb = pool.submit(measure, arguments, factor).result()
        first_s = first_s or seconds
        print(
            f"{arguments.axis} x{factor}: {seconds:.1f} s ({seconds / first_s:.1f} times the first), "
            f"{1000 * seconds / summary['windows']:.2f} ms a window, "
            f"worst gap {100 * summary['worst_gap']:.3f} %, {peak_mb:.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
