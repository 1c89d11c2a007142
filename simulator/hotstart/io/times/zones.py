"""What a file says about its time zone."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from hotstart.io.tables.names import words
from hotstart.timegrid import parse_zone

#: Zones to try when a file's clock changes do not fit the zone given: one or more for each set of dates.
COMMON = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki"),
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland", "America/Santiago"),
)
_SUMMER = {
    **dict.fromkeys(("cest", "mesz"), "Europe/Berlin"),
    **{"eest": "Europe/Helsinki", "west": "Europe/Lisbon", "bst": "Europe/London"},
    **{"edt": "America/New_York", "cdt": "America/Chicago", "mdt": "America/Denver"},
    **{"pdt": "America/Los_Angeles", "aedt": "Australia/Sydney", "nzdt": "Pacific/Auckland"},
}
# Publishers write CET for local time all year, but EST mostly for standard time all year. The file's own
# clock changes decide between the two; the first is taken if it has none.
_ZONES = {
    **{name: (zone,) for name, zone in _SUMMER.items()},
    **{"ept": ("America/New_York",), "cpt": ("America/Chicago",), "ppt": ("America/Los_Angeles",)},
    **dict.fromkeys(("cet", "mez"), ("Europe/Berlin", "+01:00")),
    **{"eet": ("Europe/Helsinki", "+02:00"), "wet": ("Europe/Lisbon", "UTC")},
    **{"est": ("-05:00", "America/New_York"), "pst": ("-08:00", "America/Los_Angeles")},
    **{"mst": ("-07:00", "America/Denver"), "aest": ("+10:00", "Australia/Sydney")},
    **{"nzst": ("+12:00", "Pacific/Auckland"), "jst": ("+09:00",), "kst": ("+09:00",), "sgt": ("+08:00",)},
    **{"hkt": ("+08:00",), "awst": ("+08:00",), "msk": ("+03:00",), "sast": ("+02:00",)},
}
#: What may follow a clock time: a zone's short name, or a mark on the repeated hour.
MARKS = {*_ZONES, "cst", "ist", "utc", "gmt", "dst", "std", "a", "b", "x", "*"}
FIRST_MARKS = {*_SUMMER, "a"}

_OFFSET = re.compile(r"(?:UTC|GMT) ?([+-]\d{1,2}(?::?[0-5]\d)?)", re.IGNORECASE)
_NAME = re.compile(r"[A-Z][a-z]+/[A-Z][A-Za-z_]+")
_ABOUT_ZONE = re.compile(
    r"time.?zone|zeitzone|fuseau|\b(?:times?|stamps|hours) (?:are |is )?in\b", re.IGNORECASE
)


class StatedZone(NamedTuple):
    """The zones that a file's words may mean, likeliest first. A firm one is as good as an offset."""

    zones: tuple[str, ...] = ()
    is_firm: bool = False


def zone_in(texts: Iterable[str]) -> StatedZone:
    """The zone named in a time column's header or cells."""
    text = " ".join(texts)
    for name in [*_NAME.findall(text), *_OFFSET.findall(text)]:
        with suppress(ValueError):
            parse_zone(name)
            return StatedZone((name,))
    found = words(text)
    for name, zones in _ZONES.items():
        if name in found:
            return StatedZone(zones)
    is_utc = found & {"utc", "gmt"} or re.search(r"(?:time|date|hour|stamp)(?:utc|gmt)", text, re.IGNORECASE)
    return StatedZone(("UTC",), is_firm=True) if is_utc else StatedZone()


def zone_in_titles(titles: Sequence[Sequence[str]]) -> StatedZone:
    """The zone in a title row such as `Time zone: UTC`, with its value beside or below the label."""
    for row, cells in enumerate(titles):
        for column, cell in enumerate(cells):
            below = titles[row + 1][column] if row + 1 < len(titles) else ""
            near = [cell, *cells[column + 1 : column + 2], below]
            if words(cell) == {"utc", "offset", "seconds"}:
                for seconds in (int(text) for text in near if re.fullmatch(r"-?[0-4]?\d{1,4}", text)):
                    return StatedZone((format_offset(seconds // 60),), is_firm=True)
            if _ABOUT_ZONE.search(cell):
                for stated in (zone_in([text]) for text in near):
                    if stated.zones:
                        return StatedZone(stated.zones)
    return StatedZone()


def format_offset(minutes: int) -> str:
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
