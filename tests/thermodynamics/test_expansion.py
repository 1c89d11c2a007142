import copy

import pytest

from hotstart.unit_data.datasheets import expand_datasheets
from hotstart_models.units.thermal import ThermalSpec


def expand(datasheet, **keys):
    case, problems = expand_datasheets({"units": {"G": {"kind": "thermal", "datasheet": datasheet, **keys}}})
    return case["units"]["G"], problems


def test_a_unit_without_a_fuel_gets_a_co2_line(figures):
    unit, problems = expand(figures, min_up="2h")
    assert problems == []
    assert set(unit) == {"kind", "min_up", "min_mw", "max_mw", "co2_t_per_mwh", "co2_t_per_h"}
    assert (unit["min_mw"], unit["max_mw"]) == (112.5, 375)
    assert 375 * unit["co2_t_per_mwh"] + unit["co2_t_per_h"] == pytest.approx(126.78, rel=0.01)


def test_a_unit_with_a_fuel_gets_a_fuel_line_and_no_co2(figures):
    unit, _ = expand(figures, fuel="gas")
    assert 375 * unit["fuel_mwh_per_mwh"] + unit["fuel_mwh_per_h"] == pytest.approx(625, rel=0.01)
    assert list(ThermalSpec(**unit).problems()) == []


@pytest.mark.parametrize(("min_mw", "max_mw"), [(100.123456789, 377), (0, 300), (375, 375)])
def test_a_curve_covers_the_start_and_the_whole_range(figures, min_mw, max_mw):
    unit, _ = expand({**figures, "fit": "curve"}, min_mw=min_mw, max_mw=max_mw)
    outputs = [point["mw"] for point in unit["co2_curve"]]
    assert (outputs[0], outputs[-1]) == (0, max_mw)
    assert min_mw in outputs
    assert list(ThermalSpec(**unit).problems()) == []


def test_the_argument_and_other_kinds_are_left_alone(figures):
    units = {"G": {"kind": "thermal", "datasheet": figures}, "H": {"kind": "chp", "datasheet": 1}, "X": 3}
    raw = {"name": "case", "units": units}
    before = copy.deepcopy(raw)
    case, problems = expand_datasheets(raw)
    assert (raw, problems) == (before, [])
    assert {**case["units"], "G": units["G"]} == units


@pytest.mark.parametrize("written", [40, "40 %", "40%", "0.4"])
def test_an_efficiency_may_be_a_percentage(figures, written):
    assert expand({**figures, "gas_turbine_efficiency": written}) == expand(figures)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"combined_efficiency": 32},
            "datasheet: combined_efficiency 32 % conflicts with gas_turbine_efficiency 40 %",
        ),
        ({"combined_mw": 400}, "add up to 375 MW, but combined_mw is 400"),
        ({"steam_turbine_mw": None, "combined_mw": 200}, "combined_mw 200 is below gas_turbine_mw 250"),
        ({"steam_turbine_mw": None}, "give steam_turbine_mw or combined_mw"),
        ({"steam_turbine_mw": 190}, "steam_turbine_mw 190 breaks the second law"),
        ({"gas_turbine_efficiency": None}, "give gas_turbine_efficiency or combined_efficiency"),
        (
            {"gas_turbine_efficiency": 0.58, "steam_turbine_mw": 0},
            "no gas turbine within physical bounds has",
        ),
        ({"exhaust_c": 1100}, "datasheet.exhaust_c: should be less than or equal to 750, not 1100"),
        ({"gas_turbine_mw": -250}, "datasheet.gas_turbine_mw: should be greater"),
        ({"gas_turbine_mw": float("nan")}, "datasheet.gas_turbine_mw: should be"),
        ({"ambient_c": 288}, "datasheet.ambient_c: should be less"),
        ({"lhv_kj_per_kg": 50}, "datasheet.lhv_kj_per_kg: should be greater"),
        ({"fit_from": 30}, "datasheet.fit_from: should be less"),
        ({"ambiant_c": 20}, "datasheet.ambiant_c: unknown key; did you mean ambient_c?"),
    ],
)
def test_an_impossible_datasheet_is_refused_by_its_figures(figures, changes, words):
    (problem,) = expand({**figures, **changes})[1]
    assert problem.startswith("units.G.datasheet")
    assert words in problem


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"co2_t_per_mwh": 0.3}, "units.G.co2_t_per_mwh: the datasheet gives this already"),
        ({"max_mw": 400}, "units.G.max_mw: 400 is above the 375.0 MW"),
        ({"min_mw": 380}, "units.G.min_mw: 380 is above"),
        ({"min_mw": "low"}, "units.G.min_mw: must be a number"),
    ],
)
def test_keys_that_contradict_the_datasheet_are_refused(figures, keys, words):
    (problem,) = expand(figures, **keys)[1]
    assert problem.startswith(words)
