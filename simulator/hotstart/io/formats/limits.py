"""How much the reader takes. Each limit is checked before the memory for it is needed."""

from hotstart.errors import InputError

MAX_FILES = 5_000
MAX_FILE_MB = 250
MAX_UNPACKED_MB = 500
MAX_ROWS = 5_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 40_000_000
MAX_SHEET_CELLS = 10_000_000  # a workbook's cell takes ten times the memory of a text file's
MAX_DOCUMENT_VALUES = 10_000_000  # and so does a value of JSON or a tag of XML
MAX_LEVELS = 40
MB = 10**6


def check(name: str, amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{name}: has more than the limit of {limit:,} {what}")


def check_shape(name: str, rows: int, columns: int, max_cells: int = MAX_CELLS) -> None:
    check(name, rows, MAX_ROWS, "rows")
    check(name, columns, MAX_COLUMNS, "columns")
    check(name, rows * columns, max_cells, "cells")
