"""Start fuel, keys that are series, curtailable heat and units of no size, solved by hand."""

import pytest

import hotstart
from support import G, broken_rules, column, run, small_case

GAS = {"gas": {"price_per_mwh": 10, "co2_t_per_mwh": 0.2}}
BURNER = {"kind": "thermal", "min_mw": 50, "max_mw": 100, "fuel": "gas", "fuel_mwh_per_mwh": 2}
STARTS = {"hot": {"offline_below": "2h", "fuel_mwh": 30}, "cold": {"fuel_mwh": 80, "profile_mw": [20]}}
HORIZONS = [{}, {"length": "2h", "advance": "1h"}]


def run_with(prices, series, horizon=None, **changes):
    return run(small_case({"G": G | changes}, prices=prices, series=series, **(horizon or {})))


def test_each_type_of_start_burns_its_fuel_in_its_first_step():
    """The cold start's 80 MWh come on top of the 40 MWh of its trajectory."""
    results = run(small_case({"G": BURNER | {"starts": STARTS}}, prices=[20, 50, -50, 50], fuels=GAS))
    assert column(results, "G.fuel_mwh") == [120, 200, 0, 230]
    assert (results.summary["fuel_cost"], results.summary["co2_t"]) == pytest.approx((5500, 110))

    def forget_it(data):
        data.sections["units"]["G"]["fuel_mwh"] = data.sections["units"]["G"]["fuel_mwh"] - [0, 0, 0, 30]

    assert "fuel" in broken_rules(results, forget_it)


def test_start_fuel_counts_in_the_decision_and_in_a_limit():
    """An hour earns 100 at a price of 21, and the start's fuel costs 300. The limit leaves 150 MWh to run on."""
    unit = {"G": BURNER | {"starts": {"any": {"fuel_mwh": 30}}}}
    assert column(run(small_case(unit, prices=[21], fuels=GAS)), "G.power_mw") == [0]
    limited = small_case(unit, prices=[50], fuels=GAS, limits=[{"quantity": "fuel_mwh", "max": 180}])
    assert column(run(limited), "G.power_mw") == [75]


def test_a_ccgt_burns_the_start_fuel_of_the_plant_and_of_each_gas_turbine():
    gas = {"count": 2, "max_mw": 100, "fuel_mwh_per_mwh": 3, "starts": {"any": {"fuel_mwh": 7}}}
    plant = {"kind": "ccgt", "fuel": "gas", "min_mw": 75, "max_mw": 300, "steam_ratio": 0.5}
    plant |= {"gas_turbines": {"GT": gas}, "steam_turbines": {"ST": {"max_mw": 100}}}
    case = small_case({"P": plant | {"starts": {"any": {"fuel_mwh": 30}}}}, prices=[50, 50], fuels=GAS)
    assert column(run(case), "P.fuel_mwh") == [644, 600]


def test_start_fuel_does_not_move_a_cogeneration_units_setpoint():
    surface = {"gas_turbine_mw": [15, 30], "ratios": [1], "power_mw": [[25], [50]], "heat_mw": [[0], [0]]}
    unit = {"kind": "cogeneration", "fuel": "gas", "surface": surface | {"fuel_mw": [55, 95]}}
    units = {"P": unit | {"starts": {"any": {"fuel_mwh": 10}}}}
    results = run(small_case(units, series={"load": [37.5] * 2}, demand={"power_mw": "load"}, fuels=GAS))
    assert (column(results, "P.fuel_mwh"), column(results, "P.gas_turbine_mw")) == ([85, 75], [22.5, 22.5])


def test_a_start_costs_what_its_series_says_in_its_first_step():
    """Starting an hour early loses 50, and saves 400."""
    results = run_with([29, 50], {"wear": [100, 500]}, starts={"any": {"cost": "wear"}})
    assert (column(results, "G.power_mw"), column(results, "G.start_cost")) == ([50, 100], [100, 0])


@pytest.mark.parametrize("horizon", HORIZONS)
def test_the_minimum_follows_its_series_and_the_ramp_gets_there_in_time(horizon):
    least = {"least": [20, 20, 20, 20, 80, 20]}
    results = run_with([0] * 6, least, horizon, min_mw="least", must_run=True, ramp_mw_per_h=20)
    assert column(results, "G.power_mw") == [20, 20, 40, 60, 80, 60]


