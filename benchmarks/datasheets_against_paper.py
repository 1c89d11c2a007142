"""Sets the `published` method beside Tables 4 and 5 of Rigo-Mariani, Ling and Maciejowski (2018).

python benchmarks/datasheets_against_paper.py
"""

import time

import numpy as np
import pandas as pd

from hotstart.unit_data.calibration.reading import read_units
from hotstart_models.thermodynamics import Calibration, CombinedCycle, Datasheet, calibrate
from hotstart_models.thermodynamics.fits import fit_line, fit_loads
from hotstart_models.thermodynamics.gas_turbine import Design

# m_a, r_c, TIT (C), n_c, n_cc, n_gt, n_m, n_gen, gamma_e
TABLE_4_DESIGN = {
    "A": (639.02, 30.85, 1390.0, 0.95, 0.98, 0.83, 0.99, 0.99, 1.29),
    "B": (595.29, 15.07, 1083.0, 0.91, 0.99, 0.89, 0.97, 0.99, 1.31),
    "C": (712.02, 15.18, 1261.2, 0.80, 0.98, 0.94, 0.99, 0.99, 1.30),
    "D": (735.24, 16.05, 1274.2, 0.83, 0.98, 0.90, 0.96, 0.97, 1.32),
    "E": (700.47, 18.54, 1296.0, 0.90, 0.98, 0.91, 0.99, 0.99, 1.29),
}
TABLE_4_COMBINED_EFFICIENCY = {"A": 0.612, "B": 0.531, "C": 0.5842, "D": 0.567, "E": 0.572}
TABLE_4_KG_PER_MWH = {"A": 392.21, "B": 457.33, "C": 411.78, "D": 424.53, "E": 421.19}
TABLE_5 = {
    "A": (126.56, 27.67),
    "B": (94, 19.13),
    "C": (135.16, 28),
    "D": (141.51, 29.59),
    "E": (143.34, 26.94),
}


def printed_design(name: str) -> Design:
    air, ratio, inlet_c, *constants = TABLE_4_DESIGN[name]
    return Design("published", 48685, 303.15, air, ratio, inlet_c + 273.15, *constants)


def misses(name: str, calibration: Calibration) -> dict[str, float]:
    """Relative errors against the printed figures. The lines are compared at the same MW."""
    cycle, loads, rated_mw = CombinedCycle(calibration), fit_loads(0.3), calibration.datasheet.power_mw
    full, line = cycle.points[-1], fit_line(cycle, "co2_t_per_h", 0.3)
    line_errors = (line.per_mwh * rated_mw * loads + line.per_h) / np.polyval(TABLE_5[name], loads) - 1
    return {
        "kg/MWh": 1000 * full.co2_t_per_h / cycle.max_mw / TABLE_4_KG_PER_MWH[name] - 1,
        "line at 30 %": line_errors[0],
        "line at 100 %": line_errors[-1],
        "gas turbine MW": full.power_mw / calibration.datasheet.gas_turbine_mw - 1,
        "heat supplied": full.heat_supplied_mw * TABLE_4_COMBINED_EFFICIENCY[name] / rated_mw - 1,
    }


def main() -> None:
    sheets = {name: Datasheet(**unit["datasheet"]) for name, unit in read_units("jurong-units").items()}
    began = time.process_time()
    fitted = {name: calibrate(sheet) for name, sheet in sheets.items()}
    print(f"Calibrated {len(fitted)} units in {time.process_time() - began:.1f} CPU seconds")
    printed = {name: Calibration(sheet, (printed_design(name),)) for name, sheet in sheets.items()}
    for title, calibrations in (("From the datasheets", fitted), ("From Table 4's parameters", printed)):
        table = pd.DataFrame({name: misses(name, calibration) for name, calibration in calibrations.items()})
        print(f"\n{title}\n{table.map('{:+.1%}'.format)}")


if __name__ == "__main__":
    main()
