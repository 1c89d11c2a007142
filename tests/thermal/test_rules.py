"""Each rule of the thermal unit, on a case small enough to solve by hand."""

import pytest

from support import ONLINE, G, column, run, run_g, small_case

HOT_AND_COLD = {"hot": {"offline_below": "3h", "cost": 500}, "cold": {"cost": 100}}


@pytest.mark.parametrize(("offline_for", "kind", "cost"), [("2h", "hot", 500), ("3h", "cold", 100)])
def test_time_offline_decides_the_start_type_even_if_the_other_is_cheaper(offline_for, kind, cost):
    summary = run_g([100], starts=HOT_AND_COLD, initial={"offline_for": offline_for}).summary
    assert (summary[f"starts_{kind}"], summary["start_cost"]) == (1, cost)


def test_a_threshold_far_beyond_the_window_is_remembered():
    starts = {"hot": {"offline_below": "30h", "cost": 1}, "cold": {"cost": 2}}
    for idle_h, code in ((29, 1), (30, 2)):
        results = run_g([0] * idle_h + [100], "2h", "1h", starts=starts, initial=ONLINE)
        assert column(results, "G.start_type")[-1] == code


def test_a_start_by_duration_rises_evenly_to_the_minimum():
    results = run_g([100] * 5, step="30min", starts={"any": {"duration": "2h"}})
    assert column(results, "G.power_mw") == [12.5, 25, 37.5, 50, 100]


def test_profiles_are_hourly_blocks_at_any_step():
    results = run_g([100] * 5, step="30min", starts={"any": {"profile_mw": [10, 30]}})
    assert column(results, "G.power_mw") == [10, 10, 30, 30, 100]


def test_a_stop_has_its_trajectory_and_cost_and_min_down_counts_after_it():
    stop = {"cost": 70, "profile_mw": [20]}
    results = run_g([-100, -100, 100, 100], "2h", "1h", stop=stop, min_down="2h", initial=ONLINE)
    assert column(results, "G.power_mw") == [20, 0, 0, 100]
    assert column(results, "G.start_cost") == [70, 0, 0, 0]


def test_min_up_includes_the_start_trajectory():
    results = run_g([900] + [29] * 5, min_up="3h", starts={"any": {"profile_mw": [40]}})
    assert column(results, "G.power_mw") == [40, 50, 50, 0, 0, 0]


def test_a_started_unit_is_dispatchable_for_at_least_one_step():
    assert column(run_g([900, 0, 0], starts={"any": {"profile_mw": [40]}}), "G.power_mw") == [40, 50, 0]


def test_ramps_bind_between_dispatchable_steps_only():
    results = run_g([100] * 3, "1h", ramp_mw_per_h=20, initial={"online_for": "1h", "mw": 50})
    assert column(results, "G.power_mw") == [70, 90, 100]
    assert column(run_g([100, -100], ramp_mw_per_h=20), "G.power_mw") == [100, 0]


def test_ramp_down_and_stop_limit():
    results = run_g([0] * 4, ramp_down_mw_per_h=20, stop_limit_mw=60, initial=ONLINE)
    assert column(results, "G.power_mw") == [80, 60, 0, 0]  # 0 at once without the limit


def test_a_convex_curve_stops_where_its_slope_passes_the_price():
    results = run_g([35], cost_per_mwh=0, cost_curve=[[50, 1500], [80, 2400], [100, 3200]])
    assert (column(results, "G.power_mw"), results.summary["profit"]) == ([80], pytest.approx(400))


def test_a_concave_curve_cannot_use_its_cheap_segment_first():
    unit = G | {"cost_per_mwh": 0, "cost_curve": [[50, 1000], [80, 2500], [100, 2700]]}
    results = run(small_case({"G": unit}, series={"load": [70]}, demand={"power_mw": "load"}))
    assert results.summary["cost"] == pytest.approx(2_000)  # 1,200 in the wrong order


