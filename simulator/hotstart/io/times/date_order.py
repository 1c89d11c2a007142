"""Day first or month first, decided from the whole column."""

import re

import numpy as np

from hotstart.io.cells.stamp_forms import FieldOrder
from hotstart.io.localtime import Ints, distinct
from hotstart.io.times.stamps import Stamps

NO_DAY = np.iinfo(np.int64).min
_FIRST_YEAR, _LAST_YEAR = 1900, 2200
_LAST_SHORT_YEAR = 69  # 69 is 2069 and 70 is 1970
_LONG_WEEKEND_DAYS = 4


def order_in(heading: str) -> str | None:
    """The order that a header such as `Date (dd/mm/yyyy)` states."""
    patterns = {"dmy": r"\b(dd|tt|jj)\W?mm", "mdy": r"\bmm\W?dd\W?(yy|aa)", "ymd": r"\byy\W?mm\W?dd"}
    return next((order for order, form in patterns.items() if re.search(form, heading.lower())), None)


def possible_days(stamps: Stamps, stated: str | None, is_daily: bool) -> dict[str, Ints]:
    """Days since 1970 under each order that the column leaves open; NO_DAY where a cell is no date.

    An order is ruled out if it makes fewer dates valid, or scatters dates that another keeps together.
    """
    kinds = set(distinct(stamps.order[stamps.is_read])) - {FieldOrder.FIXED}
    if stated or not kinds:
        return {stated or "ymd": _days(stamps, stated or "dmy")}
    orders = ["dmy"]
    orders += ["mdy"] if kinds - {FieldOrder.DAY_OR_YEAR_FIRST} else []
    orders += ["ymd"] if kinds - {FieldOrder.DAY_OR_MONTH_FIRST} else []
    days = {order: _days(stamps, order) for order in orders}
    valid = {order: int((found != NO_DAY).sum()) for order, found in days.items()}
    days = {order: found for order, found in days.items() if valid[order] == max(valid.values())}
    if len(days) > 1:
        together = {order: _regularity(found, is_daily) for order, found in days.items()}
        best = max(together.values())
        margin = 0.03 if best == 1 else 0.3
        days = {order: found for order, found in days.items() if together[order] > best - margin}
    if len(days) > 1:
        days.pop("ymd", None)  # a two-digit year comes first only where nothing else fits
    if "dmy" in days and (stamps.is_dotted or np.array_equal(days["dmy"], days.get("mdy", ()))):
        days = {"dmy": days["dmy"]}
    return {order: _unswapped(stamps, found) for order, found in days.items()}


def _days(stamps: Stamps, order: str) -> Ints:
    year, month, day = stamps.year, stamps.month, stamps.day
    if order == "mdy":
        swap = (stamps.order == FieldOrder.DAY_OR_MONTH_FIRST) | (stamps.order == FieldOrder.ANY)
        month, day = np.where(swap, day, month), np.where(swap, month, day)
    elif order == "ymd":
        swap = stamps.order >= FieldOrder.ANY
        year, day = np.where(swap, day, year), np.where(swap, year, day)
    return np.where(stamps.is_read, calendar_days(year, month, day), NO_DAY)


def calendar_days(year: Ints, month: Ints, day: Ints) -> Ints:
    year = np.where(year < 100, year + np.where(year <= _LAST_SHORT_YEAR, 2000, 1900), year)
    firsts = np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="datetime64[M]").astype(
        "datetime64[D]"
    )
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(valid, (year - _FIRST_YEAR) * 12 + month - 1, 0)
    days = firsts.astype(np.int64)[index] + day - 1
    return np.where(valid & (days < firsts.astype(np.int64)[index + 1]), days, NO_DAY)


def _regularity(days: Ints, is_daily: bool) -> float:
    """The share of dates that follow the one before by a day or a weekend; or by a week or a month."""
    steps = np.diff(distinct(days[days != NO_DAY]))
    if not len(steps):
        return 1.0
    shares = [np.mean(steps <= _LONG_WEEKEND_DAYS)]
    if is_daily:
        shares += [np.mean(steps == 7), np.mean((steps >= 28) & (steps <= 31))]
    return float(max(shares))


def _unswapped(stamps: Stamps, days: Ints) -> Ints:
    """Undo a spreadsheet that took 1 to 12 February for month-first dates and left 13 February as text."""
    converted = stamps.is_read & (stamps.order == FieldOrder.FIXED) & (days != NO_DAY)
    left = stamps.is_read & ~converted
    if not converted.any() or stamps.day[converted].max() > 12:
        return days
    if (np.maximum(stamps.day, stamps.month)[left] <= 12).any():
        return days
    swapped = np.where(converted, calendar_days(stamps.year, stamps.day, stamps.month), days)
    before, after = (np.abs(np.diff(found[days != NO_DAY])).sum() for found in (days, swapped))
    return swapped if 2 * after < before else days
