"""A column of dates or stamps -> arrays of their fields."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from hotstart.io.cells.stamp_forms import FieldOrder, Form, form_of
from hotstart.io.cells.zones import SHORT_NAMES
from hotstart.io.formats.sheet import factorize
from hotstart.io.localtime import Floats, Ints

DAY_S = 86_400
_TO_SHAPE = bytes.maketrans(b"012345678", b"9" * 9)
_MAX_SHAPES = 3_000
_SERIAL_OF_1970 = 25_569
_SERIALS = (_SERIAL_OF_1970, 73_050)  # 1970 to 2099
_EPOCH_SECONDS = (6e8, 4.1e9)  # 1989 to 2099


@dataclass
class Stamps:
    """One entry a cell. The date is read day-first; `order` says where that is open. NaN means not given."""

    is_read: np.ndarray
    year: Ints
    month: Ints
    day: Ints
    order: Ints
    second: Floats
    end_second: Floats
    offset_minutes: Floats
    marks: np.ndarray
    is_dotted: bool = False
    is_monthly: bool = False

    @classmethod
    def empty(cls, size: int) -> "Stamps":
        year, month, day, order = np.zeros((4, size), np.int64)
        second, end_second, offset = np.full((3, size), np.nan)
        return cls(
            np.zeros(size, bool), year, month, day, order, second, end_second, offset, np.zeros(size, "U4")
        )

    @property
    def has_clock(self) -> bool:
        return bool((self.second[self.is_read] > 0).any())

    def set_days(self, days: Ints) -> None:
        self.year, self.month, self.day = calendar_parts(days)


def calendar_parts(days: Ints) -> tuple[Ints, Ints, Ints]:
    """The year, month and day of days counted from 1970."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return year + 1970, month + 1, (dates - months).astype(np.int64) + 1


def parse_stamps(cells: pa.Array) -> Stamps:
    stamps = Stamps.empty(len(cells))
    _, offset_buffer, text_buffer = cells.buffers()
    text = text_buffer.to_pybytes() if text_buffer else b""
    shaped = pa.py_buffer(text.translate(_TO_SHAPE))
    codes, shapes = factorize(
        pa.StringArray.from_buffers(len(cells), offset_buffer, shaped, offset=cells.offset)
    )
    starts = np.frombuffer(offset_buffer, np.int32)[cells.offset :]
    digits = np.frombuffer(text, np.uint8)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    forms = [form_of(shape) for shape in shapes[:_MAX_SHAPES]]
    for form, rows in zip(forms, groups, strict=False):
        if form is not None:
            fields = {name: _number(digits, starts[rows], span) for name, span in form.spans.items()}
            _store(stamps, rows, form, fields)
    found = [form for form in forms if form is not None]
    closing = {form.end_mark for form in found}
    if len(closing) == 1 and closing <= SHORT_NAMES and not any(form.mark for form in found):
        stamps.marks[stamps.is_read] = closing.pop()  # a zone after every range is that of its start too
    stamps.is_dotted = all(form.is_dotted for form in found if form.order != FieldOrder.FIXED)
    stamps.is_monthly = bool(found) and all("day" not in form.spans for form in found)
    for form, rows in zip(forms, groups, strict=False):
        if form is not None and "day" not in form.spans and not stamps.is_monthly:
            stamps.is_read[rows] = False  # `January 2024` among days is a heading or a subtotal
    _ranges_read_as_offsets(stamps)
    return stamps


def _number(digits: np.ndarray, starts: np.ndarray, span: tuple[int, int]) -> Ints:
    value = np.zeros(len(starts), np.int64)
    for position in range(*span):
        value = value * 10 + digits[starts + position] - ord("0")
    return value


def _store(stamps: Stamps, rows: Ints, form: Form, fields: dict[str, Ints]) -> None:
    stamps.is_read[rows] = True
    stamps.year[rows] = fields["year"]
    stamps.month[rows] = form.month or fields["month"]
    stamps.day[rows] = fields.get("day", 1)
    stamps.order[rows] = form.order
    stamps.marks[rows] = form.mark
    if "hour" in fields:
        minute, second = fields.get("minute", 0), fields.get("second", 0) + fields.get("tenth", 0) / 10
        stamps.second[rows] = clock = _hour(fields["hour"], form.half_day) * 3600 + minute * 60 + second
        stamps.is_read[rows] = (minute < 60) & (second < 61) & (clock <= DAY_S)
    if "end_hour" in fields:
        end_hour = _hour(fields["end_hour"], form.end_half_day)
        stamps.end_second[rows] = end_hour * 3600 + fields.get("end_minute", 0) * 60
    if form.offset_sign is not None:
        minutes = fields.get("offset_hour", 0) * 60 + fields.get("offset_minute", 0)
        stamps.offset_minutes[rows] = form.offset_sign * minutes


def _hour(hour: Ints, half_day: str) -> Ints:
    return hour % 12 + 12 * (half_day == "p") if half_day else hour


def _ranges_read_as_offsets(stamps: Stamps) -> None:
    """In `2024-01-01 00:00-01:00` the last part is an end, not an offset, if it moves with the clock."""
    rows = stamps.is_read & (stamps.offset_minutes <= 0) & np.isnan(stamps.end_second)
    ends = -60 * stamps.offset_minutes[rows]
    if len(ends) > 1 and np.ptp(ends) > 0:
        lengths = (ends - stamps.second[rows]) % DAY_S
        if np.mean((lengths > 0) & (lengths <= 3600)) > 0.9:
            stamps.end_second[rows], stamps.offset_minutes[rows] = ends, np.nan
    stamps.is_read &= ~(np.abs(stamps.offset_minutes) > 14 * 60)


def stamps_of_numbers(numbers: Floats) -> Stamps | None:
    """Spreadsheet serials, or seconds or milliseconds since 1970, if nearly all are in that range."""
    known = numbers[~np.isnan(numbers)]
    for (low, high), unit_s in (
        (_SERIALS, DAY_S),
        (_EPOCH_SECONDS, 1),
        (np.multiply(_EPOCH_SECONDS, 1e3), 1e-3),
    ):
        fits = (numbers >= low) & (numbers <= high)
        if len(known) and fits.sum() >= 0.9 * len(known):
            stamps = Stamps.empty(len(numbers))
            seconds = np.where(fits, numbers - (_SERIAL_OF_1970 if unit_s == DAY_S else 0), 0) * unit_s
            seconds = _snapped(seconds) if unit_s == DAY_S else seconds
            stamps.set_days((seconds // DAY_S).astype(np.int64))
            stamps.is_read, stamps.second = fits, seconds % DAY_S
            if unit_s != DAY_S:
                stamps.offset_minutes[:] = 0
            return stamps
    return None


def _snapped(seconds: Floats) -> Floats:
    """A serial cut to three decimals misses its time by up to 43 seconds."""
    nearest = np.round(seconds / 300) * 300
    return nearest if (np.abs(seconds - nearest) < 45).all() else np.round(seconds)


def stamps_of_parts(year: Floats, month: Floats, day: Floats) -> Stamps:
    stamps = Stamps.empty(len(year))
    stamps.is_read = ~np.isnan(year + month + day)
    stamps.year, stamps.month, stamps.day = np.nan_to_num([year, month, day]).astype(np.int64)
    return stamps
