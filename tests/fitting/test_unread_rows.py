import numpy as np
import pandas as pd
import pytest

from hotstart.unit_data.fitting.fit import fit_record, fit_unit

POWER_MW = np.arange(100.0, 160)


@pytest.mark.parametrize("has_times", [True, False])
@pytest.mark.parametrize("label", ["Total", ""])
def test_totals_and_cells_that_are_no_numbers_are_not_hours_off(tmp_path, has_times, label):
    first = pd.date_range("2024-01-15", periods=60, freq="h").astype(str) if has_times else ["GT"] * 60
    rows = [[time, mw, 50 + 2 * mw] for time, mw in zip(first, POWER_MW, strict=True)]
    rows[10][1], rows[20][1], rows[30][1:] = "#REF!", "", (0, 0)
    rows.append([label, *(sum(row[n] for row in rows if not isinstance(row[n], str)) for n in (1, 2))])
    pd.DataFrame(rows, columns=["key", "Power", "Fuel"]).to_csv(tmp_path / "r.csv", index=False)
    fit = fit_unit(tmp_path / "r.csv", settle="0")
    assert fit.left_out == {"total": 1, "not_a_number": 1, "incomplete": 1, "off": 1}
    assert fit.coefficients == {"fuel_mwh_per_mwh": 2, "fuel_mwh_per_h": 50}
    notes = " ".join(fit.notes)
    assert "line 62 is taken for a row of totals" in notes and "1 '#REF!'; the first at" in notes


def test_a_record_on_the_grid_is_fitted_without_its_gaps_and_starts():
    power_mw = np.append([np.nan, 0], POWER_MW)
    fuel_mw = 50 + 2 * power_mw + 300 * (power_mw == 100)
    fit = fit_record("G", power_mw, fuel_mw, 60 * np.arange(62), 60)
    assert fit.left_out == {"incomplete": 1, "off": 1, "start_up": 2}
    assert fit.coefficients == {"fuel_mwh_per_mwh": 2, "fuel_mwh_per_h": 50}
