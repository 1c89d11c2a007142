"""Each rule of the combined cycle, in a case small enough to solve by hand."""

import pytest

import hotstart
from ccgt.small_plant import FULL, GT, plant, selling, serving, turbine
from support import column, run, small_case

both_methods = pytest.mark.parametrize("method", ["tuned", "plain"])
STEAM_STARTS = {
    "hot": {"offline_below": "4h", "profile_mw": [40], "gas_turbine_lead": "1h"},
    "cold": {"profile_mw": [10], "gas_turbine_lead": "2h"},
}


@both_methods
def test_steam_coupling_auxiliaries_and_even_load(method):
    # 2 g * 1.5 - (5 + 2 * 1 + 3) = 230 gives g = 80; without auxiliaries it would be 76.7.
    results = serving([230], plant({"auxiliary_mw": 1}, {"auxiliary_mw": 3}, auxiliary_mw=5), method)
    assert [turbine(results, name) for name in ("GT.1", "GT.2", "ST")] == [[80], [80], [80]]
    assert (column(results, "P.auxiliary_mw"), results.summary["cost"]) == ([10], pytest.approx(4800))


def test_steam_that_the_turbine_cannot_take_is_wasted():
    # 200 MW of gas would raise 100 MW.
    results = selling([100], plant(st={"max_mw": 70}))
    assert (column(results, "P.power_mw"), column(results, "P.wasted_steam_mw")) == ([270], [30])


@both_methods
def test_duct_firing_is_limited_by_the_running_gas_turbines_and_burns_fuel(method):
    unit = plant({"fuel_mwh_per_mwh": 3, "cost_per_mwh": 0}, {"max_mw": 200}, max_mw=400, fuel="gas")
    unit["duct"] = {"max_mw_per_turbine": 10, "fuel_mwh_per_mwh": 4}
    # A net MWh costs 20 from the gas turbines and 40 from the duct.
    results = selling([30, 50], unit, method, fuels={"gas": {"price_per_mwh": 10, "co2_t_per_mwh": 0.2}})
    assert (column(results, "P.duct_mw"), column(results, "P.power_mw")) == ([0, 20], [300, 320])
    assert (column(results, "P.fuel_mwh"), column(results, "P.co2_t")) == ([600, 680], [120, 136])
    assert results.summary["cost"] == pytest.approx(12800)


@both_methods
def test_min_gas_turbines(method):
    # One gas turbine would give 135 MW from 90; two at their minimum burn 100 and waste steam.
    results = serving([135], plant(min_gas_turbines=2), method)
    assert (turbine(results, "GT.2"), column(results, "P.wasted_steam_mw")) == ([50], [15])


@both_methods
def test_each_steam_turbine_needs_a_gas_turbine(method):
    # One gas turbine raises the 50 MW that two steam turbines could take.
    unit = plant({"count": 1}, {"count": 2, "min_mw": 10, "max_mw": 30})
    assert column(selling([100], unit, method), "P.power_mw") == [130]


@both_methods
@pytest.mark.parametrize(("offline", "steam_mw"), [("1h", [0, 40, 50, 100]), ("9h", [0, 0, 10, 100])])
def test_steam_turbine_starts_wait_for_a_gas_turbine_and_fix_the_first_hour(method, offline, steam_mw):
    # Without these rules the steam turbine would give a third of the output from the first hour.
    starts = {"any": {"profile_mw": [100, 150, 150]}}
    unit = plant(st={"starts": STEAM_STARTS}, starts=starts, initial={"offline_for": offline})
    assert turbine(selling([100] * 4, unit, method), "ST") == steam_mw


@both_methods
def test_the_gas_turbine_lead_crosses_seams_at_half_hours(method):
    unit = plant(st={"starts": STEAM_STARTS}, starts={"any": {"profile_mw": [100, 150, 150]}})
    results = selling([100] * 8, unit, method, step="30min", length="1h", advance="30min")
    assert turbine(results, "ST") == [0, 0, 0, 0, 10, 10, 100, 100]


