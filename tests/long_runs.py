"""Results of any size without solving for them, to load the report with. They obey no rule of a plant."""

import numpy as np

import hotstart
from hotstart.results.results import Results, run_data


def long_run(units, years):
    """Half-hourly. Every flow is random, so nothing compresses; real runs rest at their limits for days."""
    unit = {"kind": "thermal", "min_mw": 0, "max_mw": 400, "co2_t_per_mwh": 0.4}
    case = {
        "time": {
            "start": "2025-01-01",
            "end": "2025-01-01 00:30",
            "step": "30min",
            "timezone": "Europe/Berlin",
        },
        "series": {"load": {"synthetic": {"shape": "load", "mean": 200 * units}}},
        "demand": {"power_mw": "load"},
        "market": {"price_per_mwh": "load"},
        "units": {f"G{i}": unit | {"cost_per_mwh": 30 + i} for i in range(units)},
    }
    data, random = run_data(hotstart.simulate(case)), np.random.default_rng(1)
    data.case = hotstart.load_case(case, {"time.end": f"{2025 + years}-01-01"})
    data.steps = data.case.grid.steps
    for columns in (data.system, *(columns for _, columns in data.members())):
        for name, values in columns.items():
            columns[name] = (
                400 * random.random(data.steps)
                if values.dtype.kind == "f"
                else random.integers(2, size=data.steps)
            )
    return Results(data)
