"""The audit catches a result corrupted in each rule."""

import h5py
import numpy as np
import pytest

import hotstart
from support import ONLINE, G, broken_rules, column, run, small_case

UNIT = G | {
    "fuel": "gas",
    "fuel_mwh_per_mwh": 2,
    "min_up": "4h",
    "min_down": "2h",
    "ramp_mw_per_h": 20,
    "start_limit_mw": 60,
    "stop_limit_mw": 60,
    "availability": "share",
    "starts": {
        "hot": {"offline_below": "5h", "cost": 10, "profile_mw": [10]},
        "cold": {"cost": 90, "profile_mw": [10]},
    },
    "stop": {"cost": 5, "profile_mw": [20]},
}
CASE = small_case(
    {"G": UNIT, "M": G | {"count": 2, "must_run": True, "initial": ONLINE}},
    prices=[200] * 7 + [0, -300, -9000] + [200] * 5,
    series={"share": [1, 1, 1, 1, 0.9] + [1] * 3 + [0] + [1] * 6},
    demand={"power_mw": 150, "power_price_per_mwh": 50},
    fuels={"gas": {"price_per_mwh": 5, "co2_t_per_mwh": 0.2}},
    co2_price_per_t=10,
)
CASE["market"]["max_sell_mw"] = 400


@pytest.fixture(scope="module")
def results():
    results = run(CASE)
    assert column(results, "G.power_mw") == [10, 60, 80, 100, 90, 80, 60, 20, 0, 0, 10, 60, 80, 100, 100]
    return results


@pytest.mark.parametrize(
    ("rule", "entry", "quantity", "steps", "value"),
    [
        ("min_output", "G", "power_mw", 6, 49),
        ("max_output", "G", "power_mw", 14, 101),
        ("offline_output", "G", "power_mw", 9, 1),
        ("availability", "G", "power_mw", 4, 91),
        ("availability", "G", "status", [7, 8], [2, 3]),
        ("ramp_up", "G", "power_mw", 2, 81),
        ("ramp_down", "G", "power_mw", 14, 79),
        ("start_limit", "G", "power_mw", 1, 61),
        ("stop_limit", "G", "power_mw", 6, 61),
        ("start_trajectory", "G", "power_mw", 0, 11),
        ("stop_trajectory", "G", "power_mw", 7, 19),
        ("stop_trajectory", "G", "status", 7, 0),
        ("min_up", "G", "status", [13, 14], [3, 0]),
        ("min_down", "G", "status", [9, 10], [1, 2]),
        ("start_type", "G", "start_type", 10, 2),
        ("status", "G", "status", 0, 2),
        ("status", "G", "online", 8, 1),
        ("starts", "G", "starts", 3, 1),
        ("start_cost", "G", "start_cost", 7, 0),
        ("fuel", "G", "fuel_mwh", 0, 0),
        ("co2", "G", "co2_t", 0, 0),
        ("running_cost", "G", "running_cost", 2, 0),
        ("fuel_cost", "G", "fuel_cost", 2, 0),
        ("co2_cost", "G", "co2_cost", 2, np.nan),
        ("must_run", "M.1", "status", 14, 0),
        ("totals", "M", "power_mw", 3, 0),
        ("balance", "spot", "sold_mw", 2, 0),
        ("market_limit", "spot", "sold_mw", 2, 401),
        ("sales_revenue", "spot", "sales_revenue", 2, 0),
        ("purchase_cost", "spot", "purchase_cost", 8, 1),
        ("demand", "demand", "power_use_mw", 2, 0),
        ("demand_revenue", "demand", "demand_revenue", 2, 0),
    ],
)
def test_a_corrupted_series_is_caught(results, rule, entry, quantity, steps, value):
    def corrupt(data):
        (data.sections["units"] | data.sections["markets"])[entry][quantity][steps] = value

    assert rule in broken_rules(results, corrupt)


@pytest.mark.parametrize(
    "name",
    [
        "power_mwh",
        "fuel_mwh",
        "co2_t",
        "cost",
        "revenue",
        "profit",
        "starts",
        "unserved_power_mwh",
        "worst_gap",
    ],
)
def test_a_corrupted_total_is_caught(results, name):
    assert broken_rules(results, lambda data: data.summary.update({name: data.summary[name] + 1})) == {
        "totals"
    }


def test_corrupted_factors_gaps_and_missing_series_are_caught(results):
    assert broken_rules(results, lambda data: data.system["gef_kg_per_kwh"].fill(1)) == {"gef"}
    assert broken_rules(results, lambda data: data.tables["windows"]["bound"].fill(-1e9)) == {"windows"}
    assert "stored_data" in broken_rules(results, lambda data: data.sections["units"]["G"].pop("status"))


def test_the_command_fails_on_a_corrupted_file(cli, tmp_path):
    hotstart.simulate(CASE, tmp_path / "run.h5")
    assert cli("audit", tmp_path / "run.h5").status == 0
    with h5py.File(tmp_path / "run.h5", "r+") as file:
        file["units/G/power_mw"][14] = 120
    finished = cli("audit", tmp_path / "run.h5")
    assert finished.status == 1
    assert "G: max_output: 120 is above 100 at 2025-01-01T14:00+00:00" in finished.out