@both_methods
def test_the_lead_is_that_of_one_gas_turbine_and_not_of_two_in_turn(method):
    # GT.1 has run 2 h when GT.2 joins. Stopping GT.1 rather than GT.2 would hold up the steam turbine.
    starts = {"any": {"profile_mw": [60, 60, 150, 60, 80]}}
    unit = plant(st={"starts": {"any": {"gas_turbine_lead": "4h"}}}, starts=starts)
    results = selling([100] * 6, unit, method, length="6h", advance="1h")
    assert turbine(results, "ST", "online") == [0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(("offline", "output_mw"), [("1h", [60, 160, 260]), ("9h", [50, 50, 150])])
def test_the_ramp_binds_from_each_start_trajectory(offline, output_mw):
    # A thermal unit would go to 300 MW straight after its trajectory.
    starts = {"hot": {"offline_below": "4h", "profile_mw": [60]}, "cold": {"profile_mw": [50, 50]}}
    unit = plant(starts=starts, ramp_mw_per_h=100, initial={"offline_for": offline})
    assert column(selling([100] * 3, unit, length="1h"), "P.power_mw") == output_mw


def test_the_ramp_binds_to_the_stop_trajectory():
    # A thermal unit would stop from 300 MW.
    unit = plant(stop={"profile_mw": [60]}, ramp_mw_per_h=150, initial=FULL)
    assert column(selling([100, 100, 0, -1000], unit), "P.power_mw") == [300, 210, 60, 0]


def test_a_block_below_the_gas_turbines_minimum_is_withheld():
    results = selling([100] * 3, plant(starts={"any": {"profile_mw": [0, 20]}}))
    assert (column(results, "P.power_mw"), column(results, "P.withheld_mw")) == ([0, 20, 300], [0, 30, 0])


@both_methods
def test_turbine_minimum_times_and_start_costs(method):
    # Without min_down the second turbine would stop for the one hour at 140 MW and save 200 - 100.
    gas = {"starts": {"any": {"cost": 100}}, "min_down": "2h"}
    results = serving([300, 140, 300], plant(gas, starts={"any": {"cost": 7}}), method)
    assert column(results, "P.gas_turbines_online") == [2, 2, 2]
    summary = results.summary
    assert (summary["starts"], summary["P.gas_turbine_starts"], summary["start_cost"]) == (1, 2, 207)


def test_a_gas_turbines_own_ramp():
    unit = plant({"ramp_mw_per_h": 20}, initial=FULL, must_run=True, min_gas_turbines=2)
    assert turbine(selling([0, 0, 0], unit), "GT.1") == [80, 60, 50]


@pytest.mark.parametrize(("even_load", "outputs_mw"), [(True, [75, 150]), (False, [100, 125])])
def test_different_gas_turbines_stand_at_the_same_point_of_their_range(even_load, outputs_mw):
    types = {"small": GT | {"count": 1}, "big": {"min_mw": 100, "max_mw": 200, "cost_per_mwh": 40}}
    results = serving([337.5], plant(st={"max_mw": 200}, gas_turbines=types, max_mw=450, even_load=even_load))
    assert turbine(results, "small") + turbine(results, "big") == outputs_mw


def test_reserve_is_the_headroom_of_the_running_turbines():
    # One gas turbine gives 120 MW with 30 to spare, so 40 MW of reserve takes the second.
    results = serving([120], plant({"min_mw": 10, "cost_per_h": 1}), reserve={"requirement_mw": 40})
    assert column(results, "P.gas_turbines_online") == [2]


def test_copies_are_plants_of_their_own():
    results = selling([100], plant(count=2, initial=[FULL, {"offline_for": "1h"}], min_down="2h"))
    assert (turbine(results, "1.GT.2"), turbine(results, "2.GT.2")) == ([100], [0])


def test_a_window_too_short_for_the_stop_ends_in_a_trip_and_not_in_a_failed_run():
    # The gas turbines owe 4 h when the plant's stop leaves them only 2.
    unit = plant({"min_up": "4h"}, stop={"profile_mw": [100]})
    short, long = (selling([100, -100, -100, -100], unit, length=length) for length in ("1h", "4h"))
    assert (short.summary["P.trips"], long.summary["P.trips"]) == (1, 0)


def at(hour, hours, **keys):
    return {"start": f"2025-01-01 {hour:02}:00", "duration": f"{hours}h", **keys}


@both_methods
@pytest.mark.parametrize(
    ("outages", "output_mw"),
    [
        ({"P.GT.1": {"trips": at(1, 2)}}, [300, 150, 150, 250, 300]),
        ({"P.GT.1": {"trips": at(1, 2, share=0.6)}}, [300, 240, 240, 300, 300]),
        ({"P.ST": {"trips": at(1, 2)}}, [300, 0, 0, 300, 300]),
        ({"P.ST": {"maintenance": at(1, 2)}}, [300, 0, 0, 300, 300]),
        ({"P": {"trips": at(1, 2)}}, [300, 0, 0, 300, 300]),
    ],
)
def test_outages_of_a_turbine_and_of_the_plant(method, outages, output_mw):
    results = selling([100] * 5, plant(initial=FULL, ramp_mw_per_h=100), method, length="1h", outages=outages)
    assert (column(results, "P.power_mw"), results.summary["P.trips"]) == (output_mw, 0)


def test_the_plant_ramps_down_in_time_for_a_turbines_maintenance_even_in_short_windows():
    unit = plant(initial=FULL, ramp_mw_per_h=100, stop_limit_mw=75)
    results = selling([100] * 5, unit, length="1h", outages={"P.GT.1": {"maintenance": at(2, 1)}})
    assert column(results, "P.power_mw") == [300, 250, 150, 250, 300]


def test_availability_of_the_plant_and_of_its_turbines():
    unit = plant({"availability": "hot_day"}, availability="line")
    series = {"hot_day": [1, 0.8, 1], "line": [1, 1, 0.5]}
    assert column(selling([100] * 3, unit, series=series), "P.power_mw") == [300, 240, 150]


def test_a_limit_over_the_run_is_guided_by_the_steady_plant():
    unit = plant(st={"starts": STEAM_STARTS}, starts={"any": {"duration": "2h"}}, initial=FULL, must_run=True)
    limits = [{"quantity": "power_mwh", "max": 750, "per": "run"}]
    results = run(small_case({"P": unit}, prices=[30, 30, 90, 90], length="2h", limits=limits))
    assert column(results, "P.power_mw") == pytest.approx([75, 75, 300, 300], abs=0.01)


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        (plant(min_gas_turbines=3), "min_gas_turbines: is 3, but the plant has 2"),
        (plant(min_mw=301, max_mw=400), "min_mw: is out of reach"),
        (plant({"min_mw": 101}), "gas_turbines.GT.min_mw: 101 is above max_mw"),
        (plant({"starts": {"any": {"duration": "1h"}}}), "a gas turbine starts at once"),
        (plant(st={"starts": STEAM_STARTS}), "starts: lasts 0h.*gas_turbine_lead of 2h"),
        (plant({"initial": {"online_for": "1h"}}), "the plant's own initial says it is offline"),
        (plant({"initial": {"offline_for": "1h"}}, initial=FULL), "needs 1 of these online, not 0"),
        (plant(duct={"max_mw_per_turbine": 1, "fuel_mwh_per_mwh": 3}), "needs the plant's key fuel"),
        (plant(gas_turbines={"a/b": GT}), "a turbine's name has up to 64"),
        (plant({"availability": 2}), "gas_turbines.GT.availability: must be a share"),
    ],
)
def test_conflicts_are_refused(unit, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.simulate(hotstart.load_case(small_case({"P": unit}, prices=[1])))
