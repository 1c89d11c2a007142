"""Keys that are allowed, but draw a warning that names them."""

import pytest

import hotstart
from hotstart.io.bundled import bundled_cases
from support import small_case

GAS = {"gas": {"price_per_mwh": 30}}
BURNER = {"kind": "thermal", "min_mw": 50, "max_mw": 100, "fuel": "gas", "fuel_mwh_per_mwh": 1.8}
ONE_ON_ONE = {"min_mw": 50, "max_mw": 100, "fuel_mwh_per_mwh": 1.8}
SURFACE = {"gas_turbine_mw": [15, 30], "ratios": [1], "power_mw": [[25], [50]], "heat_mw": [[0], [0]]}


def turbines(**gas):
    return {
        **{"kind": "ccgt", "min_mw": 75, "max_mw": 150, "steam_ratio": 0.5},
        **{
            "gas_turbines": {"GT": {"min_mw": 50, "max_mw": 100, **gas}},
            "steam_turbines": {"ST": {"max_mw": 50}},
        },
    }


def chp(**point):
    return {"kind": "chp", "operating_points": [point], **({"fuel": "gas"} if "fuel_mw" in point else {})}


def warnings_of(unit, fuels=GAS, **keys):
    series = {"low": [40, 50], "cop": [3, 320], "zero": [0, 0]}
    return hotstart.load_case(
        small_case({"G": unit}, prices=[50, 50], series=series, fuels=fuels, **keys)
    ).warnings


@pytest.mark.parametrize(
    ("unit", "key", "figure"),
    [
        (BURNER | {"fuel_mwh_per_mwh": 0.309}, "fuel_mwh_per_mwh", "324 %"),
        (BURNER | {"fuel_mwh_per_mwh": 0.5, "min_mw": "low"}, "fuel_mwh_per_mwh", "200 %"),
        (BURNER | {"fuel_mwh_per_mwh": 6.8}, "fuel_mwh_per_mwh", "15 %"),
        (BURNER | {"fuel_mwh_per_mwh": 0}, "fuel_mwh_per_mwh", "from nothing"),
        (BURNER | {"fuel_mwh_per_mwh": None, "fuel_curve": [[50, 50], [100, 180]]}, "fuel_curve", "100 %"),
        (turbines(fuel_mwh_per_mwh=1.5) | {"fuel": "gas"}, "gas_turbines.GT.fuel_mwh_per_mwh", "100 %"),
        (
            {"kind": "ccgt", "fuel": "gas", "configurations": {"a": ONE_ON_ONE | {"fuel_mwh_per_mwh": 0.5}}},
            "configurations.a.fuel_mwh_per_mwh",
            "200 %",
        ),
        (chp(power_mw=50, heat_mw=70, fuel_mw=100), "operating_points", "120 %"),
        (chp(power_mw=30, heat_mw=80, steam_use_mw=100), "operating_points", "110 %"),
        ({"kind": "boiler", "fuel": "gas", "max_mw": 9, "efficiency": 1.2}, "efficiency", "120 %"),
        ({"kind": "power_to_heat", "max_mw": 9, "cop": "cop"}, "cop", "320"),
        (
            {"kind": "cogeneration", "fuel": "gas", "surface": SURFACE | {"fuel_mw": [20, 40]}},
            "surface.fuel_mw",
            "125 %",
        ),
    ],
)
def test_an_impossible_efficiency_is_named(unit, key, figure):
    (warning,) = warnings_of(unit)
    assert warning.startswith(f"units.G.{key}: ")
    assert figure in warning
    assert warnings_of(unit | {"count": 0}) == ()


def test_condensing_may_pass_the_lower_heating_value_but_not_the_higher():
    boiler = {"kind": "boiler", "fuel": "gas", "max_mw": 9, "efficiency": 1.05}
    assert warnings_of(boiler) == ()
    assert "105 %" in warnings_of(boiler, {"gas": {"price_per_mwh": 30, "basis": "higher"}})[0]


@pytest.mark.parametrize(
    "unit",
    [
        {"kind": "thermal", "max_mw": 9},
        {"kind": "thermal", "max_mw": 60, "min_mw": "low", "cost_per_mwh": "zero"},
        {"kind": "boiler", "max_mw": 9},
        chp(power_mw=5, heat_mw=5),
        turbines(),
    ],
)
def test_output_that_costs_nothing_is_named_unless_it_is_meant(unit):
    (warning,) = warnings_of(unit)
    assert warning.startswith("units.G.cost_per_mwh: its output costs nothing")
    assert warnings_of(unit | {"cost_per_mwh": 0}) == warnings_of(unit | {"count": 0}) == ()
    assert warnings_of(unit, objective="emissions") == ()


@pytest.mark.parametrize(
    "unit",
    [
        BURNER,
        {"kind": "thermal", "max_mw": 9, "cost_curve": [[0, 0], [9, 90]]},
        {"kind": "power_to_heat", "min_mw": 1, "max_mw": 9, "cop": 3},
        {"kind": "steam_to_heat", "max_mw": 9},
        {"kind": "renewable", "max_mw": 9},
        chp(power_mw=30, heat_mw=60, steam_use_mw=100),
        turbines(cost_per_mwh=30),
    ],
)
def test_an_ordinary_unit_draws_no_warning(unit):
    assert warnings_of(unit) == ()


def test_a_fuel_without_a_price_is_named():
    (warning,) = warnings_of(BURNER, {"gas": {"co2_t_per_mwh": 0.2}}, co2_price_per_t=80)
    assert warning.startswith("fuels.gas.price_per_mwh: ")


def test_only_maintenance_wholly_outside_the_run_is_named():
    spells = [{"start": "2024-12-31", "duration": "25h"}, {"start": "2024-12-31", "duration": "24h"}]
    (warning,) = warnings_of(BURNER, outages={"G": {"maintenance": spells}})
    assert warning.startswith("outages.G.maintenance.1: begins 2024-12-31 and lies outside the run")


@pytest.mark.parametrize("name", bundled_cases())
def test_no_bundled_unit_draws_a_warning(name):
    assert [line for line in hotstart.load_case(name).warnings if line.startswith(("units", "fuels"))] == []
