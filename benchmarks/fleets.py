"""Cases that several benchmarks share, derived from a case file."""

import json
import time
from typing import Any

import numpy as np
import pandas as pd

import hotstart


def as_dict(
    case: hotstart.Case, first: int = 0, steps: int | None = None, scale: float = 1.0
) -> dict[str, Any]:
    """Some steps of a case as a case of their own, with its series inline and scaled."""
    steps = steps or case.grid.steps
    keys = json.loads(case.to_json())
    start = case.grid.index[first]
    end = start + steps * pd.Timedelta(minutes=case.grid.step_minutes)
    keys["time"] |= {"start": start.isoformat(), "end": end.isoformat()}
    keys["series"] = {name: {"values": scale * v[first : first + steps]} for name, v in case.series.items()}
    return keys


def one_window(case: hotstart.Case, first: int, scale: float = 1.0) -> dict[str, Any]:
    keys = as_dict(case, first, case.window_steps, scale)
    keys["horizon"] = dict.fromkeys(("length", "advance"), f"{case.spec.horizon.length}min")
    return keys


def cold_day(case: hotstart.Case, day: int, level: float, perturbation: float = 0.0) -> dict[str, Any]:
    """A day whose peak is `level` of the fleet's capacity, with the cleanest units that cover its first step online.

    With a perturbation, every copy becomes a unit whose CO2 coefficients differ by up to that share.
    """
    first, rng = day * 1440 // case.grid.step_minutes, np.random.default_rng(0)
    load_mw = case.series[case.spec.demand.power_mw][first : first + case.window_steps]
    scale = level * sum(unit.count * unit.max_mw for unit in case.spec.units.values()) / load_mw.max()
    keys = one_window(case, first, scale)
    if perturbation:
        keys["units"] = {
            f"{name}{copy + 1}": unit
            | {
                key: unit[key] * rng.uniform(1 - perturbation, 1 + perturbation)
                for key in ("co2_t_per_mwh", "co2_t_per_h")
            }
            | {"count": 1}
            for name, unit in keys["units"].items()
            for copy in range(unit.get("count", 1))
        }
    missing_mw = scale * load_mw[0]
    for unit in sorted(
        keys["units"].values(), key=lambda u: u["co2_t_per_mwh"] + u["co2_t_per_h"] / u["max_mw"]
    ):
        unit["initial"] = []
        for _ in range(unit.get("count", 1)):
            unit["initial"].append({"online_for": "24h"} if missing_mw > 0 else {"offline_for": "24h"})
            missing_mw -= unit["max_mw"]
    return keys


def timed(case: Any, **overrides: Any) -> tuple[hotstart.Results, float]:
    """A run that passed its audit, and its processor time, from the loaded case to the audited results."""
    loaded = (
        case
        if isinstance(case, hotstart.Case)
        else hotstart.load_case(case, {k.replace("__", "."): v for k, v in overrides.items()})
    )
    began = time.process_time()
    results = hotstart.simulate(loaded)
    assert results.summary["audit_passed"]
    return results, time.process_time() - began
