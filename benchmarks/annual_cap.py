"""A year under a CO2 cap, against the relaxation of the whole year.

    python benchmarks/annual_cap.py CASE [--share 0.9] [--set a.b=value]...

The case is run as it is, then capped at a share of what it emitted, with and without guidance. The bound is
one linear programme over every step of the run, with all its rules and with integrality dropped.
"""

import argparse
import time

import highspy
import numpy as np

import hotstart
from hotstart.case.assembly import make_system
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.highs import new_highs
from hotstart_models.core.window import WindowInputs


def relaxed_cost(case: hotstart.Case, cap_t: float) -> float:
    """Cost net of market revenue, which no schedule under the cap can beat."""
    system, steps = make_system(case), case.grid.steps
    problem = CompiledModel(system, steps).problem(
        WindowInputs(0, steps, steps, system.initial_state().parts, case.series)
    )
    emits = np.repeat(
        [key.startswith("units/") and name == "co2_t" for key, name in system.flow_names], steps
    )
    row = problem.flow_matrix.T @ emits.astype(float)
    columns, highs = np.flatnonzero(row), new_highs(problem, solver="ipm")
    highs.addRow(-np.inf, cap_t - problem.flow_constants[emits].sum(), len(columns), columns, row[columns])
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SystemExit(f"the relaxation ended as {highs.getModelStatus()}")
    return highs.getObjectiveValue()


def net_cost(summary: dict) -> float:
    """Revenue from served demand is no decision, so the objective leaves it out."""
    return (
        summary["cost"]
        - summary["revenue"]
        + summary.get("heat_revenue", 0)
        + summary.get("demand_revenue", 0)
    )


def run(label: str, case: hotstart.Case) -> dict:
    began = time.process_time()
    summary = hotstart.simulate(case).summary
    print(
        f"{label:<18} cost {net_cost(summary):>14,.0f}  CO2 {summary['co2_t']:>11,.1f} t  "
        f"unserved heat {summary['unserved_heat_mwh']:>9,.1f} MWh  audit passed: {summary['audit_passed']}  "
        f"{time.process_time() - began:.0f} CPU s",
        flush=True,
    )
    return summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case")
    parser.add_argument("--share", type=float, default=0.9)
    parser.add_argument("--set", action="append", default=[])
    options = parser.parse_args()
    cap_t = options.share * run("no cap", hotstart.load_case(options.case, options.set))["co2_t"]
    capped = [*options.set, f"limits=[{{quantity: co2_t, max: {cap_t:.3f}, per: run}}]"]
    guided = run("cap, guided", hotstart.load_case(options.case, capped))
    run("cap, not guided", hotstart.load_case(options.case, [*capped, "guidance=false"]))
    bound = relaxed_cost(hotstart.load_case(options.case, [*options.set, "guidance=false"]), cap_t)
    print(
        f"cap {cap_t:,.1f} t; relaxation {bound:,.0f}; guided is {(net_cost(guided) - bound) / abs(bound):.2%} above"
    )


if __name__ == "__main__":
    main()