@pytest.mark.parametrize("horizon", HORIZONS)
def test_a_unit_starts_in_time_for_the_steps_in_which_it_must_run(horizon):
    starts = {"any": {"profile_mw": [10, 20, 30]}}
    results = run_with([0] * 7, {"duty": [0, 0, 0, 0, 1, -2, 0]}, horizon, must_run="duty", starts=starts)
    assert column(results, "G.power_mw") == [0, 10, 20, 30, 50, 50, 0]


@pytest.mark.parametrize("horizon", HORIZONS)
def test_a_unit_that_cannot_be_in_time_starts_at_once(horizon):
    starts = {"any": {"profile_mw": [10, 20, 30]}}
    results = run_with([0] * 6, {"duty": [0, 1, 1, 1, 1, 0]}, horizon, must_run="duty", starts=starts)
    assert column(results, "G.power_mw") == [10, 20, 30, 50, 50, 0]


@pytest.mark.parametrize("horizon", HORIZONS)
def test_a_unit_does_not_stop_if_min_down_would_keep_it_from_its_duty(horizon):
    results = run_with([0] * 5, {"duty": [1, 0, 0, 0, 1]}, horizon, must_run="duty", min_down="4h")
    assert column(results, "G.power_mw") == [50] * 5


@pytest.mark.parametrize(("key", "rule"), [("min_mw", "min_output"), ("must_run", "must_run")])
def test_the_audit_reads_the_series(key, rule):
    results = run_with([0, 0, 0], {"s": [0, 0, 0]}, **{"must_run": True, key: "s"})
    stricter = hotstart.load_case(small_case({"G": G}, prices=[0, 0, 0], series={"s": [0, 0, 60]})).series

    assert rule in broken_rules(results, lambda data: data.case.series.update(stricter))


def test_the_run_may_begin_below_the_minimum_but_within_a_ramp_of_it():
    keys = {"min_mw": "least", "ramp_mw_per_h": 30}
    results = run_with([50, 50], {"least": [50, 60]}, initial={"mw": 25}, **keys)
    assert column(results, "G.power_mw") == [55, 85]
    with pytest.raises(hotstart.InputError, match=r"units.G.initial.mw: 15 is outside"):
        run_with([50, 50], {"least": [50, 60]}, initial={"mw": 15}, **keys)


def test_a_run_cannot_begin_in_a_start_that_min_down_rules_out():
    starts = {"hot": {"offline_below": "2h", "profile_mw": [10, 20]}, "cold": {}}
    keys = {"starts": starts, "initial": {"starting_for": "1h", "start": "hot"}}
    assert column(run_with([50, 50], {}, **keys), "G.power_mw") == [20, 100]
    with pytest.raises(hotstart.InputError, match=r"units.G.initial.start: min_down"):
        run_with([50, 50], {}, min_down="2h", **keys)


def test_a_minimum_above_the_maximum_in_some_step_is_refused():
    with pytest.raises(hotstart.InputError, match=r"units.G.min_mw: rises to 120"):
        run_with([0, 0], {"least": [50, 120]}, min_mw="least")


def test_solar_heat_is_curtailed_and_needs_no_cooler():
    sun, boiler = {"kind": "renewable", "makes": "heat", "max_mw": "sun"}, {"kind": "boiler", "max_mw": 50}
    units = {"S": sun, "B": boiler | {"cost_per_mwh": 40}}
    results = run(small_case(units, series={"sun": [10, 45]}, demand={"heat_mw": 30}))
    assert (column(results, "S.heat_mw"), column(results, "S.curtailed_mw")) == ([10, 30], [0, 15])
    assert [results.summary[key] for key in ("cost", "heat_mwh", "power_mwh")] == pytest.approx([800, 60, 0])


@pytest.mark.parametrize(
    "unit",
    [
        G | {"max_mw": 0, "initial": {"online_for": "1h", "mw": 60}},
        G | {"count": 0},
        {"kind": "battery", "capacity_mwh": 0, "initial_mwh": 5, "final_mwh": 5},
        {"kind": "heat_store", "capacity_mwh": 0},
        {"kind": "power_to_heat", "min_mw": 5, "max_mw": 0, "cop": 3},
    ],
)
def test_a_unit_of_no_size_is_left_out_with_all_that_names_it(unit):
    named = {"outages": {"X": {"maintenance": [{"start": "2025-01-01", "duration": "1h"}]}}}
    named["limits"] = [{"quantity": "power_mwh", "max": 500, "units": ["X", "G"]}]
    results = run(small_case({"G": G, "X": unit}, prices=[10, 50], **named))
    assert results.summary["profit"] == pytest.approx(2000)
