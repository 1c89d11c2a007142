"""Rigo-Mariani, Ling and Maciejowski (2018): Tables 4 and 5 from the datasheets of Table 2."""

import runpy
from pathlib import Path

import pytest

from hotstart.unit_data.calibration.reading import read_units
from hotstart.unit_data.datasheets import Datasheet, calibrated
from hotstart_models.thermodynamics import Calibration, CombinedCycle
from hotstart_models.thermodynamics.fits import fit_line

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/datasheets_against_paper.py"))
UNITS = read_units("jurong-units")
TABLE_4_GAS_TURBINE_EFFICIENCY = {"A": 0.3747, "B": 0.364, "C": 0.3874, "D": 0.378, "E": 0.4187}
each_unit = pytest.mark.parametrize("name", UNITS)
each_method = pytest.mark.parametrize("method", ["published", "balanced"])


def sheet_of(name, method="published"):
    return Datasheet(**{**UNITS[name]["datasheet"], "method": method})


def kg_per_mwh(calibration):
    full = CombinedCycle(calibration).at_gas_turbine_load(1)
    return 1000 * full.co2_t_per_h / full.power_mw


@each_unit
@each_method
def test_calibration_matches_the_datasheet(name, method):
    sheet = sheet_of(name, method)
    cycle = CombinedCycle(calibrated(sheet))
    full = cycle.at_gas_turbine_load(1)
    assert full.gas_turbine_mw == pytest.approx(sheet.gas_turbine_mw, rel=1e-3)
    assert full.steam_turbine_mw == pytest.approx(sheet.steam_turbine_mw, rel=1e-3)
    assert full.exhaust_c == pytest.approx(sheet.exhaust_c, rel=1e-3)
    assert cycle.points[-1].efficiency == pytest.approx(sheet.gas_turbine_efficiency, abs=0.012)


@each_unit
def test_calibration_settles_conflicting_efficiencies_as_the_paper_did(name):
    """Unit E's datasheet says 40.7 %, and Table 4 ends at 41.87 %."""
    efficiency = CombinedCycle(calibrated(sheet_of(name))).points[-1].efficiency
    assert efficiency == pytest.approx(TABLE_4_GAS_TURBINE_EFFICIENCY[name], abs=0.001)


@each_unit
def test_datasheets_give_the_printed_emissions(name):
    calibration = calibrated(sheet_of(name))
    misses = SCRIPT["misses"](name, calibration)
    assert abs(misses["kg/MWh"]) < 0.07
    assert max(abs(misses["line at 30 %"]), abs(misses["line at 100 %"])) < 0.08
    assert fit_line(CombinedCycle(calibration), "co2_t_per_h", 0.3).r_squared > 0.99


@each_method
def test_a_is_cleanest_and_b_dirtiest(method):
    ranking = sorted(UNITS, key=lambda name: kg_per_mwh(calibrated(sheet_of(name, method))))
    assert (ranking[0], ranking[-1]) == ("A", "B")


@each_unit
def test_printed_designs_give_the_printed_emissions_and_heat_supplied(name):
    misses = SCRIPT["misses"](name, Calibration(sheet_of(name), (SCRIPT["printed_design"](name),)))
    assert abs(misses["kg/MWh"]) < 0.05
    assert abs(misses["heat supplied"]) < 0.02


@each_unit
def test_only_balanced_conserves_energy(name):
    balanced, published = (CombinedCycle(calibrated(sheet_of(name, m))) for m in ("balanced", "published"))
    assert max(abs(point.energy_imbalance) for point in balanced.points) < 1e-3
    assert published.points[-1].energy_imbalance > 0.05