def test_fuel_follows_its_curve_even_at_a_negative_fuel_price():
    unit = G | {"fuel": "gas", "fuel_curve": [[50, 100], [80, 160], [100, 260]]}
    case = small_case(
        {"G": unit}, series={"load": [70]}, demand={"power_mw": "load"}, fuels={"gas": {"price_per_mwh": -5}}
    )
    assert run(case).summary["fuel_mwh"] == pytest.approx(140)  # 200 on the steeper segment


def test_availability_derates_and_takes_the_unit_offline():
    series = {"share": [1, 0.7, 0.4, 0, 1]}
    results = run(
        small_case({"G": G | {"availability": "share"}}, prices=[100] * 5, series=series, length="1h")
    )
    assert column(results, "G.power_mw") == [100, 70, 0, 0, 100]


def test_a_short_window_still_stops_in_order_before_a_known_outage():
    unit = G | {
        "availability": "share",
        "stop": {"profile_mw": [20]},
        "stop_limit_mw": 50,
        "ramp_mw_per_h": 30,
        "initial": ONLINE,
    }
    case = small_case({"G": unit}, prices=[100] * 5, series={"share": [1, 1, 1, 1, 0]}, length="1h")
    assert column(run(case), "G.power_mw") == [100, 80, 50, 20, 0]


def test_must_run_runs_at_a_loss_and_returns_after_an_outage():
    unit = G | {"must_run": True, "availability": "share", "min_down": "2h"}
    case = small_case({"G": unit}, prices=[0] * 5, series={"share": [1, 0, 1, 1, 1]})
    assert column(run(case), "G.power_mw") == [50, 0, 0, 50, 50]


def test_copies_are_reported_one_by_one_and_as_a_sum():
    unit = G | {"count": 2, "cost_per_h": 1, "plant": "north", "initial": [ONLINE, {"offline_for": "9h"}]}
    results = run(small_case({"G": unit}, series={"load": [80, 160]}, demand={"power_mw": "load"}))
    assert (column(results, "G.1.power_mw")[1], column(results, "G.2.power_mw")[1]) == (80, 80)
    assert (column(results, "G.power_mw"), column(results, "G.online")) == ([80, 160], [1, 2])
    assert column(results, "plants.north.power_mw") == [80, 160]


def test_the_objective_picks_the_cheap_or_the_clean_unit():
    units = {"cheap": G | {"co2_t_per_mwh": 0.9}, "clean": G | {"cost_per_mwh": 60, "co2_t_per_mwh": 0.4}}
    case = small_case(units, series={"load": [80]}, demand={"power_mw": "load"})
    assert run(case).summary["gef_kg_per_kwh"] == pytest.approx(0.9)
    assert run(case, objective="emissions").summary["gef_kg_per_kwh"] == pytest.approx(0.4)
    assert run(case, co2_price_per_t=100).summary["cost"] == pytest.approx(80 * (60 + 40))


def test_market_limits_and_the_accounts():
    market = {"price_per_mwh": "price", "max_sell_mw": 20, "max_buy_mw": 10}
    demand = {"power_mw": 70, "power_price_per_mwh": 40}
    results = run(small_case({"G": G}, prices=[100, 10], market=market, demand=demand))
    summary = results.summary
    assert column(results, "G.power_mw") == [90, 60]
    assert (summary["revenue"], summary["cost"]) == pytest.approx((140 * 40 + 20 * 100, 150 * 30 + 10 * 10))


def test_a_shortfall_is_reported_but_neither_costs_nor_earns():
    demand = {"power_mw": "load", "power_price_per_mwh": 40}
    results = run(small_case({"G": G}, series={"load": [100, 130]}, demand=demand))
    summary, (shortfall,) = results.summary, results.table("shortfalls").itertuples()
    assert (summary["unserved_power_mwh"], summary["cost"], summary["revenue"]) == pytest.approx(
        (30, 6_000, 8_000)
    )
    assert (shortfall.step, shortfall.what, shortfall.cause) == (
        1,
        "unserved power",
        "every source was at a limit",
    )


def test_load_is_served_in_a_currency_with_large_numbers():
    case = small_case({"G": G | {"cost_per_mwh": 4e6}}, series={"load": [70]}, demand={"power_mw": "load"})
    assert run(case).summary["unserved_power_mwh"] == 0
