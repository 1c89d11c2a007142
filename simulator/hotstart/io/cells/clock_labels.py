"""The time of day in a cell or header of its own: `07:30`, `7 - 8`, `HE08`, or the number of a period."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from hotstart.io.cells.zones import MARKS


class Label(NamedTuple):
    """Either `number`, or `second` of the day with perhaps the `end_second` of a range."""

    number: float | None = None
    second: float | None = None
    end_second: float | None = None
    mark: str = ""


_CLOCK = r"(\d\d?)([ab]?)(?:[:.h](\d\d)(?::(\d\d)(?:\.\d+)?)?)?(?: ?([ap])\.?m\.?| ?(?:h|uhr))?"
_MARK = r" ?\(?([a-z]{1,4}|\*)?\)?"
_PREFIX = r"'?(?:[^\W\d][^\d]{0,23})?"
_RANGE = re.compile(rf"{_PREFIX}{_CLOCK} ?(?:[-\u2013\u2014~]|to|bis|a) ?h?{_CLOCK}{_MARK}")
_TIME = re.compile(_PREFIX + _CLOCK + _MARK)
_NUMBER = re.compile(rf"{_PREFIX}(\d{{1,4}})(?:[.,]0)?(?: ?[h時时시.])?{_MARK}")
_FRACTION = re.compile(r"\d\d?[.,]\d+(?:e-\d+)?")
_QUARTER = re.compile(r"h(\d\d?) ?q([1-4])")
_LEAST_HOUR_COLUMNS = 23


@lru_cache(maxsize=20_000)
def parse_label(cell: str) -> Label | None:
    text = " ".join(cell.lower().split())
    if len(text) > 50:
        return None
    if quarter := _QUARTER.fullmatch(text):
        return Label(number=4 * int(quarter[1]) - 4 + int(quarter[2]))
    if (match := _NUMBER.fullmatch(text)) and _is_mark(match[2]):
        return Label(number=int(match[1]), mark=match[2] or "")
    if _FRACTION.fullmatch(text) and not re.fullmatch(r"\d\d\.[0-5][05]", text):
        return Label(number=float(text.replace(",", ".")))
    if (match := _RANGE.fullmatch(text)) and _is_mark(match[11]):
        start, end = _seconds(*match.groups()[:5]), _seconds(*match.groups()[5:10])
        if start is not None and end is not None:
            return Label(second=start, end_second=end, mark=match[2] or match[11] or "")
    if (match := _TIME.fullmatch(text)) and _is_mark(match[6]) and (match[3] or match[5]):
        second = _seconds(*match.groups()[:5])
        return None if second is None else Label(second=second, mark=match[2] or match[6] or "")
    return None


def _is_mark(mark: str | None) -> bool:
    return mark is None or mark in MARKS


def _seconds(hour: str, _mark: str, minute: str | None, second: str | None, half: str | None) -> int | None:
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = hours * 3600 + int(minute or 0) * 60 + int(second or 0)
    return seconds if int(minute or 0) < 60 and seconds <= 25 * 3600 else None


def header_label(name: str) -> Label | None:
    """The label in a column's name, which may carry a unit or the position that tells it from its twin."""
    return parse_label(name) or parse_label(re.sub(r"\s*[(\[].*[)\]]$", "", name))


def hour_columns(header: Sequence[str]) -> list[int]:
    """The columns of a row-a-day table: a run of names that count through the hours or periods of a day."""
    if len(header) < _LEAST_HOUR_COLUMNS:
        return []
    labels = [header_label(name) for name in header]
    for is_label, group in groupby(range(len(header)), lambda column: labels[column] is not None):
        run = list(group)
        if is_label and len(run) >= _LEAST_HOUR_COLUMNS and _counts_a_day([labels[i] for i in run]):
            return run
    return []


def _counts_a_day(labels: Sequence[Label | None]) -> bool:
    found = [label for label in labels if label]
    if all(label.number is not None for label in found):
        values, unit = [label.number or 0 for label in found], 1.0
        whole = any(abs(len(found) - periods) <= periods / 24 for periods in (24, 48, 96, 144, 288))
    else:
        values = [label.second or 0 for label in found]
        unit, whole = values[1] - values[0], True
    steps = [after - before for before, after in pairwise(values)]
    return whole and 0 <= values[0] <= unit and unit > 0 and steps.count(unit) >= len(steps) - 3
