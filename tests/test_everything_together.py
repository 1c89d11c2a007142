"""One case with most features at once, since each is otherwise tested alone."""

import pandas as pd

import hotstart
from support import interrupt

CAP_T = 2000
CASE = {
    "time": {"start": "2025-03-29", "end": "2025-04-01", "timezone": "Europe/Berlin"},  # a clock change
    "horizon": {"length": "18h", "advance": "6h"},
    "solver": {"gap": 0.01},
    "seed": 3,
    "series": {
        "price": {"synthetic": {"shape": "price", "seed": 1, "mean": 90}},
        "heat": {"synthetic": {"shape": "heat", "seed": 1, "mean": 50}},
    },
    "forecasts": {"price": {"kind": "error", "relative_sd": 0.2}, "heat": "persistence"},
    "fuels": {"gas": {"price_per_mwh": 25, "co2_t_per_mwh": 0.2}},
    "market": {"price_per_mwh": "price", "bus": "border"},
    "demand": {"power_mw": 40, "heat_mw": "heat", "bus": "town"},
    "grid": {
        "lines": {
            "export": {"from_bus": "site", "to_bus": "border", "reactance_pu": 0.01, "max_mw": 150},
            "feeder": {"from_bus": "site", "to_bus": "town", "reactance_pu": 0.02},
            "tie": {"from_bus": "town", "to_bus": "border", "reactance_pu": 0.02},
        }
    },
    "units": {
        "plant": {
            "kind": "ccgt",
            "bus": "site",
            "fuel": "gas",
            "min_mw": 75,
            "max_mw": 300,
            "steam_ratio": 0.5,
            "min_up": "3h",
            "starts": {"hot": {"offline_below": "6h", "profile_mw": [50]}, "cold": {"profile_mw": [50, 60]}},
            "gas_turbines": {"GT": {"count": 2, "min_mw": 50, "max_mw": 100, "fuel_mwh_per_mwh": 2.8}},
            "steam_turbines": {"ST": {"min_mw": 25, "max_mw": 100}},
        },
        "block": {
            "kind": "chp",
            "bus": "town",
            "fuel": "gas",
            "operating_points": [
                {"power_mw": 20, "heat_mw": 25, "fuel_mw": 55},
                {"power_mw": 40, "heat_mw": 45, "fuel_mw": 100},
            ],
            "min_down": "2h",
        },
        "boiler": {"kind": "boiler", "fuel": "gas", "max_mw": 200, "efficiency": 0.9},
        "tank": {"kind": "heat_store", "capacity_mwh": 200, "max_charge_mw": 50, "max_discharge_mw": 50},
        "cooler": {"kind": "cooler"},
    },
    "limits": [{"quantity": "co2_t", "max": CAP_T, "per": "run", "units": ["plant"]}],
    "outages": {
        "plant.GT": {"forced": {"rate": 0.15, "mean_time_to_repair": "4h"}},
        "block": {"maintenance": {"start": "2025-03-31 06:00", "duration": "5h"}},
    },
    "settlement": {"schedule": "heuristic", "penalty_per_mwh": 120},
}


def test_features_combine_and_a_resumed_run_equals_an_unbroken_one(tmp_path, monkeypatch):
    path = tmp_path / "run.h5"
    interrupt(CASE, path, 40, monkeypatch)
    hotstart.simulate(CASE, path, resume=True)
    resumed = hotstart.open_results(path)
    steps, summary = resumed.steps, resumed.summary

    assert resumed.audit() == []
    pd.testing.assert_frame_equal(steps, hotstart.simulate(CASE).steps, check_exact=True)
    assert (summary["steps"], summary["unserved_power_mwh"], summary["unserved_heat_mwh"]) == (71, 0, 0)
    # Each feature has left its mark.
    assert steps["block.heat_mw"].max() > 0 and steps["tank.level_mwh"].max() > 0
    assert steps["lines.export.flow_mw"].max().round(6) == 150
    assert 0.5 * CAP_T < steps["plant.co2_t"].sum() <= CAP_T + 1e-6
    assert (steps["forecasts.price.expected"] != steps["series.price"]).any()
    assert len(resumed.table("outages")) > 1
    assert summary["deviation_penalty"] > 0
