import csv

import openpyxl
import pandas as pd
import pytest

import hotstart
from hotstart.errors import InputError
from hotstart.results.export import write_tables
from hotstart.results.hdf5 import write_run
from hotstart.results.results import run_data

pytestmark = pytest.mark.xdist_group("report")


def test_a_workbook_has_summary_monthly_and_steps(plant, tmp_path):
    plant.export(tmp_path / "run.xlsx")
    sheets = pd.read_excel(tmp_path / "run.xlsx", sheet_name=None, engine="openpyxl")
    assert {"summary", "monthly", "steps"} < set(sheets)
    summary = sheets["summary"].set_index("quantity")
    assert summary.loc["co2_t"].tolist() == [pytest.approx(plant.summary["co2_t"]), "t"]
    assert sheets["monthly"].set_index("month").loc["2025-10-01", "profit"] == pytest.approx(
        plant.summary["profit"]
    )
    steps = sheets["steps"].set_index("time")
    assert list(steps.index[27:29]) == [pd.Timestamp("2025-10-26 03:00")] * 2
    assert list(steps.pop("utc_offset_h")[27:29]) == [3, 2]
    assert steps.to_numpy(float) == pytest.approx(plant.steps.to_numpy(float), nan_ok=True)


def test_names_stay_text_in_hdf5_xlsx_and_csv(cli, plant, names, tmp_path):
    write_run(path := tmp_path / "run.h5", run_data(plant))
    assert hotstart.open_results(path).steps.columns.equals(plant.steps.columns)
    assert [cli("export", path, "-o", tmp_path / name).status for name in ("run.xlsx", "run.csv")] == [0, 0]
    headers = {
        cell.value: cell.data_type for cell in openpyxl.load_workbook(tmp_path / "run.xlsx")["steps"][1]
    }
    assert {headers[f"{name}.power_mw"] for name in names} == {"s"}
    header = next(csv.reader((tmp_path / "run.csv").read_text("utf-8-sig").splitlines()))
    assert {"<script>.power_mw", "'=1+1.power_mw", "a/b.power_mw", "Rīga.power_mw"} <= set(header)


def test_no_text_becomes_a_formula_a_link_or_markup(tmp_path):
    texts = ["=1+1", "{=1+1}", "mailto:a", "<r><t>a</t></r>", "007"]
    write_tables({"names": pd.DataFrame({"name": texts})}, tmp_path / "a.xlsx", force=False)
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["names"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(t, "s", None) for t in texts]


def test_a_comparison_has_a_row_a_policy_and_step(comparison, tmp_path):
    for name in ("a.csv", "a.xlsx", "a.parquet"):
        comparison.export(tmp_path / name)
    profits = pd.read_csv(tmp_path / "a.csv").groupby("policy")["profit"].sum()
    assert profits["'=best"] == pytest.approx(comparison.summaries["=best"]["profit"])


def test_a_study_has_its_statistics_and_a_row_a_run(study, tmp_path):
    for name in ("a.csv", "a.xlsx", "a.parquet"):
        study.export(tmp_path / name)
    sheets = pd.read_excel(tmp_path / "a.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets) == ["summary", "valuation", "differences", "against_first", "monthly", "runs"]
    assert sheets["runs"]["profit"].tolist() == pytest.approx(study.totals["profit"].tolist())


def test_a_table_too_long_for_a_sheet_is_refused(tmp_path):
    with pytest.raises(InputError, match="do not fit a sheet"):
        write_tables({"steps": pd.DataFrame({"a": range(2**20)})}, tmp_path / "a.xlsx", force=False)
