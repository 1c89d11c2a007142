"""Tables whose columns are named like the keys of a case: lines, pipes, loads, surfaces and datasheets."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hotstart.errors import InputError
from hotstart.io.cells.names import fold, unit_in
from hotstart.io.formats import limits
from hotstart.io.formats.containers import Unpacker
from hotstart.io.formats.sheet import Format, Row, Sheet, to_columns
from hotstart.io.localtime import Floats
from hotstart.io.quantities.conversion import conversion
from hotstart.io.quantities.key_units import units_of_key
from hotstart.io.quantities.spelling import UnitError
from hotstart.io.tables.files import without_footnotes
from hotstart.io.tables.header import SAMPLE_ROWS
from hotstart.io.tables.table import Table, table_of

_TOTALS = ("total", "totals", "sum", "summe", "gesamt")


def read_keyed(
    path: Path,
    source: str,
    is_key: Callable[[str], bool],
    *,
    max_rows: int,
    sheets: Sequence[str] = (),
    encoding: str | None = None,
) -> Table | None:
    """The one sheet that names the most keys, in a row or in a column; None if no sheet names any."""
    candidates = []
    for sheet in Unpacker(sheets, encoding).read(path, source):
        rows = sheet.head(SAMPLE_ROWS) if sheet.headings is None else [tuple(h.name for h in sheet.headings)]
        found = np.array([[bool(cell) and is_key(cell) for cell in row] for row in rows], int, ndmin=2)
        across, down = (int(found.sum(axis).max(initial=0)) for axis in (1, 0))
        candidates.append((max(across, down), down > max(across, 2), sheet))
    most = max((count for count, _, _ in candidates), default=0)
    if not most:
        return None
    (is_turned, sheet), *rivals = [found[1:] for found in candidates if found[0] == most]
    if rivals:
        raise InputError(f"{source}: several sheets have these columns; keep one, or name it with sheet")
    limits.check(sheet.source, len(sheet.lines), limits.MAX_COLUMNS if is_turned else max_rows, "rows")
    table = table_of(_turned(sheet, is_key) if is_turned else sheet, is_key)
    if table:
        table = table.take(
            np.array([_is_data(row) for row in zip(*map(table.text, range(len(table.columns))), strict=True)])
        )
    if not table:
        raise InputError(f"{sheet.source}: has a header but no rows of data")
    table = without_footnotes(table)
    if fold(table.text(0)[-1]).rstrip(":") in _TOTALS:
        raise InputError(f"{table.place(len(table) - 1)}: looks like a row of totals; remove or rename it")
    return table


def _is_data(row: Row) -> bool:
    """`#1` may be a name; `# text` is a comment."""
    return not (row[0].startswith("# ") or (row[0].startswith("#") and not any(row[1:])))


def _turned(sheet: Sheet, is_key: Callable[[str], bool]) -> Sheet:
    """Columns as rows. Titles are left out: the table begins at the first key, or at a full row above it."""
    rows = [row for row in sheet.head(len(sheet.lines)) if any(row) and _is_data(row)]
    keys = max(range(len(sheet.columns)), key=lambda column: sum(is_key(row[column]) for row in rows))
    if keys and keys == len(sheet.columns) - 1:
        raise InputError(f"{sheet.source}: has its keys in the last column; move them before the figures")
    rows = [row for row in rows if row[keys] or any(cell.strip("-") for cell in row)]
    first = next(number for number, row in enumerate(rows) if is_key(row[keys]))
    entries = [column for column, cell in enumerate(rows[first]) if cell and column > keys]
    full = [number for number in range(first) if all(rows[number][column] for column in entries)]
    body = rows[first:]
    if fold(rows[first][keys]) not in ("name", "unit"):
        if not full:
            raise InputError(f"{sheet.source}: the units' names must stand in a row above all their figures")
        body.insert(0, (*rows[full[0]][:keys], "name", *rows[full[0]][keys + 1 :]))
        body[1:1] = rows[full[0] + 1 : first]
    columns, _ = to_columns(list(zip(*body, strict=True))[keys:], sheet.source)
    stored_as = replace(sheet.format, kind="turned") if sheet.format.kind != "workbook" else Format("turned")
    return Sheet(sheet.source, stored_as, columns, np.arange(keys, len(sheet.columns)) + 1)


def key_numbers(table: Table, column: str | int, key: str, *, strict: bool = True) -> Floats:
    """A column's numbers in the unit of its key, from a unit after each number, or else in the heading."""
    heading = table.headings[table.find(column)]
    in_name = re.search(r"[(\[].*[)\]]$|(?<=[ _])[kG]W$", heading.name)
    stated = heading.unit.strip("()[]- \u2013") or unit_in(in_name[0] if in_name else "")
    values = table.numbers(column, strict=strict)
    for row, text in enumerate(table.text(column)):
        unit = unit_in(re.sub(r"^.*\d\s*", "", text)) or stated
        if unit and not np.isnan(values[row]):
            try:
                values[row] = _converted(float(values[row]), unit_in(unit) or unit, key)
            except UnitError:
                raise InputError(f"{table.place(row)}: {key} cannot be given in {unit[:30]!r}") from None
    return values


def _converted(number: float, unit: str, key: str) -> float:
    spelt = {"perunit": "pu", "degree": "deg", "degrees": "deg", "°": "deg"}.get(fold(unit), fold(unit))
    spelt, targets = re.sub(r"(?<=w)(th|el|e)$|\.", "", spelt), units_of_key([key], {})
    if key.endswith(f"_{spelt}") or (not targets and spelt == "pu" and not key.endswith("_deg")):
        return number
    return conversion(unit, targets or ("share",)).of(number)
