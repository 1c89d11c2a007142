"""Rigo-Mariani, Ling and Maciejowski (2018): Tables 4 and 5 from the datasheets of Table 2."""

from pathlib import Path

import numpy as np
import pytest

from hotstart.case.datasheets import Datasheet, calibrated
from hotstart.case.yaml_file import read_yaml
from hotstart_models.thermodynamics import Calibration, CombinedCycle
from hotstart_models.thermodynamics.fits import fit_line, fit_loads
from hotstart_models.thermodynamics.gas_turbine import Design, run_turbine

UNITS = read_yaml(Path(__file__).parents[2] / "configs/datasheets/jurong-units.yaml")["units"]
# m_a, r_c, TIT (C), n_c, n_cc, n_gt, n_m, n_gen, gamma_e
TABLE_4_DESIGN = {
    "A": (639.02, 30.85, 1390.0, 0.95, 0.98, 0.83, 0.99, 0.99, 1.29),
    "B": (595.29, 15.07, 1083.0, 0.91, 0.99, 0.89, 0.97, 0.99, 1.31),
    "C": (712.02, 15.18, 1261.2, 0.80, 0.98, 0.94, 0.99, 0.99, 1.30),
    "D": (735.24, 16.05, 1274.2, 0.83, 0.98, 0.90, 0.96, 0.97, 1.32),
    "E": (700.47, 18.54, 1296.0, 0.90, 0.98, 0.91, 0.99, 0.99, 1.29),
}
TABLE_4_GAS_TURBINE_EFFICIENCY = {"A": 0.3747, "B": 0.364, "C": 0.3874, "D": 0.378, "E": 0.4187}
TABLE_4_COMBINED_EFFICIENCY = {"A": 0.612, "B": 0.531, "C": 0.5842, "D": 0.567, "E": 0.572}
TABLE_4_KG_PER_MWH = {"A": 392.21, "B": 457.33, "C": 411.78, "D": 424.53, "E": 421.19}
TABLE_5 = {
    "A": (126.56, 27.67),
    "B": (94, 19.13),
    "C": (135.16, 28),
    "D": (141.51, 29.59),
    "E": (143.34, 26.94),
}
each_unit = pytest.mark.parametrize("name", UNITS)
each_method = pytest.mark.parametrize("method", ["published", "balanced"])


def sheet_of(name, method="published"):
    return Datasheet(**{**UNITS[name]["datasheet"], "method": method})


def kg_per_mwh(calibration):
    full = CombinedCycle(calibration).at_gas_turbine_load(1)
    return 1000 * full.co2_t_per_h / full.power_mw


def printed_design(name):
    air, ratio, inlet_c, *constants = TABLE_4_DESIGN[name]
    return Design("published", 48685, 303.15, air, ratio, inlet_c + 273.15, *constants)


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
    assert kg_per_mwh(calibration) == pytest.approx(TABLE_4_KG_PER_MWH[name], rel=0.07)
    cycle, loads = CombinedCycle(calibration), fit_loads(0.3)
    line = fit_line(cycle, "co2_t_per_h", 0.3)
    assert line.per_mwh * cycle.max_mw * loads + line.per_h == pytest.approx(
        np.polyval(TABLE_5[name], loads), rel=0.08
    )
    assert line.r_squared > 0.99


@each_method
def test_a_is_cleanest_and_b_dirtiest(method):
    ranking = sorted(UNITS, key=lambda name: kg_per_mwh(calibrated(sheet_of(name, method))))
    assert (ranking[0], ranking[-1]) == ("A", "B")


@each_unit
def test_printed_designs_give_the_printed_emissions_and_heat_supplied(name):
    sheet, design = sheet_of(name), printed_design(name)
    assert kg_per_mwh(Calibration(sheet, (design,))) == pytest.approx(TABLE_4_KG_PER_MWH[name], rel=0.05)
    printed_mw = sheet.power_mw / TABLE_4_COMBINED_EFFICIENCY[name]
    assert run_turbine(design, design.rated).heat_supplied_mw == pytest.approx(printed_mw, rel=0.02)


@each_unit
def test_only_balanced_conserves_energy(name):
    balanced, published = (CombinedCycle(calibrated(sheet_of(name, m))) for m in ("balanced", "published"))
    assert max(abs(point.energy_imbalance) for point in balanced.points) < 1e-3
    assert published.points[-1].energy_imbalance > 0.05
