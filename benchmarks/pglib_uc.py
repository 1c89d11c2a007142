"""pglib-uc instances, solved by Hotstart and by Egret with HiGHS: one thread and a gap of 0.01 % for both.

pip install gridx-egret
python benchmarks/pglib_uc.py INSTANCE.json...
"""

import logging
import sys
import tempfile
import time
from pathlib import Path

import pyomo.environ as pyo
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData

import hotstart

GAP = 1e-4


def with_hotstart(path: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        hotstart.import_pglib_uc(path, Path(folder) / "case.yaml")
        summary = hotstart.simulate(Path(folder) / "case.yaml").summary
    assert summary["audit_passed"] and summary["worst_gap"] <= GAP and summary["unserved_power_mwh"] < 1e-6
    return summary["cost"]


def with_egret(path: Path) -> float:
    model = create_tight_unit_commitment_model(
        create_ModelData(str(path)), network_constraints="copperplate_power_flow"
    )
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": GAP, "threads": 1})
    return pyo.value(model.TotalCostObjective)


def main() -> None:
    logging.disable(logging.WARNING)
    for path in map(Path, sys.argv[1:]):
        seconds = []
        for solve in (with_hotstart, with_egret):
            began = time.process_time()
            cost = solve(path)
            seconds.append(time.process_time() - began)
            print(f"{path.name} {solve.__name__}: cost {cost:,.0f} in {seconds[-1]:.1f} s", flush=True)
        print(f"{path.name}: Egret takes {seconds[1] / seconds[0]:.2f} times as long")


if __name__ == "__main__":
    main()
