"""A cogeneration unit under each strategy, solved by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hotstart
from hotstart.simulation.processes import recorder
from support import broken_rules, column, run, small_case

#: With g the gas turbine's MW: power = g (1 + ratio / 2), heat = g (3 - ratio) / 2, and CO2 = g / 2.
SURFACE = {
    "gas_turbine_mw": [40, 100],
    "ratios": [0, 0.5, 1],
    "power_mw": [[40, 50, 60], [100, 125, 150]],
    "heat_mw": [[60, 50, 40], [150, 125, 100]],
    "co2_t_per_h": [20, 50],
}
METHODS = pytest.mark.parametrize("method", ["tuned", "plain"])


def plant(power_mw, heat_mw, length=None, advance=None, **keys):
    """A MWh of the boiler's heat emits 0.5 t; a MWh more from the gas turbine, at the same power, 0.2 t."""
    units = {
        "C": {"kind": "cogeneration", "surface": SURFACE, **keys},
        "boiler": {"kind": "boiler", "fuel": "oil", "efficiency": 1, "max_mw": 500},
        "dump": {"kind": "cooler"},
    }
    return small_case(
        units,
        length=length,
        advance=advance,
        series={"power": power_mw, "heat": heat_mw},
        objective="emissions",
        demand={"power_mw": "power", "heat_mw": "heat"},
        fuels={"oil": {"co2_t_per_mwh": 0.5}},
    )


@METHODS
@pytest.mark.parametrize(
    ("strategy", "ratios", "gas_turbine_mw", "co2_t"),
    [
        ("S0", [1, 1], [60, 60], 60 + 0.5 * 160),
        ("S1", [1, 1], [60, 60], 60 + 0.5 * 40),
        ("S2", [1, 7 / 19], [60, 76], 68),
        ("S3", [0.5, 0.5], [72, 72], 72 + 0.5 * 10),
        ("greedy", [0.5, 0.5], [72, 72], 72 + 0.5 * 10),
    ],
)
def test_each_strategy(method, strategy, ratios, gas_turbine_mw, co2_t):
    """Power and heat add up to 2.5 g, so 90 and 100 MW take g = 76. Ratio 0 all day would emit 90 t."""
    results = run(plant([90, 90], [60, 100]), strategy=strategy, solver__method=method)
    assert results.summary["co2_t"] == pytest.approx(co2_t)
    assert column(results, "C.power_heat_ratio") == pytest.approx(ratios, abs=1e-6)
    assert column(results, "C.gas_turbine_mw") == gas_turbine_mw


@METHODS
def test_a_set_of_ratios_is_not_mixed(method):
    """Half of each would give the 90 MW of heat for 36 t."""
    results = run(plant([90], [90], ratios=[0, 1]), solver__method=method)
    assert column(results, "C.power_heat_ratio") in ([0], [1])
    assert results.summary["co2_t"] == pytest.approx(45)


@METHODS
def test_a_bend_is_not_cut_short_where_heat_is_scarce(method):
    """The chord from least to full load would give 100 MW of heat beside the 100 MW of power."""
    bent = {
        "gas_turbine_mw": [30, 60, 110],
        "ratios": [1],
        "power_mw": [[50], [100], [150]],
        "heat_mw": [[40], [70], [160]],
        "co2_t_per_h": [18, 34, 62],
    }
    assert column(run(plant([100], [200], surface=bent), solver__method=method), "C.heat_mw") == [70]


TWO_DAYS = [90] * 48, [135] * 12 + [60] * 12 + [60] * 12 + [135] * 2 + [60] * 10


@pytest.mark.parametrize("strategy", ["S3", "greedy"])
@pytest.mark.parametrize("advance", ["5h", "24h"])
def test_a_ratio_holds_from_one_local_midnight_to_the_next(strategy, advance):
    """Ratio 0 pays on a day with 12 hours of high heat load, and not on one with 2."""
    case = plant(*TWO_DAYS, length="24h", advance=advance)
    results = run(case, strategy=strategy, time__timezone="Asia/Singapore")
    assert column(results, "C.power_heat_ratio") == [0] * 24 + [1] * 24


@pytest.mark.parametrize("strategy", ["S3", "greedy"])
def test_a_resumed_run_keeps_the_ratio_of_its_day(tmp_path, monkeypatch, strategy):
    def progress(done, _total):
        if done >= 18:
            raise KeyboardInterrupt

    case = hotstart.load_case(plant(*TWO_DAYS, length="12h", advance="6h"), {"strategy": strategy})
    monkeypatch.setattr(recorder, "CHECKPOINT_EVERY_S", 0)
    with pytest.raises(KeyboardInterrupt):
        hotstart.simulate(case, tmp_path / "run.h5", progress=progress)
    resumed = hotstart.simulate(case, tmp_path / "run.h5", resume=True)
    pd.testing.assert_frame_equal(resumed.steps, hotstart.simulate(case).steps)


