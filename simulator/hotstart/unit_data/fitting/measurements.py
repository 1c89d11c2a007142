"""A plant's records -> power, fuel and heat in MW, in order of time."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from hotstart.errors import InputError
from hotstart.io.cells.names import listing, words
from hotstart.io.cells.words import SUMMARY
from hotstart.io.formats.sheet import factorize, flags
from hotstart.io.localtime import Floats, Ints
from hotstart.io.series.columns import describe_non_numbers, idle_rows
from hotstart.io.series.reading import Reading, read_series
from hotstart.io.series.spec import SeriesSpec
from hotstart.io.tables.files import TableCache, read_table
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
_TOTAL_WORDS = (SUMMARY - {"base", "peak"}) | {"grand", "sub", "subtotal", "annual", "year", "month"}
_LABEL_COLUMNS = 8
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
    left_out: dict[str, int]  # the rows that have no power, by their cause
    notes: list[str]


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
    is_total, power = _totals(table, columns), table.numbers(columns["power"])
    left_out, notes = _without_power(table, columns, is_total)
    try:
        reading = read_series(spec.model_copy(update={"column": columns["power"]}), None, Path(), cache)
    except NoDatesError:
        start = end = None
        values = {role: table.numbers(name)[~is_total & ~np.isnan(power)] for role, name in columns.items()}
        step_h = (spec.step or 60) / 60
    else:
        _refuse_several_units(reading)
        start, end, step_h = reading.start, reading.end, reading.step_minutes / 60
        values = {role: _in_order(reading, name) for role, name in columns.items()}
        if (untimed := len(table) - len(start) - sum(left_out.values())) > 0:
            left_out["no_time"] = untimed
    unit_names = {}
    for role, name in columns.items():
        heading = table.headings[table.find(name)].text
        if role in units:
            factor, unit_names[role] = mw_per_unit(heading, units[role], step_h, f"--{role}-unit")
            values[role] = values[role] * factor
        elif role == "ambient":
            values[role], unit_names[role] = _celsius(values[role], heading)
    return Measurements(table.source, values, columns, unit_names, start, end, left_out, notes)


def _totals(table: Table, columns: Mapping[str, str]) -> np.ndarray:
    """Rows labelled as a total or the like, and a last row that is the sum of those above."""
    found = np.zeros(len(table), bool)
    for cells in table.columns[:_LABEL_COLUMNS]:
        codes, texts = factorize(
            cells.filter(is_text := flags(pc.match_substring_regex(cells, r"^\pL[^\d]*$")))
        )
        is_rare = np.bincount(codes, minlength=len(texts)) <= max(len(table.sources), 0.01 * len(table))
        is_label = np.array([bool(words(text)) and words(text) <= _TOTAL_WORDS for text in texts], bool)
        found[is_text] |= (is_label & is_rare)[codes]
    if len(table) > 4:
        sums = [table.numbers(columns[role]) for role in ("power", "fuel")]
        found[-1] |= all(one[-1] > 0 and np.isclose(one[-1], np.nansum(one[:-1]), rtol=1e-3) for one in sums)
    return found


def _without_power(
    table: Table, columns: Mapping[str, str], is_total: np.ndarray
) -> tuple[dict[str, int], list[str]]:
    """How many rows give no power, and why. A blank is an hour off only if no fuel was burnt in it."""
    name = columns["power"]
    is_unread = np.isnan(table.numbers(name)) & ~is_total
    is_blank = flags(pc.equal(table.columns[table.find(name)], ""))
    is_off = is_unread & (idle_rows(table) | (is_blank & ~(table.numbers(columns["fuel"]) > 0)))
    causes = {
        "total": is_total,
        "not_a_number": is_unread & ~is_off & ~is_blank,
        "off": is_off,
        "incomplete": is_unread & ~is_off & is_blank,
    }
    notes = (
        [f"{table.place(int(np.argmax(is_total)))} is taken for a row of totals"] if is_total.any() else []
    )
    for column in columns.values():
        cells = table.columns[table.find(column)]
        is_text = np.isnan(table.numbers(column)) & flags(pc.not_equal(cells, "")) & ~is_total & ~is_off
        if is_text.any():
            found = describe_non_numbers(Counter(text[:40] for text in cells.filter(is_text).to_pylist()))
            first = table.place(int(np.argmax(is_text)))
            notes.append(f"{column!r} has cells that are not numbers: {found}; the first at {first}")
    return {cause: int(rows.sum()) for cause, rows in causes.items() if rows.any()}, notes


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
