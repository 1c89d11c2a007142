"""Opens a table whose header is known by its names.

A series' header is found from where the numbers begin. That would mistake a row of names for a header here.
"""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from hotstart.errors import InputError
from hotstart.io.tables.containers import Unpacker
from hotstart.io.tables.files import find_files
from hotstart.io.tables.header import SAMPLE_ROWS, Heading
from hotstart.io.tables.names import fold
from hotstart.io.tables.sheet import Sheet
from hotstart.io.tables.table import Table
from hotstart_models.networks.spec import MAX_LINES

_OPTIONS = ("file", "sheet", "decimal", "encoding")


def open_table(value: Any, base_dir: Path, known: Collection[str], required: Collection[str]) -> Table:
    """The rows under the first row that names the most `known` columns, without blank rows and comments."""
    options = {key: str(text) for key, text in value.items()} if isinstance(value, dict) else {"file": value}
    for key, text in options.items():
        if key not in _OPTIONS or (key == "decimal" and text not in (".", ",")):
            raise InputError(f'{key}: a table takes file, sheet, encoding, and decimal: "." or ","')
    source, wanted = options["file"], set(map(fold, known))
    path, *others = find_files(source, base_dir)
    if others:
        raise InputError(f"{source}: fits {len(others) + 1} files; name one")
    unpacker = Unpacker([options["sheet"]] if "sheet" in options else [], options.get("encoding"))
    candidates = []
    for sheet in unpacker.read(path, source):
        counts = [len(wanted & set(map(fold, row))) for row in sheet.head(SAMPLE_ROWS)] or [0]
        candidates.append((max(counts), sheet, counts.index(max(counts))))
    most = max((count for count, _, _ in candidates), default=0)
    if not most:
        raise InputError(f"{source}: has no header; expected columns such as {', '.join(required or known)}")
    (sheet, row), *rivals = [(sheet, row) for count, sheet, row in candidates if count == most]
    if rivals:
        raise InputError(f"{source}: several sheets have these columns; write {{file: ..., sheet: NAME}}")
    table = _below(sheet, row, options.get("decimal"))
    for column in required:
        table.find(column)
    return table


def _is_data(row: tuple[str, ...]) -> bool:
    """`#1` may be a name; `# text` is a comment."""
    return any(row) and not (row[0].startswith("# ") or (row[0].startswith("#") and not any(row[1:])))


def _below(sheet: Sheet, header_row: int, decimal: str | None) -> Table:
    rows = sheet.head(3 * MAX_LINES + 1)
    if len(rows) > 3 * MAX_LINES:
        raise InputError(f"{sheet.source}: is longer than the limit of {3 * MAX_LINES:,} rows")
    header = rows[header_row]
    body = [i for i in range(header_row + 1, len(rows)) if _is_data(rows[i]) and rows[i] != header]
    if not body:
        raise InputError(f"{sheet.source}: has a header but no rows of data")
    named = [column for column, name in enumerate(header) if name]
    table = Table(
        source=sheet.source,
        format=sheet.format,
        headings=[Heading(header[column]) for column in named],
        columns=[sheet.columns[column] for column in named],
        has_header=True,
        titles=rows[:header_row],
        sources=[sheet.source],
        source_of_row=np.zeros(len(rows), np.int64),
        lines=sheet.lines,
        decimal=decimal,
    )
    for row in body:
        if any(rows[row][named[-1] + 1 :]):
            raise InputError(
                f"{table.place(row)}: has more cells than the header; quote a number with a comma"
            )
    if fold(rows[body[-1]][named[0]]) in ("total", "totals", "sum"):
        raise InputError(f"{table.place(body[-1])}: looks like a row of totals; remove or rename it")
    return table.take(np.array(body))
