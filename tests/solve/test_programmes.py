"""The dynamic programmes, made to run on cases small enough for the plain path and brute force to check."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hotstart
from brute_force import best_objective
from hotstart.case.assembly import make_system
from hotstart.solve import tuned
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.fleet import programmes
from random_cases import fleets, objective, slow_fleets, tens, thermal_units
from support import G, assert_bounds_are_valid, column, interrupt, run, small_case

# One group, so that only one test worker compiles the kernels.
pytestmark = pytest.mark.xdist_group("programmes")


@pytest.fixture(autouse=True)
def programmes_lead(monkeypatch):
    monkeypatch.setattr(tuned, "LONG_RUN_STEPS", 0)


@settings(max_examples=80)
@given(fleets(), st.integers(1, 3))
def test_fleets_agree_with_brute_force_also_when_rolling(case, advance):
    assert objective(run(case, horizon__advance=f"{advance}h")) == pytest.approx(
        best_objective(case), abs=0.01
    )


@settings(max_examples=40)
@given(fleets(counts=((3, 2), (2, 2, 1)), steps=(6, 12), span_mw=40), st.sampled_from([0, 0.01, 0.2]))
def test_fleet_bounds_are_valid(case, gap):
    assert_bounds_are_valid(case, gap)


@settings(max_examples=40)
@given(st.data(), st.sampled_from([0, 0.05]))
def test_bounds_stay_valid_with_ramps_availability_and_reserve(data, gap):
    case = data.draw(fleets(counts=((2, 1),), steps=(5, 8), span_mw=40))
    steps = len(case["series"]["load"]["values"])
    share = data.draw(st.lists(st.sampled_from([1, 1, 1, 0.8, 0]), min_size=steps, max_size=steps))
    case["series"]["share"] = {"values": share}
    case["units"]["U0"] |= data.draw(st.sampled_from([{}, {"availability": "share"}, {"must_run": True}]))
    case["units"]["U1"] = data.draw(thermal_units(ramps=True))
    assert_bounds_are_valid(case | data.draw(st.sampled_from([{}, {"reserve": {"requirement_mw": 10}}])), gap)


@settings(max_examples=40)
@given(slow_fleets(), st.sampled_from([0, 0.05]))
def test_bounds_stay_valid_when_the_ramps_of_like_units_are_dropped(case, gap):
    del case["market"], case["series"]["price"]
    assert_bounds_are_valid(case, gap)


@settings(max_examples=60)
@given(fleets(counts=((3,), (2, 1), (2, 2)), steps=(4, 8), span_mw=40), tens(10, 60), st.data())
def test_bounds_with_a_reserve_are_valid(case, requirement_mw, data):
    if data.draw(st.booleans()):
        del case["market"], case["series"]["price"]
    sale = data.draw(
        st.sampled_from([{}, {}, {"price_per_mw_h": 3}, {"price_per_mw_h": 3, "max_sell_mw": 20}])
    )
    reserve = {"requirement_mw": requirement_mw, **sale}
    assert_bounds_are_valid(case | {"reserve": reserve}, data.draw(st.sampled_from([0, 0.05])))


LOAD = {"series": {"load": [120, 260, 70, 180]}, "demand": {"power_mw": "load"}}
COSTLY = G | {"count": 3, "cost_per_h": 300, "starts": {"any": {"cost": 500}}}


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (small_case({"G": COSTLY}, prices=[50, 0, 50]), [programmes.PriceTakers]),
        (small_case({"G": COSTLY}, **LOAD), [programmes.SharedLoad]),
        (small_case({"G": COSTLY | {"ramp_mw_per_h": 45}}, **LOAD), [programmes.SharedLoad] * 2),
        (small_case({"G": COSTLY | {"ramp_mw_per_h": 10}}, prices=[50, 0, 50]), []),
    ],
)
def test_structure_decides_the_programme(case, expected):
    loaded = hotstart.load_case(case)
    found = programmes.find_programmes(CompiledModel(make_system(loaded), loaded.window_steps))
    assert [type(programme) for programme in found] == expected
    assert (set(run(case).windows["rung"]) == {"dynamic_programme"}) == bool(expected)


def test_like_units_in_different_plants_are_one_class():
    units = {"north": COSTLY | {"plant": "N", "count": 1}, "south": COSTLY | {"plant": "S", "count": 2}}
    case = small_case(units, **LOAD)
    model = CompiledModel(make_system(hotstart.load_case(case)), 4)
    assert programmes.find_programmes(model)[0].reduction.class_sizes.tolist() == [3]
    assert run(case).summary["cost"] == pytest.approx(run(small_case({"G": COSTLY}, **LOAD)).summary["cost"])


def test_the_programme_starts_a_unit_for_the_reserve():
    case = small_case({"G": COSTLY}, series={"load": [120, 180]}, demand={"power_mw": "load"})
    results = run(case | {"reserve": {"requirement_mw": 30}})
    # Two units would do without the reserve, and the relaxation would run 2.1.
    assert column(results, "G.online") == [2, 3]
    assert results.windows[["rung", "gap"]].round(9).values.tolist() == [["dynamic_programme", 0]]


def test_the_merit_order_gives_the_marginal_price():
    units = {"cheap": G | {"cost_per_h": 100}, "dear": G | {"cost_per_mwh": 45}}
    results = run(small_case(units, series={"load": [70, 170]}, demand={"power_mw": "load"}))
    assert results.system["marginal_price_per_mwh"].tolist() == pytest.approx([30, 45])


@pytest.mark.parametrize("ramp", [{}, {"units.PacificLight-C.ramp_mw_per_h": 200}])
def test_a_resumed_fleet_follows_the_unbroken_one(tmp_path, monkeypatch, ramp):
    case = hotstart.load_case("jurong-island", {"time.end": "2025-01-02"} | ramp)
    interrupt(case, tmp_path / "run.h5", 17, monkeypatch)
    resumed, unbroken = hotstart.simulate(case, tmp_path / "run.h5", resume=True), hotstart.simulate(case)
    assert resumed.steps.equals(unbroken.steps)
    assert resumed.windows["bound"].equals(unbroken.windows["bound"])
