"""A YAML file or a table of datasheets -> thermal units as a case would write them."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from hotstart.errors import InputError
from hotstart.io.bundled import bundled_folder
from hotstart.io.problems import closest
from hotstart.io.tables.containers import Unpacker
from hotstart.io.tables.files import read_table, without_footnotes
from hotstart.io.tables.header import SAMPLE_ROWS
from hotstart.io.tables.sheet import Sheet
from hotstart.io.tables.table import Table, table_of
from hotstart.io.yaml_file import parse_yaml_value, read_yaml
from hotstart_models.thermodynamics import Datasheet
from hotstart_models.units.thermal import ThermalSpec

MAX_UNITS = 200
_NAME_KEYS = ("name", "unit")
_IGNORED_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")


def _folded(text: str) -> str:
    return re.sub(r"[\W_º]", "", text.casefold())


_KEYS = {_folded(key): key for key in (*Datasheet.model_fields, *ThermalSpec.model_fields, *_NAME_KEYS)}


def read_units(source: str) -> dict[str, Any]:
    """The thermal units that have a datasheet, by name. `source` is a path or a bundled name."""
    path = _locate(source)
    is_yaml = path.suffix.lower() in (".yaml", ".yml", ".json")
    entries = _yaml_entries(path) if is_yaml else _table_entries(_open_table(path))
    units = {name: unit for name, entry in entries.items() if (unit := _as_unit(entry, f"{path}: {name}"))}
    if not units:
        raise InputError(f"{path}: has no thermal unit with a datasheet")
    if len(units) > MAX_UNITS:
        raise InputError(f"{path}: has {len(units)} datasheets, more than the limit of {MAX_UNITS}")
    return units


def _locate(source: str) -> Path:
    bundled = {file.stem: file for file in sorted((bundled_folder() / "datasheets").glob("*.yaml"))}
    if Path(source).is_file():
        return Path(source)
    if source in bundled:
        return bundled[source]
    raise InputError(f"{source}: is neither a file nor a bundled name ({', '.join(bundled)})")


def _is_figure(key: str) -> bool:
    """A misspelt key goes to the side whose key it resembles, to be refused there with a suggestion."""
    known = (*Datasheet.model_fields, *ThermalSpec.model_fields)
    return (key if key in known else closest(key, known)) in Datasheet.model_fields


def _as_unit(entry: Any, place: str) -> dict | None:
    """The figures may stand among the unit's other keys. A case's units without a datasheet are passed over."""
    if not isinstance(entry, dict):
        raise InputError(f"{place}: expected a unit, with keys such as gas_turbine_mw and exhaust_c")
    figures = {key: value for key, value in entry.items() if _is_figure(key)}
    if entry.get("kind", "thermal") != "thermal" or (
        "kind" in entry and not {"datasheet", "gas_turbine_mw", "exhaust_c"} & set(entry)
    ):
        return None
    if "datasheet" in entry:
        return {"kind": "thermal", **entry}
    return {"kind": "thermal", "datasheet": figures, **{k: v for k, v in entry.items() if k not in figures}}


def _yaml_entries(path: Path) -> dict[str, Any]:
    document = read_yaml(path)
    if "gas_turbine_mw" in document:
        return {str(document.pop("name", path.stem)): document}
    entries = document.get("units", document)
    if isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries):
        return _by_name([(f"{path}: unit {i + 1}", entry) for i, entry in enumerate(entries)])
    if not isinstance(entries, dict):
        raise InputError(f"{path}: units: expected each unit's name, with its keys below it")
    return entries


def _by_name(placed_entries: list[tuple[str, dict]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for place, entry in placed_entries:
        name = next((str(entry.pop(key)) for key in _NAME_KEYS if entry.get(key) is not None), None)
        if name is None:
            raise InputError(f"{place}: has no `name`")
        if name in entries:
            raise InputError(f"{place}: the name {name!r} is used twice")
        entries[name] = entry
    return entries


def _open_table(path: Path) -> Table:
    table = read_table(path)
    if len(table.sources) > 1 or "gas_turbine_mw" not in map(_key, table.text(0)):
        return table
    # With a column for each unit, a row of words such as the fuels looks like a header too.
    sheet = next(one for one in Unpacker([], None).read(path, table.source) if one.source == table.sources[0])
    return without_footnotes(table_of(sheet, _row_of_names(sheet)) or table)


def _row_of_names(sheet: Sheet) -> int:
    """The highest row above gas_turbine_mw that has a cell for each unit."""
    rows = sheet.head(SAMPLE_ROWS)
    places = (
        (r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if _key(cell) == "gas_turbine_mw"
    )
    last, key_column = next(places, (0, 0))
    units = [column for column, cell in enumerate(rows[last]) if cell and column > key_column]
    full = [r for r in range(last + 1) if all(rows[r][column] for column in units)]
    top = next((r for r in full if _key(rows[r][key_column]) in _NAME_KEYS), full[0])
    if any(_key(row[key_column]) in _KEYS.values() for row in rows[:top]) or top == last:
        raise InputError(f"{sheet.source}: the units' names must stand in a row above all their figures")
    return top


def _table_entries(table: Table) -> dict[str, Any]:
    """A row for each unit or, as manufacturers print them, a column for each."""
    if max(len(table), len(table.header)) > MAX_UNITS + 1:
        raise InputError(f"{table.source}: has more than the limit of {MAX_UNITS} rows or columns")
    columns = [list(zip(table.text(i), table.numbers(i), strict=True)) for i in range(len(table.header))]
    if "gas_turbine_mw" in map(_key, table.text(0)):
        keys = ["name", *map(_key, table.text(0))]
        lines = [
            (f"{table.source}, column {i + 1}", [(table.header[i], np.nan), *columns[i]])
            for i in range(1, len(columns))
            if _key(table.header[i]) not in _IGNORED_COLUMNS
        ]
    else:
        keys = [_KEYS.get(_folded(heading.text)) or _key(heading.name) for heading in table.headings]
        lines = [(table.place(row), list(cells)) for row, cells in enumerate(zip(*columns, strict=True))]
    if "gas_turbine_mw" not in keys:
        raise InputError(
            f"{table.source}: has no column gas_turbine_mw; the first is {table.header[0]!r:.60}"
        )
    return _by_name([(place, _entry(keys, cells, place)) for place, cells in lines])


def _key(heading: str) -> str:
    """`Gas turbine (MW)` is gas_turbine_mw."""
    return _KEYS.get(_folded(heading), heading.casefold())


def _entry(keys: list[str], cells: list[tuple[str, float]], place: str) -> dict:
    """A key with dots, such as starts.hot.duration, is nested."""
    entry: dict[str, Any] = {}
    for key, (text, number) in zip(keys, cells, strict=True):
        if not text or key in _IGNORED_COLUMNS:
            continue
        *parents, last = key.split(".")
        level: Any = entry
        for parent in parents:
            level = level.setdefault(parent, {}) if isinstance(level, dict) else None
        if not isinstance(level, dict) or last in level:
            raise InputError(f"{place}: {key} is given twice")
        level[last] = text if key in _NAME_KEYS else _value(key, text, number)
    return entry


def _value(key: str, text: str, number: float) -> Any:
    """A number in another unit than its key's, such as 5000 kW, stays text and so is refused."""
    written_unit = _folded(re.sub(r"^.*\d", "", text))
    if np.isnan(number) or (written_unit and not key.endswith(f"_{written_unit}")):
        return parse_yaml_value(text)
    return int(number) if number.is_integer() else float(number)
