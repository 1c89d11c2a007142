"""Changing actual values from some time on changes nothing before it."""

import numpy as np
import pandas as pd
import pytest

import hotstart
from hotstart.simulation.processes import recorder
from support import G, run, small_case

STEPS, CHANGE = 72, 37
HOURS = np.arange(STEPS)
NOISE = np.random.default_rng(1).normal(size=(3, STEPS))
ACTUAL = {
    "price": 42 + 25 * np.sin((HOURS - 8) * np.pi / 12) + 6 * NOISE[0],
    "load": 110 + 40 * np.sin((HOURS - 7) * np.pi / 12) + 6 * NOISE[1],
    "heat": 45 + 15 * np.cos(HOURS * np.pi / 12) + 3 * NOISE[2],
}
LATER = {
    "price": ACTUAL["price"] * 3 + 30_000 * (HOURS == 60),
    "load": ACTUAL["load"] / 2,
    "heat": ACTUAL["heat"] * 2,
}
UNIT = G | {"min_up": "3h", "ramp_mw_per_h": 30, "starts": {"any": {"cost": 300, "profile_mw": [20]}}}
POINTS = [{"power_mw": 35, "heat_mw": 40, "fuel_mw": 92}, {"power_mw": 71, "heat_mw": 72, "fuel_mw": 165}]
CHP = {
    "units": {
        "block": {"kind": "chp", "fuel": "gas", "operating_points": POINTS},
        "boiler": {"kind": "boiler", "fuel": "gas", "max_mw": 200, "efficiency": 0.9},
        "tank": {"kind": "heat_store", "capacity_mwh": 900, "max_charge_mw": 60, "max_discharge_mw": 60},
    },
    "fuels": {"gas": {"price_per_mwh": 30, "co2_t_per_mwh": 0.2}},
    "demand": {"heat_mw": "heat"},
}
PLANTS = {
    "twins without a market": {
        "units": {"A": UNIT, "B": UNIT},
        "demand": {"power_mw": "load"},
        "market": None,
    },
    "imbalance and outages": {
        "demand": {"power_mw": "load"},
        "imbalance": {"shortfall_price_per_mwh": 70, "surplus_price_per_mwh": 20},
        "outages": {"G": {"forced": {"rate": 0.2, "mean_time_to_repair": "3h"}}},
    },
    "guided store and quota": CHP | {"limits": [{"quantity": "power_mwh", "max": 2200}]},
    "optimised schedule": {"settlement": {"schedule": "optimised", "penalty_per_mwh": 15, "mode": "weigh"}},
    "heuristic schedule": {"settlement": {"schedule": "heuristic", "penalty_per_mwh": 15}},
    "guided schedule": CHP | {"settlement": {"schedule": "optimised", "penalty_per_mwh": 15}},
}


def case_of(plant, forecasts, changed=False):
    series = {
        name: np.where(changed & (HOURS >= CHANGE), LATER[name], v).tolist() for name, v in ACTUAL.items()
    }
    keys = {"units": {"G": UNIT}, "market": {"price_per_mwh": "price"}, **PLANTS[plant]}
    return small_case(**keys, series=series, length="12h", advance="6h", forecasts=forecasts)


def differences(plant, forecasts):
    """The first step in which any result other than the input series differs."""
    one, other = (run(case_of(plant, forecasts, changed)).steps for changed in (False, True))
    one, other = (steps.filter(regex=r"^(?!series\.)").fillna(0) for steps in (one, other))
    return np.flatnonzero((one != other).any(axis=1))[0]


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    """Every six hours, a forecast for the next two days."""
    path, start = tmp_path_factory.mktemp("issued") / "issues.csv", pd.Timestamp("2025-01-01")
    rows = [
        {
            "issued": start + pd.Timedelta(hours=issue),
            "time": start + pd.Timedelta(hours=t),
            **{name: round(v[t] * (1 + 0.1 * np.sin(issue + t)), 2) for name, v in ACTUAL.items()},
        }
        for issue in range(0, STEPS, 6)
        for t in range(issue, min(STEPS, issue + 48))
    ]
    pd.DataFrame(rows).to_csv(path, index=False)
    return {n: {"kind": "file", "file": str(path), "issued_column": "issued", "column": n} for n in ACTUAL}


@pytest.mark.parametrize("plant", PLANTS)
def test_nothing_leaks_under_persistence(plant):
    assert differences(plant, dict.fromkeys(ACTUAL, "persistence")) >= CHANGE


@pytest.mark.parametrize("plant", ["guided store and quota", "optimised schedule"])
def test_nothing_leaks_under_issued_forecasts(plant, issued):
    assert differences(plant, issued) >= CHANGE


def test_guidance_alone_would_show_a_leak():
    # No window before step 30 reaches the change.
    assert differences("guided store and quota", {}) < 24


@pytest.mark.parametrize("stochastic", [None, {"draws": 2}])
def test_a_resumed_run_meets_the_same_draws(tmp_path, monkeypatch, stochastic):
    keys = case_of("imbalance and outages", {name: {"kind": "error", "sd": 9} for name in ("price", "load")})
    keys["outages"] = {
        "G": {
            "deratings": {"rate": 0.5, "mean_time_to_repair": "9h", "share": 0.7},
            "failed_starts": {"probability": 0.7, "mean_time_to_repair": "5h"},
        }
    }
    case = hotstart.load_case(keys, {"stochastic": stochastic, "time.end": "2025-01-03"})

    def interrupt(done, _total):
        if done >= stop_at:
            raise KeyboardInterrupt

    monkeypatch.setattr(recorder, "CHECKPOINT_EVERY_S", 0)
    for stop_at in range(6, 48, 6):  # noqa: B007
        with pytest.raises(KeyboardInterrupt):
            hotstart.simulate(case, tmp_path / "run.h5", resume=True, progress=interrupt)
    resumed, unbroken = (
        hotstart.simulate(case, tmp_path / "run.h5", resume=True),
        run(keys, stochastic=stochastic, time__end="2025-01-03"),
    )
    assert unbroken.summary["failed_starts"] > 0
    pd.testing.assert_frame_equal(resumed.steps, unbroken.steps, check_exact=True)
    pd.testing.assert_frame_equal(resumed.table("outages"), unbroken.table("outages"))
