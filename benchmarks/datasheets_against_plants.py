"""Compares the balanced datasheet model with two real plants.

    python benchmarks/datasheets_against_plants.py CEMS_FOLDER UCI_XLSX

CEMS_FOLDER holds the US EPA's hourly emissions files for Idaho in 2018 (epacems2018id01.zip and so on).
UCI_XLSX is Folds5x2_pp.xlsx, the Combined Cycle Power Plant set of the UCI Machine Learning Repository.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from hotstart_models.thermodynamics import Calibration, CombinedCycle, Datasheet, calibrate

MWH_PER_MMBTU = 0.293071
METHANE_LHV_PER_HHV = 50.03 / 55.51
FULL_LOAD_FROM_MW = 300
BAND_MW = 20
#: Neither data set gives these. The first pair is typical of an F-class unit; the rest test its weight.
ASSUMED_GAS_TURBINE_SHARE_AND_EXHAUST_C = ((0.65, 590), (0.62, 620), (0.68, 560))


def assumed_unit(power_mw: float, efficiency: float, share: float, exhaust_c: float) -> Calibration:
    return calibrate(
        Datasheet(
            gas_turbine_mw=share * power_mw,
            combined_mw=power_mw,
            combined_efficiency=efficiency,
            exhaust_c=exhaust_c,
        )
    )


def langley_gulch_hours(folder: Path) -> pd.DataFrame:
    """Whole hours on load. An hour is steady if the three before it and the one after are whole too."""
    rows = pd.concat(map(pd.read_csv, sorted(folder.glob("epacems2018id*.zip"))))
    rows = rows[rows["FACILITY_NAME"].str.contains("Langley Gulch")].reset_index()
    whole = rows["OP_TIME"].eq(1)
    hours = pd.DataFrame(
        {
            "power_mw": rows["GLOAD (MW)"],
            "fuel_mw": rows["HEAT_INPUT (mmBtu)"] * MWH_PER_MMBTU * METHANE_LHV_PER_HHV,
            "steady": whole.rolling(4).sum().eq(4) & whole.shift(-1, fill_value=False),
        }
    )
    return hours[whole & (hours["power_mw"] > 0)]


def heat_rate_errors(hours: pd.DataFrame, share: float, exhaust_c: float) -> pd.DataFrame:
    """Each hour's load, and its model fuel over measured fuel less one. Only full load is matched."""
    full = hours[hours["steady"] & (hours["power_mw"] >= FULL_LOAD_FROM_MW)].mean()
    cycle = CombinedCycle(
        assumed_unit(full["power_mw"], full["power_mw"] / full["fuel_mw"], share, exhaust_c)
    )
    load = hours["power_mw"] / cycle.max_mw
    model_mw = cycle.at_power(np.minimum(hours["power_mw"], cycle.max_mw)).fuel_mw * np.maximum(load, 1)
    return hours.assign(load=load, error=model_mw / hours["fuel_mw"] - 1)


def by_band(errors: pd.DataFrame) -> pd.DataFrame:
    bands = errors.groupby((errors["power_mw"] // BAND_MW * BAND_MW).rename("from_mw"))
    return bands.agg(hours=("error", "size"), load=("load", "mean"), error=("error", "mean"))


def ambient_slopes(workbook: Path, share: float, exhaust_c: float) -> tuple[float, float]:
    """Measured and modelled change of output for each kelvin, as shares of the output at 15 C."""
    rows = pd.read_excel(workbook, engine="calamine")
    unit = assumed_unit(100, 0.55, share, exhaust_c)
    grid_c = np.arange(0, 41, 2.0)
    model = np.interp(rows["AT"], grid_c, [CombinedCycle(unit, ambient_c).max_mw for ambient_c in grid_c])
    lines = [np.polyfit(rows["AT"] - 15, power, 1) for power in (rows["EP"], model)]
    return lines[0][0] / lines[0][1], lines[1][0] / lines[1][1]


def main(folder: Path, workbook: Path) -> None:
    hours = langley_gulch_hours(folder)
    for share, exhaust_c in ASSUMED_GAS_TURBINE_SHARE_AND_EXHAUST_C:
        errors = heat_rate_errors(hours, share, exhaust_c)
        upper = errors[errors["steady"] & (errors["load"] > 0.5)]
        starting = errors[~errors["steady"] & (errors["load"] <= 0.5)]
        print(f"\nGas turbine {share:.0%} of the output, exhaust at {exhaust_c} C")
        print(by_band(errors[errors["steady"]]).round(3).to_string())
        print(f"Above half load: {len(upper)} steady hours, mean |error| {upper['error'].abs().mean():.1%},")
        print(f"  {(upper['error'].abs() <= 0.05).mean():.1%} of them within 5 %")
        print(f"Starts, stops below half load: {len(starting)} hours, mean {starting['error'].mean():.1%}")
        measured, model = ambient_slopes(workbook, share, exhaust_c)
        print(f"Output for each kelvin of ambient: measured {measured:.2%}, model {model:.2%}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
