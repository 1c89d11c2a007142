"""Each heuristic on a day solved by hand. G gives 50 to 100 MW at 30 a MWh."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hotstart
from hotstart.case.policy_choice import usual_heuristic
from scheduled_cases import penalties, under
from support import ONLINE, G, column, run

STARTS = {"hot": {"offline_below": "3h", "profile_mw": [20]}, "cold": {"profile_mw": [10, 10, 20]}}
#: Power costs 40 a MWh and comes with as much heat, which the boiler makes for 20.
CHP = {
    "kind": "chp",
    "fuel": "gas",
    "operating_points": [{"power_mw": mw, "heat_mw": mw, "fuel_mw": 2 * mw} for mw in (20, 60)],
}
BOILER = {"kind": "boiler", "fuel": "gas", "max_mw": 200, "efficiency": 1}


def heating(policy, heat_mw, prices, **units):
    keys = {"demand": {"heat_mw": "heat"}, "fuels": {"gas": {"price_per_mwh": 20}}}
    return under(
        policy, {"chp": CHP, "boiler": BOILER, **units}, prices=prices, series={"heat": heat_mw}, **keys
    )


def schedule(case, **overrides):
    return column(run(case, **overrides), "schedule_mw")


def test_the_block_takes_a_cold_start_for_a_hot_one():
    case = under("block", {"G": G | {"starts": STARTS}}, prices=[0, 0, 0, 0, 90, 90])
    results = run(case)
    assert column(results, "schedule_mw") == [0, 0, 0, 20, 100, 100]
    assert column(results, "G.power_mw") == [0, 10, 10, 20, 100, 100]
    assert penalties(results) == [0, 1000, 1000, 0, 0, 0]
    assert penalties(run(case, settlement__schedule="optimised")) == [0] * 6


@pytest.mark.parametrize("policy", ["block", "price_threshold", "optimised"])
def test_a_schedule_goes_on_with_the_start_that_is_under_way_at_midnight(policy):
    # From the state at the gate, offline, the next day would open with a whole start.
    case = under(
        policy, {"G": G | {"starts": {"any": {"profile_mw": [10, 20, 30]}}}}, prices=[0] * 25 + [90] * 3
    )
    assert schedule(case, horizon={"length": "8h", "advance": "4h"})[21:] == [0, 10, 20, 30, 100, 100, 100]


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ({}, [100, 0, 100, 0, 0, 100]),
        # The dip loses 500, less than a restart; the last hour earns 500, less than its start.
        ({"starts": {"any": {"cost": 600}}}, [100, 50, 100, 0, 0, 0]),
        ({"min_down": "2h"}, [100, 50, 100, 0, 0, 100]),
        ({"start_limit_mw": 60, "stop_limit_mw": 55}, [55, 0, 55, 0, 0, 60]),
        ({"availability": "share"}, [100, 0, 0, 0, 0, 70]),
    ],
)
def test_the_price_threshold_knows_start_costs_and_limits(unit, expected):
    series = {"share": [1, 1, 0, 1, 1, 0.7]}
    assert (
        schedule(under("heuristic", {"G": G | unit}, prices=[50, 20, 50, 0, 0, 35], series=series))
        == expected
    )


def test_the_price_threshold_runs_wind_and_batteries_within_the_market_limit():
    units = {
        "wind": {"kind": "renewable", "max_mw": 30},
        "B": {"kind": "battery", "capacity_mwh": 10},
    }
    case = under("price_threshold", units, prices=[-5, 20, 90, 30])
    assert schedule(case) == [-10, 30, 40, 30]
    assert schedule(case, market__max_sell_mw=35) == [-10, 30, 35, 30]


@settings(max_examples=10)
@given(
    prices=st.lists(st.sampled_from([0, 25, 35, 90]), min_size=10, max_size=10),
    hours=st.tuples(st.integers(0, 4), st.integers(0, 4)),
    initial=st.sampled_from([ONLINE, {"online_for": "1h", "mw": 60}, {"offline_for": "1h"}]),
)
def test_the_price_threshold_asks_nothing_that_a_thermal_unit_cannot_do(prices, hours, initial):
    unit = {"min_up": f"{hours[0]}h", "min_down": f"{hours[1]}h", "initial": initial, "starts": STARTS}
    unit |= {"ramp_mw_per_h": 20, "start_limit_mw": 60, "stop_limit_mw": 70, "stop": {"profile_mw": [30]}}
    assert run(under("price_threshold", {"G": G | unit}, prices=prices)).summary["deviation_mwh"] < 1e-4


def test_a_priority_list_commits_by_full_load_cost_and_the_plant_keeps_to_it():
    # G is cheaper at full load, but for 10 MW beyond the first copy the peaker costs 200 less than a second.
    units = {
        "G": G | {"count": 2, "cost_per_h": 400},
        "peaker": {"kind": "thermal", "max_mw": 40, "cost_per_mwh": 50},
    }
    case = under("heuristic", units, series={"load": [80, 110, 230]}, demand={"power_mw": "load"})
    listed, optimised = run(case), run(case, settlement__schedule="optimised")
    assert column(listed, "G.online") == [1, 2, 2]
    assert listed.summary["deviation_penalty"] == 0
    assert listed.summary["cost"] - optimised.summary["cost"] == pytest.approx(200)


def test_the_priority_list_gives_way_to_the_balance():
    units = {"G": G, "peaker": {"kind": "thermal", "max_mw": 40, "cost_per_mwh": 50}}
    results = run(under("priority_list", units, series={"load": [30]}, demand={"power_mw": "load"}))
    assert (column(results, "schedule_mw"), column(results, "peaker.power_mw")) == ([50], [30])


def test_heat_led_follows_the_heat_where_random_search_follows_the_price():
    heat_mw, prices = [10, 35, 45, 90], [50, 50, 5, 50]
    assert schedule(heating("heuristic", heat_mw, prices)) == [0, 35, 45, 60]
    assert schedule(heating("random_search", heat_mw, prices)) == [0, 35, 0, 60]
    cooler = {"kind": "cooler"}
    assert schedule(heating("heat_led", heat_mw, prices, cooler=cooler)) == [0, 35, 45, 60]
    assert schedule(heating("random_search", heat_mw, prices, cooler=cooler)) == [60, 60, 0, 60]


def test_heat_led_leaves_a_losing_day_to_the_boiler():
    assert schedule(heating("heat_led", [40, 40], [25, 5])) == [0, 0]


def test_a_tank_levels_the_load_and_carries_a_small_one():
    tank = {"kind": "heat_store", "capacity_mwh": 100, "initial_mwh": 50}
    assert schedule(heating("heat_led", [30, 70], [50, 50], tank=tank)) == [50, 50]
    assert schedule(heating("heat_led", [10] * 4, [40, 60, 60, 40], tank=tank)) == [0, 20, 20, 0]


def test_the_chp_rules_keep_minimum_times():
    case = heating("random_search", [40] * 7, [50, 50, 0, 50, 0, 0, 0], chp=CHP | {"min_down": "2h"})
    assert schedule(case) == [40, 40, 20, 40, 0, 0, 0]
    case = heating("random_search", [40] * 4, [0, 50, 0, 0], chp=CHP | {"min_up": "3h"})
    assert schedule(case) == [0] * 4


def test_random_search_comes_close_to_the_optimum_of_a_plant_with_a_steam_header():
    gas_turbine = [
        {"power_mw": 20, "steam_mw": 35, "fuel_mw": 70},
        {"power_mw": 43, "steam_mw": 52, "fuel_mw": 118},
    ]
    steam_turbine = [
        {"power_mw": 8, "heat_mw": 25, "steam_use_mw": 35},
        {"power_mw": 54, "heat_mw": 120, "steam_use_mw": 178},
    ]
    units = {
        "chp": CHP | {"count": 2, "operating_points": gas_turbine},
        "ST": {"kind": "chp", "operating_points": steam_turbine},
        "firing": BOILER | {"makes": "steam", "max_mw": 74, "only_with": "chp"},
    }
    random = np.random.default_rng(0)
    case = heating(
        "random_search", random.uniform(20, 200, 12).tolist(), random.uniform(15, 70, 12).tolist(), **units
    )
    searched, best = run(case).summary, run(case, settlement__schedule="optimised").summary
    assert searched["deviation_penalty"] == 0
    assert -1e-6 <= (best["profit"] - searched["profit"]) / best["cost"] < 0.003


@pytest.mark.parametrize(
    ("name", "expected"),
    [("tebsa", "block"), ("merchant-ccgt", "price_threshold"), ("jurong-island", "priority_list")],
)
def test_heuristic_goes_by_the_structure_of_the_case(name, expected):
    assert usual_heuristic(hotstart.load_case(name).spec) == expected


def test_a_limit_outranks_the_schedule_and_guides_the_optimised_one():
    limits = [{"quantity": "co2_t", "max": 100, "per": "run"}]
    unit = G | {"min_mw": 0, "co2_t_per_mwh": 0.1}
    case = under(
        "optimised", {"G": unit}, prices=[40] * 24 + [50] * 24 + [80] * 24, length="24h", limits=limits
    )
    assert run(case).summary["profit"] == pytest.approx(50_000)
    assert run(case, settlement__schedule="price_threshold").summary["co2_t"] == pytest.approx(100)
