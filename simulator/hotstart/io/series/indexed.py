"""A pandas Series with a time index -> the keys `times` and `values`, which are read like a file's columns."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from hotstart.errors import InputError
from hotstart.io.formats.sheet import Format, Heading
from hotstart.io.series.spec import SeriesSpec
from hotstart.io.tables.table import Table


def indexed_keys(value: object) -> dict[str, list[str] | list[float | None]] | None:
    """None for anything but a Series, or a DataFrame of one column, that is indexed by time."""
    if isinstance(value, pd.DataFrame) and value.shape[1] == 1:
        value = value.iloc[:, 0]
    if not isinstance(value, pd.Series) or value.empty or (times := _times(value.index)) is None:
        return None
    try:
        numbers = value.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the pandas Series {value.name!r} holds something that is no number: {error}"
        ) from None
    return {"times": times, "values": [None if number != number else number for number in numbers.tolist()]}


def _times(index: pd.Index) -> list[str] | None:
    if isinstance(index, pd.IntervalIndex):
        index = index.left
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    first = index[0]
    is_stamp = isinstance(first, str) and re.match(r"\d{1,4}[-./]\d\d?[-./]\d", first)
    return [str(time) for time in index] if isinstance(first, date) or is_stamp else None


def table_of_values(spec: SeriesSpec) -> Table:
    assert spec.times is not None and spec.values is not None
    values = [f"{value:.17e}" if value is not None else "" for value in spec.values]
    return Table(
        source="values",
        format=Format("list"),
        headings=[Heading("start"), Heading("value")],
        columns=[pa.array(spec.times, pa.string()), pa.array(values, pa.string())],
        has_header=True,
        titles=(),
        sources=["values"],
        source_of_row=np.zeros(len(values), np.int64),
        lines=np.arange(1, len(values) + 1),
    )
