"""Paths and patterns -> tables."""

import glob
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from hotstart.errors import InputError
from hotstart.io.cells import names
from hotstart.io.formats import limits
from hotstart.io.formats.containers import Unpacker, data_files
from hotstart.io.formats.sheet import flags
from hotstart.io.sources import note_sources
from hotstart.io.tables.table import Table, Where, stack, table_of

Files = str | Path | Sequence[str | Path]


def read_table(
    file: Files,
    *,
    base_dir: Path = Path(),
    sheet: str | Sequence[str] | None = None,
    where: Where | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    cache: "TableCache | None" = None,
) -> Table:
    """Read a file, a pattern or a list of them as one table, without titles, blank rows or footnotes.

    From a workbook or a zip come the sheets that have all of `columns`, or else those like the first.
    """
    tables = []
    for sheets in (cache or TableCache()).read(file, base_dir, sheet, encoding):
        chosen = [table for table in sheets if all(map(table.has, columns))]
        if not chosen:
            for column in columns:
                sheets[0].find(column)
        tables += chosen if columns else [table for table in chosen if table.header == chosen[0].header]
    table = stack([without_footnotes(table) for table in tables], describe(file))
    return replace(table, decimal=decimal).where(where or {})


def without_footnotes(table: Table) -> Table:
    """Drop the last rows if they have text in the first column alone, while the rows above are fuller."""
    if len(table.columns) < 2:
        return table
    fuller = np.any([flags(pc.not_equal(cells, "")) for cells in table.columns[1:]], axis=0)
    fuller |= flags(pc.match_substring_regex(table.columns[0], r"^-?\d"))
    return table.take(np.arange(np.flatnonzero(fuller)[-1] + 1)) if fuller.any() else table


def as_list(value: Files | None) -> list[str]:
    if value is None:
        return []
    return [str(value)] if isinstance(value, str | Path) else [str(item) for item in value]


def describe(file: Files | None) -> str:
    patterns = as_list(file)
    return ", ".join(patterns) if len(patterns) < 3 else f"{patterns[0]} and {len(patterns) - 1} more files"


class TableCache:
    """Parses each file once, however many series use it."""

    def __init__(self) -> None:
        self._tables: dict[tuple[object, ...], list[Table] | InputError] = {}

    def read(
        self, file: Files, base_dir: Path, sheet: str | Sequence[str] | None, encoding: str | None
    ) -> list[list[Table]]:
        """For each file, its tables that have rows."""
        paths = {path.resolve(): path for pattern in as_list(file) for path in find_files(pattern, base_dir)}
        limits.check(describe(file), len(paths), limits.MAX_FILES, "files")
        total_mb = sum(path.stat().st_size for path in paths) / limits.MB
        limits.check(describe(file), total_mb * (len(paths) > 1), limits.MAX_UNPACKED_MB, "MB in all")
        found, rows = [], 0
        for resolved, path in paths.items():
            key = (resolved, *as_list(sheet), encoding)
            if key not in self._tables:
                try:
                    self._tables[key] = _read_file(path, base_dir, as_list(sheet), encoding)
                except InputError as error:
                    self._tables[key] = error
            if isinstance(tables := self._tables[key], InputError):
                raise tables
            rows += sum(map(len, tables))
            limits.check(describe(file), rows, limits.MAX_ROWS, "rows")
            found.append(tables)
        return found


def _read_file(path: Path, base_dir: Path, sheets: list[str], encoding: str | None) -> list[Table]:
    source = str(path.relative_to(base_dir) if path.is_relative_to(base_dir) else path)
    tables = [table_of(sheet) for sheet in Unpacker(sheets, encoding).read(path, source)]
    if not any(tables):
        is_empty = all(table is None for table in tables)
        raise InputError(f"{source}: {'is empty' if is_empty else 'has a header but no rows of data'}")
    return [table for table in tables if table]


def find_files(pattern: str, base_dir: Path) -> list[Path]:
    """The file of that name, the tables in that folder, or the files that fit the pattern, in order."""
    try:
        for spelling in _spellings(pattern):
            if found := _existing(spelling, base_dir):
                note_sources(found)
                return sorted(found, key=_natural_order)
        hint = _missing_hint(pattern, base_dir)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{pattern[:200]!r}: is not a usable path ({cause})") from None
    raise InputError(f"{pattern}: {hint}")


def _spellings(pattern: str) -> list[str]:
    """As written, then as another system would write it."""
    portable = os.path.expanduser(pattern.strip().replace("\\", "/"))  # noqa: PTH111
    composed = [unicodedata.normalize(form, portable) for form in ("NFC", "NFD")]
    return list(dict.fromkeys([pattern, portable, *composed]))


def _existing(pattern: str, base_dir: Path) -> list[Path]:
    path = base_dir / pattern
    if path.is_dir():
        found = [path / name for name in data_files([one.name for one in path.iterdir()])]
    elif path.exists():
        return [path]
    else:
        any_case = re.sub(r"\[[^\]]*\]|([a-zA-Z])(?=[^/]*$)", _either_case, pattern)
        found = _matching(pattern, base_dir) or _matching(any_case, base_dir)
    return [one for one in found if one.is_file() and not one.name.startswith((".", "~$"))]


def _either_case(match: re.Match[str]) -> str:
    return f"[{match[1].lower()}{match[1].upper()}]" if match[1] else match[0]


def _matching(pattern: str, base_dir: Path) -> list[Path]:
    matches = glob.iglob(pattern, root_dir=base_dir, recursive=True)  # noqa: PTH207
    return [base_dir / name for name in islice(matches, limits.MAX_FILES + 1)]


def _natural_order(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]


def _missing_hint(pattern: str, base_dir: Path) -> str:
    if re.match(r"(https?|ftp)://", pattern):
        return "is an address; download the file and give its path"
    if os.name != "nt" and re.match(r"[A-Za-z]:[\\/]|\\\\", pattern):
        return "no such file; a Windows drive does not exist here, so give the path from the case file"
    path = base_dir / pattern.replace("\\", "/")
    neighbours = [one.name for one in islice(path.parent.iterdir(), 2000)] if path.parent.is_dir() else []
    problem = "no file fits this pattern" if "*" in pattern else "no such file"
    hint = names.suggestion(path.name, neighbours)
    return f"{problem} in {os.path.normpath(path.parent.absolute())}; {hint}".rstrip("; ")
