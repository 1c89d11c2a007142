"""CHP units, solved by hand."""

import numpy as np
import pytest

import hotstart
from heat_plants import BOILER, ENGINE, EXTRACTION, heat_case, points, shifted
from hotstart.errors import InputError
from support import G, broken_rules, column, run, small_case

ONLINE = {"online_for": "9h", "mw": 20}


@pytest.mark.parametrize("method", ["tuned", "plain"])
def test_a_coupled_unit_follows_the_heat_load(method):
    # Power pays well, so without the coupling it would stay at 50 MW.
    results = run(heat_case({"C": ENGINE, "B": BOILER}, [45, 80, 10], [100] * 3), solver__method=method)
    assert column(results, "C.power_mw") == [35, 50, 0]
    assert column(results, "C.fuel_mwh") == [100, 130, 0]
    assert column(results, "B.heat_mw") == [0, 20, 10]
    assert "operating_region" in broken_rules(results, shifted("C", "heat_mw", 1))
    assert "offline_output" in broken_rules(results, shifted("C", "heat_mw", 1, step=2))


def test_a_decoupled_unit_chooses_its_power_within_the_region():
    results = run(heat_case({"C": EXTRACTION}, [50, 50, 0], [100, 0, 100]))
    assert column(results, "C.power_mw") == [90, 30, 100]
    assert column(results, "C.fuel_mwh") == [220, 100, 220]
    assert "operating_region" in broken_rules(results, shifted("C", "power_mw", 1))


def test_the_gap_forbids_a_little_extraction():
    # Without the gap the turbine would give the 10 MW, at a loss of only 2 MW of power.
    results = run(heat_case({"C": EXTRACTION | {"min_extraction_mw": 20}, "B": BOILER}, [10, 20], [30, 30]))
    assert column(results, "C.heat_mw") == [0, 20]
    assert column(results, "C.power_mw") == [100, 96]
    assert "min_extraction" in broken_rules(results, shifted("C", "heat_mw", 10))


def test_segments_keep_to_a_curve_that_the_hull_would_cut():
    # The chord would give 30 MW from 90 MW of fuel.
    curve = points((20, 30, 70), (26, 40, 95), (40, 50, 110))
    results = run(heat_case({"C": {"kind": "chp", "fuel": "gas", "segments": curve}}, [40, 45], [100] * 2))
    assert column(results, "C.power_mw") == [26, 33]
    assert column(results, "C.fuel_mwh") == [95, 102.5]


def test_a_unit_runs_in_one_region_at_a_time():
    # The hull of both would give 45 MW of heat.
    parts = [points((10, 10, 40), (20, 30, 70)), points((50, 60, 130), (60, 70, 150))]
    unit = {"kind": "chp", "fuel": "gas", "regions": parts}
    assert column(run(heat_case({"C": unit, "B": BOILER}, [45, 65], [100] * 2)), "C.heat_mw") == [30, 65]


@pytest.mark.parametrize(("rule", "rate"), [("heat_ramp", 10), ("fuel_ramp", 20)])
def test_heat_and_fuel_ramps_hold_across_windows(rule, rate):
    # Without the ramp: 60 MW at once.
    unit = ENGINE | {f"{rule}_mw_per_h": rate, "initial": ONLINE}
    results = run(heat_case({"C": unit, "B": BOILER}, [60] * 3, [100] * 3, length="1h"))
    assert column(results, "C.heat_mw") == [40, 50, 60]
    quantity = "heat_mw" if rule == "heat_ramp" else "fuel_mwh"
    assert rule in broken_rules(results, shifted("C", quantity, 5))


def test_a_start_trajectory_gives_heat_and_burns_fuel():
    unit = ENGINE | {"starts": {"any": {"profile_mw": [10]}}}
    results = run(heat_case({"C": unit, "B": BOILER}, [60, 60], [100] * 2))
    assert column(results, "C.heat_mw") == [15, 60]
    assert column(results, "C.fuel_mwh") == [50, 130]
    assert "trajectory_flows" in broken_rules(results, shifted("C", "heat_mw", 1))


def test_ambient_temperature_takes_capacity_and_efficiency():
    curve = [{"at_c": 0}, {"at_c": 40, "capacity": 0.6, "efficiency": 0.6}]
    unit = G | {"fuel": "gas", "fuel_mwh_per_mwh": 2, "ambient": {"temperature_c": "air", "points": curve}}
    chp = EXTRACTION | {"ambient": unit["ambient"]}
    results = run(heat_case({"G": unit, "C": chp}, [0] * 3, [200] * 3, {"air": [-5, 20, 50]}))
    assert column(results, "G.power_mw") == column(results, "C.power_mw") == [100, 80, 60]
    assert column(results, "G.fuel_mwh") == [200, 200, 200]
    assert column(results, "C.fuel_mwh") == [220, 225, pytest.approx(140 / 0.6)]
    assert "availability" in broken_rules(results, shifted("G", "power_mw", 5, step=1))
    assert "fuel" in broken_rules(results, shifted("G", "fuel_mwh", -40, step=1))


def test_the_second_emission_factor_credits_heat():
    # 26 t for 50 MWh; a boiler would have emitted 60 * 0.2 / 0.8 = 15 t for the heat.
    boiler = {"efficiency": 0.8, "co2_t_per_mwh": 0.2}
    results = run(heat_case({"C": ENGINE, "B": BOILER}, [80], [100], reference_boiler=boiler))
    assert results.summary["gef_kg_per_kwh"] == pytest.approx(26 / 50)
    assert results.summary["gef_heat_credited_kg_per_kwh"] == pytest.approx(11 / 50)
    assert "gef_heat_credited" in broken_rules(
        results, lambda d: d.summary.update(gef_heat_credited_kg_per_kwh=1)
    )


