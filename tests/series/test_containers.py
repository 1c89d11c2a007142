"""Workbooks, Parquet, archives, several files, and the limits on each."""

import gzip
import io
import zipfile
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest
import xlsxwriter

from hotstart.errors import InputError
from hotstart.io.formats import limits
from hotstart.io.series import inspect_file, load_series
from hotstart.io.series.spec import SeriesSpec
from hotstart.io.tables import files
from hotstart.io.tables.files import read_table


def one_day(day, form="2024-01-{day:02} {hour:02}:00"):
    return "time,v\n" + "".join(f"{form.format(day=day, hour=h)},{24 * (day - 1) + h}\n" for h in range(24))


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        forms = {datetime: "yyyy-mm-dd hh:mm", date: "dd.mm.yyyy", time: "hh:mm", timedelta: "[h]:mm"}
        styles = {kind: book.add_format({"num_format": form}) for kind, form in forms.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r + 2, c + 1, cell, styles.get(type(cell)))
    return buffer.getvalue()


def archive(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def sheet_of(day):
    return [("time", "v"), *((datetime(2024, 1, day, h), 24 * (day - 1) + h) for h in range(24))]


def parquet():
    index = pd.date_range("2024-01-01 01:00", periods=48, freq="h", tz="Europe/Berlin")
    return pd.DataFrame({"zone": ["DE", None] * 24, "v": range(48)}, index).to_parquet()


BOTH = one_day(1) + one_day(2)
HTML = "<html><table>" + "".join(
    f"<tr><td>{r.replace(',', '</td><td>')}</td></tr>" for r in BOTH.splitlines()
)
CELLS = [(date(2024, 1, 1 + i // 24), i % 24, i) for i in range(48)]
TWO_DAYS = {
    "a sheet a day, and notes": workbook(Notes=[("Prices", "in EUR")], A=sheet_of(1), B=sheet_of(2)),
    "date and time cells": workbook(A=[("date", "time", "v"), *((d, time(h), v) for d, h, v in CELLS)]),
    "cells up to 24:00": workbook(
        A=[("date", "time", "v"), *((d, timedelta(hours=h + 1), v) for d, h, v in CELLS)]
    ),
    "parquet": parquet(),
    "zip": archive(b_csv=one_day(2), a_csv=one_day(1), readme_txt="Hourly prices.", terms_pdf="%PDF"),
    "zip of a zip and a workbook": archive(a_zip=archive(a_csv=one_day(1)), b_xlsx=workbook(B=sheet_of(2))),
    "gzip": gzip.compress(BOTH.encode()),
    "html": HTML,
}


@pytest.mark.parametrize("column", ["v", None])
@pytest.mark.parametrize("form", TWO_DAYS)
def test_the_content_tells_the_format(load, form, column):
    assert load(TWO_DAYS[form], "2024-01-01", 48, column=column).values.tolist() == list(range(48))


def test_a_sheet_is_chosen_by_name(read):
    assert read(TWO_DAYS["a sheet a day, and notes"], sheet="b").min == 24
    assert read(TWO_DAYS["zip"], sheet="b.csv").min == 24
    with pytest.raises(InputError, match="has no sheet 'C'; it has 'Notes', 'A', 'B'"):
        read(TWO_DAYS["a sheet a day, and notes"], sheet="C")


def test_a_stored_number_with_three_decimals_is_not_ambiguous(read):
    rows = [("time", "v"), (datetime(2024, 1, 1, 1), 1.234), (datetime(2024, 1, 1, 2), 2.345)]
    assert read(workbook(A=rows)).series.tolist() == [1.234, 2.345]
    assert read(pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()).series.tolist() == [1.234, 2.345]


@pytest.mark.parametrize("file", ["in/day*.csv", "in\\DAY?.CSV", "in", ["in/day2.csv", "in/day1.csv"]])
def test_daily_files_settle_their_date_order_together(load, write, tmp_path, file):
    (tmp_path / "in").mkdir()
    for day in (1, 2):
        write(one_day(day, "01/{day:02}/2024 {hour}:00"), f"in/day{day}.csv")
    assert load(None, "2024-01-01", 48, file=file).values.tolist() == list(range(48))


def test_files_of_one_series_may_differ_in_layout(load, write):
    write(one_day(1), "a.csv")
    write(one_day(2, "{day}.1.2024;{hour}").replace(",", ";").replace("time;v", "Date;Hour;V (MW)"), "b.csv")
    assert load(None, "2024-01-01", 48, file="*.csv", column="v").values.tolist() == list(range(48))


def test_a_missing_file_names_its_neighbour(write):
    with pytest.raises(InputError, match=r"no such file.*did you mean 'prices.csv'"):
        inspect_file(write(BOTH, "prices.csv").with_name("price.csv"))


def test_a_file_is_parsed_once_for_all_its_series(write, make_grid, tmp_path, monkeypatch):
    parsed, table_of = [], files.table_of
    monkeypatch.setattr(files, "table_of", lambda sheet: parsed.append(sheet) or table_of(sheet))
    specs = {name: SeriesSpec(file=write(one_day(1)).name) for name in "ab"}
    load_series(specs, make_grid("2024-01-01", 24), tmp_path)
    assert len(parsed) == 1


def test_a_table_without_times(write):
    content = "Fleet\n\nUnit;Fuel;Max (MW);Efficiency\nGT1;gas;tbd;0,38\nGT2;gas;1.200;\nST;oil;90;0,4\nSource: us\n"
    table = read_table(write(content), where={"fuel": "GAS"})
    assert (table.header, table.text("unit")) == (["Unit", "Fuel", "Max (MW)", "Efficiency"], ["GT1", "GT2"])
    assert table.numbers("max")[1] == 1200
    assert len(read_table(write(content))) == 3
    with pytest.raises(InputError, match=r"data.csv, line 4: 'tbd' in 'Max \(MW\)' is not a number"):
        table.numbers("max", strict=True)


@pytest.mark.parametrize(
    ("limit", "value", "content", "what"),
    [
        ("MAX_FILE_MB", 1, BOTH * 1200, "MB"),
        ("MAX_FILE_MB", 1, gzip.compress(BOTH.encode() * 1200), "MB unpacked"),
        ("MAX_UNPACKED_MB", 1, archive(a_csv=BOTH * 600, b_csv=BOTH * 600), "MB unpacked"),
        ("MAX_UNPACKED_MB", 1, pd.DataFrame({"a": ["x" * 2000] * 1000}).to_parquet(), "MB unpacked"),
        ("MAX_ROWS", 40, BOTH, "rows"),
        ("MAX_ROWS", 40, TWO_DAYS["parquet"], "rows"),
        ("MAX_ROWS", 40, TWO_DAYS["zip"], "rows"),
        ("MAX_COLUMNS", 1, BOTH, "columns"),
        ("MAX_FILES", 3, TWO_DAYS["zip"], "files"),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_input_past_a_limit_is_refused(read, monkeypatch, limit, value, content, what):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"more than the limit of {value} {what}$"):
        read(content)


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_allocated(read):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "time")
        sheet.write(1_000_000, 4000, 1)
    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        read(buffer.getvalue())


def test_archives_nest_only_so_far(read):
    content = BOTH
    for _ in range(5):
        content = archive(a_zip=content)
    with pytest.raises(InputError, match="archives inside one another"):
        read(content)
