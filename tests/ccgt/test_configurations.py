"""A combined cycle by its configurations, solved by hand. Gas costs 10, so a MWh costs 20 in 1x1 and 18 in 2x1."""

import pytest

import hotstart
from support import broken_rules, column, run, small_case

SMALL = {"min_mw": 50, "max_mw": 100, "fuel_mwh_per_mwh": 2}
LARGE = {"gas_turbines": 2, "min_mw": 120, "max_mw": 200, "fuel_mwh_per_mwh": 1.8}
DUCT = {"duct": {"max_mw": 30, "fuel_mwh_per_mwh": 3}}
OPEN = {"min_mw": 20, "max_mw": 60, "fuel_mwh_per_mwh": 3, "start": {"cost": 100}}
AMBIENT = {"points": [{"at_c": 0, "capacity": 1.1}, {"at_c": 30, "capacity": 0.8, "efficiency": 0.9}]}
HORIZONS = [{}, {"advance": "1h"}]


def case_of(small=None, large=None, plant=None, **keys):
    configurations = {"1x1": SMALL | (small or {}), "2x1": LARGE | (large or {})}
    unit = {"kind": "ccgt", "fuel": "gas", "configurations": configurations, **(plant or {})}
    return small_case({"P": unit}, fuels={"gas": {"price_per_mwh": 10, "co2_t_per_mwh": 0.2}}, **keys)


def serving(load, **keys):
    return run(case_of(series={"load": load}, demand={"power_mw": "load"}, **keys))


def test_each_load_is_met_by_the_configuration_that_reaches_it():
    """110 MW lie between the two, so 10 MW go unserved or are made in surplus."""
    results = serving([60, 150, 0, 109])
    assert column(results, "P.configuration_status") == [1, 2, 0, 1]
    assert column(results, "P.fuel_mwh") == [120, 270, 0, 200]


def test_fuel_lies_on_the_line_between_the_two_heat_rates():
    """120 MWh at 50 MW and 200 MWh at 100 MW."""
    assert column(serving([50, 75, 100], small={"min_load_fuel_mwh_per_mwh": 2.4}), "P.fuel_mwh") == [
        120,
        160,
        200,
    ]


def test_duct_firing_pays_above_its_incremental_cost():
    results = run(case_of(large=DUCT, prices=[29, 31]))
    assert (column(results, "P.power_mw"), column(results, "P.fuel_mwh")) == ([200, 230], [360, 450])


def test_duct_firing_comes_only_at_full_load_even_if_it_is_the_cheaper():
    duct = {"duct": {"max_mw": 30, "fuel_mwh_per_mwh": 1.5}}
    assert column(serving([150, 210], large=duct), "P.fuel_mwh") == [270, 375]


@pytest.mark.parametrize("horizon", HORIZONS)
def test_the_second_turbine_pays_for_each_start_and_the_plant_for_one(horizon):
    keys = {"turbine_start": {"cost": 300, "fuel_mwh": 20}, "starts": {"any": {"cost": 1000}}}
    results = serving([150, 150, 60, 150], plant=keys, **horizon)
    assert column(results, "P.turbine_starts") == [1, 0, 0, 1]
    assert column(results, "P.fuel_mwh") == [290, 270, 120, 290]
    assert (results.summary["starts"], results.summary["start_cost"]) == pytest.approx((1, 1600))


@pytest.mark.parametrize(("cost", "power_mw"), [(400, [200, 50, 200]), (500, [200, 120, 200])])
def test_a_turbine_stops_overnight_only_if_that_saves_its_start(cost, power_mw):
    """At a price of 10, 1x1 loses 500 and 2x1 loses 960."""
    keys = {"turbine_start": {"cost": cost}, "must_run": True, "initial": {"online_for": "9h", "mw": 200}}
    assert column(run(case_of(plant=keys, prices=[50, 10, 50])), "P.power_mw") == power_mw


def test_cold_air_raises_the_output_above_the_stated_one():
    keys = {"ambient": AMBIENT | {"temperature_c": "air"}}
    results = run(case_of(plant=keys, prices=[50, 50], series={"air": [0, 30]}))
    assert (column(results, "P.power_mw"), column(results, "P.fuel_mwh")) == ([220, 160], [396, 320])


@pytest.mark.parametrize("horizon", HORIZONS)
def test_open_cycle_takes_a_spike_too_short_for_the_combined_cycle(horizon):
    """It earns 2 * 60 * (60 - 30) - 100. The combined cycle would earn 2 * 200 * 42, less its start."""
    keys = {"open_cycle": OPEN, "starts": {"any": {"cost": 15_000}}}
    results = run(case_of(plant=keys, prices=[0, 60, 60, 0], **horizon))
    assert column(results, "P.open_cycle_mw") == column(results, "P.power_mw") == [0, 60, 60, 0]
    assert results.summary["profit"] == pytest.approx(3500)


def test_open_cycle_that_ran_before_the_run_needs_no_start():
    keys = {
        "open_cycle": OPEN,
        "min_down": "9h",
        "initial": {"offline_for": "1h", "configuration": "open_cycle"},
    }
    assert run(case_of(plant=keys, prices=[60])).summary["profit"] == pytest.approx(1800)


def test_the_output_before_the_run_may_be_above_the_stated_one_in_the_cold():
    keys = {"ambient": AMBIENT | {"temperature_c": 0}, "initial": {"mw": 220}, "ramp_mw_per_h": 30}
    assert column(run(case_of(plant=keys | {"must_run": True}, prices=[0])), "P.power_mw") == [190]


def test_an_outage_stops_open_cycle_too():
    outages = {"P": {"trips": [{"start": "2025-01-01 01:00", "duration": "1h"}]}}
    keys = {"open_cycle": OPEN, "starts": {"any": {"cost": 99_000}}}
    results = run(case_of(plant=keys, prices=[60] * 3, outages=outages, advance="1h"))
    assert column(results, "P.power_mw") == [60, 0, 60]


def test_reserve_stays_within_the_running_configuration():
    reserves = {"r": {"direction": "up", "price_per_mw_h": 10}}
    assert column(serving([60], reserves=reserves), "P.r_reserve_mw") == [40]


def test_heat_rates_may_be_given_in_btu():
    results = serving([100], small={"fuel_mwh_per_mwh": "6824.283 Btu/kWh"})
    assert results.summary["fuel_mwh"] == pytest.approx(200, rel=1e-5)


@pytest.mark.parametrize(
    ("quantity", "change", "rule"),
    [("power_mw", 50, "configuration"), ("fuel_mwh", -1, "fuel"), ("turbine_starts", 1, "turbine_start")],
)
def test_the_audit_finds_a_changed_result(quantity, change, rule):
    def corrupt(data):
        data.sections["units"]["P"][quantity] = data.sections["units"]["P"][quantity] + change

    assert rule in broken_rules(serving([60]), corrupt)


def test_a_wrong_configuration_is_refused_by_its_key():
    with pytest.raises(hotstart.InputError, match=r"units.P.configurations.1x1.min_mw: 150 is above max_mw"):
        hotstart.load_case(case_of(small={"min_mw": 150}, prices=[50]))