def test_steam_boilers_count_in_the_emission_factor_as_far_as_they_drive_a_turbine():
    # 130 of 200 MW of steam drive the turbine; all 200 emit 50 t.
    turbine = {"kind": "chp", "operating_points": points((20, 30, 70), (50, 60, 130), taking="steam_use_mw")}
    units = {"S": BOILER | {"makes": "steam"}, "T": turbine, "X": {"kind": "steam_to_heat", "max_mw": 99}}
    results = run(heat_case(units, [130], [100]))
    assert column(results, "X.steam_use_mw") == [70]
    assert results.summary["gef_kg_per_kwh"] == pytest.approx(50 * 130 / 200 / 50)


def test_table_2_back_pressure_turbine():
    heat = np.array([20.0, 47.0, 83.5, 120.0])
    power, steam = 0.45586 * heat - 5.5675, 1.4631 * heat + 6.952
    ends = points(*np.array([power, heat, steam]).T[[0, -1]].tolist(), taking="steam_use_mw")
    units = {"S": BOILER | {"makes": "steam"}, "T": {"kind": "chp", "operating_points": ends}}
    results = run(heat_case(units, heat.tolist(), [50] * 4))
    assert column(results, "T.power_mw") == pytest.approx(power)
    assert column(results, "T.steam_use_mw") == pytest.approx(steam)


def extraction_steam_mw(power_mw, heat_mw):
    """Table 2, with its two swapped coefficients put right."""
    return 2.1573 * power_mw + 0.35627 * heat_mw + 21.2889


def combined_cycle(power, heat):
    """The bundled plant without its boiler and tank, meeting given loads at least fuel."""
    units = hotstart.load_case("extraction-cc").spec.model_dump(mode="json", exclude_unset=True)["units"]
    units = {name: units[name] | {"must_run": name != "firing"} for name in ("gt", "firing", "st")}
    case = heat_case(units, heat, series={"load": power}, demand={"power_mw": "load", "heat_mw": "heat"})
    results = run(case, objective="emissions")
    assert results.table("shortfalls").empty
    return results.steps


def test_table_2_extraction_turbine():
    steps = combined_cycle([110, 135, 160, 150], [0, 40, 20, 100])
    expected_mw = extraction_steam_mw(steps["st.power_mw"], steps["st.heat_mw"])
    assert steps["st.steam_use_mw"].tolist() == pytest.approx(expected_mw.tolist())


def test_first_face_gas_turbines_at_part_load_without_firing():
    # Both turbines: steam = 44 + 0.8 g and fuel = 58 + 2.04 g, for g MW.
    power, heat = np.array([100.0, 120.0, 135.0]), np.array([10.0, 50.0, 30.0])
    gas_mw = (extraction_steam_mw(power, heat) - 44) / (0.8 + 2.1573)
    steps = combined_cycle(power.tolist(), heat.tolist())
    assert steps["firing.steam_mw"].tolist() == pytest.approx([0] * 3, abs=1e-6)
    assert steps["fuel_mwh"].tolist() == pytest.approx(58 + 2.04 * gas_mw)


def test_second_face_gas_turbines_at_full_load_with_firing():
    power, heat = np.array([155.0, 165.0, 175.0]), np.array([60.0, 40.0, 0.0])
    steps = combined_cycle(power.tolist(), heat.tolist())
    assert steps["gt.power_mw"].tolist() == pytest.approx([100] * 3)
    assert steps["fuel_mwh"].tolist() == pytest.approx(
        262 + (extraction_steam_mw(power - 100, heat) - 124) / 0.96
    )


def test_third_face_back_pressure_with_firing():
    power, heat = np.array([105.0, 120.0, 145.0]), np.array([100.0, 110.0, 125.0])
    turbine_mw = 10 + (heat - 34) * 49 / 93
    gas_mw = power - turbine_mw
    fired_mw = extraction_steam_mw(turbine_mw, heat) - 44 - 0.8 * gas_mw
    steps = combined_cycle(power.tolist(), heat.tolist())
    assert steps["st.power_mw"].tolist() == pytest.approx(turbine_mw)
    assert steps["fuel_mwh"].tolist() == pytest.approx(58 + 2.04 * gas_mw + fired_mw / 0.96)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"operating_points": None}, "exactly one of"),
        ({"segments": points((1, 1, 3))}, "exactly one of"),
        ({"fuel": None}, "units.C.fuel: is needed"),
        ({"operating_points": points((20, 30, 30), (50, 60, 130))}, "gives 50 MW from only 30"),
        ({"operating_points": points((0, 30, 40))}, "is a boiler"),
        ({"min_extraction_mw": 40}, "full condensing"),
        ({"initial": {"online_for": "1h", "mw": 5}}, "initial.mw"),
        ({"co2_of_fuel": {"linear": 0.2}}, "not both"),
        ({"ambient": {"temperature_c": 5, "points": [{"at_c": 9}, {"at_c": 0}]}}, "at_c must rise"),
    ],
)
def test_a_wrong_unit_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        hotstart.load_case(heat_case({"C": ENGINE | changes}, [1]))


@pytest.mark.parametrize("name", ["district-heating", "riga-chp", "extraction-cc"])
def test_bundled_cases_serve_their_heat(name):
    summary = run(name, time__end="2025-01-03").summary
    assert summary["unserved_heat_mwh"] == pytest.approx(0, abs=1e-6)
    assert summary["power_mwh"] > 0


def test_a_unit_that_makes_no_heat_has_no_second_factor():
    assert "gef_heat_credited_kg_per_kwh" not in run(small_case({"G": G}, prices=[50])).summary
