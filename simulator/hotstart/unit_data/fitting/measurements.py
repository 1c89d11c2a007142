"""A plant's records -> power, fuel and heat in MW, in order of time."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hotstart.errors import InputError
from hotstart.io.localtime import Floats, Ints
from hotstart.io.series.reading import Reading, read_series
from hotstart.io.series.spec import SeriesSpec
from hotstart.io.tables.files import TableCache, read_table
from hotstart.io.tables.names import listing, words
from hotstart.io.tables.numbers import scan
from hotstart.io.tables.table import Table
from hotstart.io.times.layout import NoDatesError
from hotstart.unit_data.fitting.energy_units import mw_per_unit

# A column is recognised if its name has all the words of one entry, and none of the words below.
_NAMES = {
    "fuel": ("fuel", "heat input", "gas", "brennstoff", "combustible", "steam input", "f"),
    "heat": ("heat", "warme", "chaleur", "q"),
    "power": ("power", "gload", "gross load", "generation", "output", "leistung", "electricity", "load", "p"),
    "operating_time": ("op time", "operating time"),
}
_OTHER_MEANINGS = {"rate", "price", "cost", "type", "flg", "flag", "indicator", "temperature", "co", "factor"}
_MOST_DUPLICATES = 0.02


@dataclass(frozen=True)
class Measurements:
    """`values` has `power` and `fuel`, and may have `heat`, `ambient` (°C) and `operating_time`."""

    source: str
    values: dict[str, Floats]
    columns: dict[str, str]
    units: dict[str, str]
    start: Ints | None  # UTC minutes; None if the file has no times
    end: Ints | None
    rows_without_power: int


def read_measurements(
    spec: SeriesSpec, named: Mapping[str, str | None], units: Mapping[str, str | None]
) -> Measurements:
    """`spec` says how to read the files, and `named` which column is which; the others are recognised."""
    assert spec.file is not None
    cache = TableCache()
    table = read_table(
        spec.file,
        sheet=spec.sheet,
        where=spec.where,
        columns=[name for name in named.values() if name],
        decimal=spec.decimal,
        encoding=spec.encoding,
        cache=cache,
    )
    columns = _find_columns(table, named)
    try:
        reading = read_series(spec.model_copy(update={"column": columns["power"]}), None, Path(), cache)
    except NoDatesError:
        start = end = None
        values = {role: table.numbers(name) for role, name in columns.items()}
        step_h, unread = (spec.step or 60) / 60, 0
    else:
        _refuse_several_units(reading)
        start, end, step_h = reading.start, reading.end, reading.step_minutes / 60
        values = {role: _in_order(reading, name) for role, name in columns.items()}
        unread = len(table) - len(start)
    unit_names = {}
    for role, name in columns.items():
        heading = table.headings[table.find(name)].text
        if role in units:
            factor, unit_names[role] = mw_per_unit(heading, units[role], step_h, f"--{role}-unit")
            values[role] = values[role] * factor
        elif role == "ambient":
            values[role], unit_names[role] = _celsius(values[role], heading)
    return Measurements(table.source, values, columns, unit_names, start, end, unread)


def _find_columns(table: Table, named: Mapping[str, str | None]) -> dict[str, str]:
    columns = {role: table.header[table.find(name)] for role, name in named.items() if name}
    for role, entries in _NAMES.items():
        if role in columns or named.get(role) == "":
            continue
        found = _recognised(table, entries, set(columns.values()))
        if len(found) == 1:
            columns[role] = found[0]
        elif found or role in ("power", "fuel"):
            raise InputError(
                f"{table.source}: say which column is the {role.replace('_', ' ')} with "
                f"--{role.replace('_', '-')}; it could be {listing(found or table.header)}"
            )
    return {role: columns[role] for role in named if role in columns}


def _recognised(table: Table, entries: tuple[str, ...], taken: set[str]) -> list[str]:
    for entry in map(str.split, entries):
        found = [
            name
            for name, cells in zip(table.header, table.columns, strict=True)
            if name not in taken
            and words(name) >= set(entry)
            and not words(name) & _OTHER_MEANINGS - set(entry)
            and scan(cells).count
        ]
        if found:
            return found
    return []


def _in_order(reading: Reading, name: str) -> Floats:
    values = np.full(len(reading.start), np.nan)
    for part, column in enumerate(reading.columns):
        if column.table.has(name):
            values[reading.part == part] = column.table.numbers(name)[reading.row[reading.part == part]]
    return values


def _refuse_several_units(reading: Reading) -> None:
    if np.mean(~reading.is_first) > _MOST_DUPLICATES:
        first = int(np.argmin(reading.is_first))
        cause = reading.cause_of_duplicates(first)
        advice = f"{cause[0]!r} has {listing(cause[1], 8)}" if cause else f"see {reading.place(first)}"
        raise InputError(
            f"{reading.source}: several rows share a time; choose one unit with --where ({advice})"
        )


def _celsius(values: Floats, heading: str) -> tuple[Floats, str]:
    if words(heading) & {"f", "degf", "fahrenheit"}:
        return (values - 32) / 1.8, "°F"
    return (values - 273.15, "K") if (values > 200).any() and not (values < 100).any() else (values, "°C")
