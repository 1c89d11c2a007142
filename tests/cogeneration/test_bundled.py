"""The bundled cases, against Rigo-Mariani et al. (2019)."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml

import hotstart
from hotstart.results.results import run_data
from hotstart.studies.strategies import STRATEGIES, applies_to, in_order
from hotstart.unit_data.datasheets import calibrated, parse_datasheet
from hotstart_models.thermodynamics import CombinedCycle
from support import run

ROOT = Path(__file__).resolve().parents[2]
TWO_UNITS = "two-unit-cogeneration"
TABLE_I = {0.3: (7921, 5214, 5195), 0.5: (9812, 5286, 5201), 0.7: (11704, 5337, 5201)}


def co2_t(strategy, **changes):
    return run(TWO_UNITS, strategy=strategy, **changes).summary["co2_t"]


def test_table_one_within_five_per_cent_and_the_saving_grows_with_the_boiler_factor():
    ours = np.array(
        [[co2_t(s, **{"fuels.boiler-fuel.co2_t_per_mwh": t}) for s in ("S0", "S1", "S2")] for t in TABLE_I]
    )
    assert ours == pytest.approx(np.array(list(TABLE_I.values())), rel=0.05)
    assert (np.diff(ours[:, 1] - ours[:, 2], prepend=0) > 0).all()


def test_the_saving_grows_as_the_power_load_falls():
    savings = [
        co2_t("S1", series__power__scale=x) - co2_t("S2", series__power__scale=x) for x in (1, 0.75, 0.5)
    ]
    assert savings == sorted(savings)


def test_the_strategies_are_in_order():
    case = hotstart.load_case(TWO_UNITS)
    results = hotstart.compare(case, policies=STRATEGIES).results
    co2 = {name: round(each.summary["co2_t"], 6) for name, each in results.items()}
    assert co2["S2"] <= co2["S3"] <= co2["S1"] < co2["S0"]
    assert co2["S2"] <= co2["greedy"] <= co2["S1"]
    assert all(each.summary["audit_passed"] for each in results.values())
    assert applies_to(case)
    assert not applies_to(hotstart.load_case("merchant-ccgt", {"time.end": "2025-01-02"}))


def test_dispatch_follows_the_thermodynamic_model():
    results = run(TWO_UNITS, series__power__scale=0.75)
    sheet = yaml.safe_load((ROOT / f"configs/{TWO_UNITS}.yaml").read_text())["units"]["A"]["datasheet"]
    unit = results.unit("A").query("status == 2")
    cycle = CombinedCycle(calibrated(parse_datasheet(sheet)))
    exact = cycle.at_gas_turbine_load(unit["gas_turbine_mw"] / 240, unit["power_heat_ratio"])
    assert unit["power_heat_ratio"].min() < 0.9
    assert unit["power_mw"].to_numpy() == pytest.approx(exact.power_mw, abs=4)
    assert unit["heat_mw"].to_numpy() == pytest.approx(exact.heat_mw, abs=4)
    assert unit["co2_t"].to_numpy() == pytest.approx(exact.co2_t_per_h, rel=0.01)


@pytest.mark.parametrize(("name", "lines", "pipes"), [("five-bus", 6, 5), ("industrial-island", 219, 14)])
def test_a_network_case_serves_its_loads(name, lines, pipes):
    results = run(name, time__end="2025-01-01 04:00")
    spec, summary = results.case.spec, results.summary
    assert (len(spec.grid.lines), len(spec.heat_network.pipes)) == (lines, pipes)
    assert summary["unserved_power_mwh"] + summary["unserved_heat_mwh"] == pytest.approx(0, abs=1e-6)
    assert summary["gef_delivered_kg_per_kwh"] > summary["gef_kg_per_kwh"]


def test_the_island_is_what_its_script_writes():
    script = runpy.run_path(str(ROOT / "benchmarks/make_industrial_island.py"))
    assert script["case_text"]() + "\n" == (ROOT / "configs/industrial-island.yaml").read_text()


def test_a_strategy_that_its_gap_left_behind_is_run_again():
    loose, fixed = (run(TWO_UNITS, strategy=strategy, solver__gap=0.001) for strategy in ("S2", "S1"))
    run_data(loose).summary |= {"co2_t": 6000.0, "worst_gap": 0.001}
    ordered = in_order({"S1": fixed, "S2": loose})
    assert ordered["S1"] is fixed
    assert ordered["S2"].case.spec.solver.gap == pytest.approx(0.0001)
    assert ordered["S2"].summary["co2_t"] < fixed.summary["co2_t"]
