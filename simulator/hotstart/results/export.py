"""Results as CSV, xlsx or Parquet. Users' names stay text, whatever they look like."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hotstart.errors import InputError
from hotstart.io.writing import claimed, replacing
from hotstart.results import frames
from hotstart.results.quantities import unit_of
from hotstart.run_data import RunData

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def run_tables(data: RunData) -> dict[str, pd.DataFrame]:
    figures = [(key, value, unit_of(key)) for key, value in data.summary.items()]
    summary = pd.DataFrame(figures, columns=["quantity", "value", "unit"], dtype=object)
    steps = frames.all_steps(data)
    times = pd.Series([time.isoformat() for time in steps.index], name="time")
    return {
        "summary": summary.assign(unit=summary["unit"].mask(summary["unit"] == "1", "")),
        "monthly": frames.monthly_totals(data).reset_index().astype({"month": str}),
        "steps": pd.concat([times, steps.reset_index(drop=True)], axis=1),
    }


def write_tables(
    tables: Mapping[str, pd.DataFrame], path: Path, force: bool, inputs: Iterable[Path] = ()
) -> None:
    """A workbook gets a sheet for each table. CSV and Parquet hold one: the last, which is the most detailed."""
    suffix, detailed = path.suffix.lower(), list(tables.values())[-1]
    if suffix not in (".csv", ".xlsx", ".parquet"):
        raise InputError(f"{path}: the name must end in .csv, .xlsx or .parquet")
    for rows, columns in (table.shape for table in tables.values() if suffix == ".xlsx"):
        if rows >= _SHEET_ROWS or columns > _SHEET_COLUMNS:
            raise InputError(
                f"{path}: {rows:,} rows of {columns:,} columns do not fit a sheet; use .csv or .parquet"
            )
    with claimed(path, force=force, inputs=inputs), replacing(path) as temporary:
        if suffix == ".csv":
            texts = {name: detailed[name].map(_as_text) for name in detailed.select_dtypes(exclude="number")}
            detailed.assign(**texts).rename(columns=_as_text).to_csv(
                temporary, index=False, encoding="utf-8-sig"
            )
        elif suffix == ".parquet":
            detailed.to_parquet(temporary, index=False)
        else:
            _write_workbook(tables, temporary)


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet that opens a CSV file from taking a user's name for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"constant_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1})
        for name, table in tables.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.set_row(0, None, heading)
            for column, header in enumerate(table.columns):
                width = max(len(header), 14 if column else 30)
                sheet.set_column(column, column, min(width + 2, 60))
                _write_cell(sheet, 0, column, header)
            for row, values in enumerate(table.itertuples(index=False, name=None), 1):
                for column, value in enumerate(values):
                    _write_cell(sheet, row, column, value)


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    """By type, since XlsxWriter's own `write` makes formulas and links of some texts. No value leaves a blank."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, str) and value.startswith("<r>"):
        # In one piece, XlsxWriter could take this for the XML of formatted text.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:])
    elif isinstance(value, str):
        sheet.write_string(row, column, value)
    elif value is not None and math.isfinite(value):
        sheet.write_number(row, column, value)