@pytest.mark.parametrize("strategy", ["S1", "S2"])
def test_a_start_ends_at_the_same_power_under_every_strategy(strategy):
    """Ending at S2's least power, it would give 20 and 40 MW."""
    case = plant([30, 60, 60], [0, 0, 0], starts={"any": {"duration": "2h"}}, strategy=strategy)
    assert column(run(case), "C.status") == [1, 1, 2]


def test_a_start_gives_no_heat():
    """30 MW on the way up emit 20 - 30 / 3 t."""
    results = run(plant([30, 60], [40, 40], starts={"any": {"profile_mw": [30]}}))
    assert column(results, "C.heat_mw") == [0, 40]
    assert column(results, "C.co2_t") == [10, 20]


@METHODS
def test_copies_and_a_fuel(method):
    surface = SURFACE | {"co2_t_per_h": None, "fuel_mw": [100, 250]}
    case = plant([280], [200], count=2, fuel="gas", surface=surface)
    results = run(case, solver__method=method, fuels__gas__co2_t_per_mwh=0.2)
    assert column(results, "C.fuel_mwh") == [480]
    assert column(results, "C.online") == [2]


def test_a_surface_from_a_table(tmp_path):
    rows = [
        "ratio;gas_turbine_mw;power_mw;heat_mw;co2_t_per_h",
        "1;100;150;100;50",
        "0;40;40;60;20",
        "1;40;60;40;20",
    ]
    (path := tmp_path / "surface.csv").write_text("\n".join([*rows, "0;100;100;150;50"]))
    assert column(run(plant([90], [100], surface=path)), "C.gas_turbine_mw") == [76]
    path.write_text("\n".join(rows))
    with pytest.raises(hotstart.InputError, match="has 0 rows for gas_turbine_mw 100 and ratio 0"):
        hotstart.load_case(plant([90], [100], surface=path))


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_any_surface_is_followed_and_more_freedom_never_emits_more(seed):
    random = np.random.default_rng(seed)
    loads_mw, ratios = np.array([[40], [70], [100]]), np.array([0, 0.5, 1])
    surface = {
        "gas_turbine_mw": loads_mw[:, 0],
        "ratios": ratios,
        "power_mw": loads_mw * (1 + ratios / 2) * random.uniform(0.95, 1.05, (3, 3)),
        "heat_mw": loads_mw * (3 - ratios) / 2 * random.uniform(0.9, 1.1, (3, 3)),
        "co2_t_per_h": loads_mw[:, 0] / 2 * random.uniform(0.9, 1.1, 3),
    }
    case = plant(random.uniform(65, 95, 2), random.uniform(20, 150, 2), surface=surface)
    free, daily, fixed, unused = (run(case, strategy=s).summary["co2_t"] for s in ("S2", "S3", "S1", "S0"))
    # Each strategy has its own patches, so they agree only within the tolerance.
    assert free <= 1.01 * daily
    assert daily <= 1.01 * fixed
    assert fixed < unused


@pytest.mark.parametrize(
    ("rule", "quantity", "change"),
    [
        ("surface", "heat_mw", [0, 2]),
        ("surface", "gas_turbine_mw", [0, 40]),
        ("ratio", "power_heat_ratio", [0.01, 0.01]),
        ("daily_ratio", "power_heat_ratio", [0, 0.5]),
        ("co2", "co2_t", [0, 0.01]),
        ("running_cost", "running_cost", [0, 1]),
    ],
)
def test_the_audit_catches(rule, quantity, change):
    def corrupt(data):
        data.sections["units"]["C"][quantity] += change

    assert rule in broken_rules(run(plant([90, 90], [60, 100], strategy="S3")), corrupt)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("surface.gas_turbine_mw", [100, 40], "gas_turbine_mw: must rise"),
        ("surface.heat_mw", [[1, 2, 3]], "heat_mw: needs 2 lists"),
        ("surface.ratios", [0, 50, 100], "must be shares from 0 to 1"),
        ("surface.fuel_mw", [1, 2], "exactly one of fuel_mw and co2_t_per_h"),
        ("fuel", "oil", "from its fuel or from its own surface"),
        ("ratios", [2], "ratios: 2 is outside the surface"),
        ("datasheet", {}, "the datasheet gives this already"),
        ("strategy", "S4", "strategy: should be"),
    ],
)
def test_a_fault_is_named_on_loading(key, value, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.load_case(plant([90], [90]), {f"units.C.{key}": value})
