"""The grammar of dates and stamps.

It is applied to a cell's shape, its text with every digit replaced by 9. A column has few shapes, so each
is parsed once, and tells where the digits of each field stand in all of its cells.
"""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from hotstart.io.cells.words import is_weekday, month_number
from hotstart.io.cells.zones import MARKS


class FieldOrder(IntEnum):
    """What the spelling of a date leaves open."""

    FIXED = 0
    DAY_OR_MONTH_FIRST = 1  # 01/02/2024
    ANY = 2  # 01/02/24
    DAY_OR_YEAR_FIRST = 3  # 01-Feb-24


@dataclass(frozen=True)
class Form:
    """Byte positions of the fields: the date as `year`, `month` and `day` if day-first, then the clock."""

    spans: dict[str, tuple[int, int]]
    month: int | None
    order: FieldOrder
    is_dotted: bool
    half_day: str
    end_half_day: str
    offset_sign: int | None
    mark: str
    end_mark: str


_WORD = r"[^\W\d_]{3,12}"
_SEP = r"(?:\s?[-/.]\s?|\s)"
_GAP = r"(?:\sde\s|[-/.,\s]{0,3})"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th|er)?"
_YEAR = r"(?P<year>9999|99)(?!9)"
_DATES = (
    rf"(?P<year>9999)(?:{_SEP}|[年년]\s?)(?P<month>99?)(?:{_SEP}|[月월]\s?)(?P<day>99?)[.日일]?",
    rf"(?P<day>99?)(?P<open>{_SEP})(?P<month>99?){_SEP}{_YEAR}\.?",
    rf"{_DAY}{_GAP}(?P<name>{_WORD}){_GAP}{_YEAR}",
    rf"(?P<name>{_WORD}){_GAP}{_DAY}[-/,\s]{{1,2}}{_YEAR}",
    rf"(?P<year>9999){_GAP}(?P<name>{_WORD}){_GAP}{_DAY}",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
)
_MONTHS = (
    r"(?P<year>9999)[-/m年](?P<month>99)月?",
    r"(?P<month>99?)[-/](?P<year>9999)",
    rf"(?P<name>{_WORD}){_GAP}(?P<year>9999)",
    rf"(?P<name>{_WORD})-(?P<year>99)",
    rf"(?P<year>9999){_GAP}(?P<name>{_WORD})",
)
_CLOCK = (
    r"(?:he|h|kl\.?)?\s?(?P<hour>99?)(?P<twin>[ab](?=:))?(?:[:.h時]?(?P<minute>99)(?:[:.]?(?P<second>99)(?:[.,](?P<tenth>9)9*)?)?"
    r"|:(?P<short_minute>9)(?::(?P<short_second>99?))?)?(?:\s?(?P<half>[ap])\.?m\.?|\s?(?:uhr|hrs|h|分))?"
)
_ZONE = (
    r"(?:\s?(?P<utc>z)|\s?\(?(?:utc|gmt)?\s?(?P<sign>[-+])(?P<offset_hour>99?)(?::?(?P<offset_minute>99))?\)?)?"
    r"(?:\[[a-z_/]+\]|\s?[(\[]?(?P<mark>[a-z]{1,4}|\*)(?:/[a-z]{3,4})?[)\]]?|\s\([a-z ]+\))?"
)
_UNTIL = (
    r"(?:\s?[-\u2013\u2014~/]\s?|\s(?:to|bis|a|au|till)\s)(?:(?=.{8,}:)\S+(?:\s\S+\s9999)?[\st])?"
    r"(?P<end_hour>99?)[ab]??(?:[:.](?P<end_minute>99)(?::99(?:\.9+)?)?)?(?:\s?(?P<end_half>[ap])m)?"
    r"(?:z|[-+]99:?99)?(?:\s?\(?(?P<end_mark>[a-z]{1,4})(?:/[a-z]{3,4})?\)?)?"
)
_WEEKDAY = r"'?(?:(?P<weekday>[^\W\d_]{2,10})\.?,?\s)??"
_WEEKDAY_AFTER = r"(?:,?\s?\(?(?P<weekday_after>[^\W\d_]{1,10})\)?)??"
_TIME = rf"(?:(?:,?\s(?:-\s)?|[t_:-]|(?<=9{{8}})){_CLOCK}{_ZONE}(?:{_UNTIL})?)?"
_GRAMMARS = (
    *(re.compile(_WEEKDAY + date + _WEEKDAY_AFTER + _TIME) for date in _DATES),
    *map(re.compile, _MONTHS),
)
_FIELDS = (
    *("year", "month", "day", "hour", "minute", "second", "tenth", "short_minute", "short_second"),
    *("offset_hour", "offset_minute", "end_hour", "end_minute"),
)
_TO_SHAPE = str.maketrans("012345678", "9" * 9)


def looks_like_date(cell: str) -> bool:
    """Whether a cell is spelt like a date. Digits alone, such as 20240131, do not count."""
    return 5 < len(cell) < 90 and not cell.isdigit() and form_of(cell.translate(_TO_SHAPE)) is not None


@lru_cache(maxsize=20_000)
def form_of(shape: str) -> Form | None:
    if len(shape) > 90 or "9" not in shape or re.fullmatch(r"[-+]?9*[.,]9*", shape):
        return None
    # Runs of blanks become one space, and `origin` remembers the byte at which each character began.
    pieces = re.findall(r"\s+|.", shape)
    text = "".join(" " if piece.isspace() else piece.lower()[0] for piece in pieces)
    origin = [len("".join(pieces[:count]).encode()) for count in range(len(pieces) + 1)]
    for grammar in _GRAMMARS:
        if (match := grammar.fullmatch(text)) and (form := _form(match, origin)):
            return form
    return None


def _form(match: re.Match[str], origin: list[int]) -> Form | None:
    found = {name: text for name, text in match.groupdict().items() if text}
    month = month_number(found["name"]) if "name" in found else None
    weekdays = [found[name] for name in ("weekday", "weekday_after") if name in found]
    if ("name" in found and month is None) or not all(map(is_weekday, weekdays)):
        return None
    mark = found.get("twin") or found.get("mark", "")
    if mark and mark not in MARKS and "sign" not in found:
        return None
    order = FieldOrder.FIXED
    if "open" in found:
        order = FieldOrder.DAY_OR_MONTH_FIRST if len(found["year"]) == 4 else FieldOrder.ANY
    elif (
        len(found["year"]) == 2
        and len(found.get("day", "")) == 2
        and match.start("day") < match.start("name")
    ):
        order = FieldOrder.DAY_OR_YEAR_FIRST
    return Form(
        spans={
            name.removeprefix("short_"): (origin[match.start(name)], origin[match.end(name)])
            for name in _FIELDS
            if name in found
        },
        month=month,
        order=order,
        is_dotted="." in found.get("open", ""),
        half_day=found.get("half", ""),
        end_half_day=found.get("end_half", ""),
        offset_sign=0 if "utc" in found else {"+": 1, "-": -1}.get(found.get("sign", "")),
        mark=mark,
        end_mark=found.get("end_mark", ""),
    )
