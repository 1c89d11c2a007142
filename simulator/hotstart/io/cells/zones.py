"""What a file says about its time zone."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from hotstart.io.cells.names import words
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
    **{"mpt": ("America/Denver",), "cst": ("-06:00", "America/Chicago"), "hst": ("-10:00",)},
    **{"akst": ("-09:00", "America/Anchorage"), "acst": ("+09:30", "Australia/Adelaide")},
    **dict.fromkeys(("cet", "mez"), ("Europe/Berlin", "+01:00")),
    **{"eet": ("Europe/Helsinki", "+02:00"), "wet": ("Europe/Lisbon", "UTC")},
    **{"est": ("-05:00", "America/New_York"), "pst": ("-08:00", "America/Los_Angeles")},
    **{"mst": ("-07:00", "America/Denver"), "aest": ("+10:00", "Australia/Sydney")},
    **{"nzst": ("+12:00", "Pacific/Auckland"), "jst": ("+09:00",), "kst": ("+09:00",), "sgt": ("+08:00",)},
    **{"hkt": ("+08:00",), "awst": ("+08:00",), "msk": ("+03:00",), "sast": ("+02:00",)},
}
#: CST is also China's time, and EST eastern Australia's. They mean that only to a user who is there.
_NAMESAKES: dict[tuple[str, ...], str] = {_ZONES["cst"]: "+08:00", _ZONES["est"]: "+10:00"}
SHORT_NAMES = frozenset({*_ZONES, "utc", "gmt", "lst"})
#: What may follow a clock time: a zone's short name, or a mark on the repeated hour.
MARKS = {*_ZONES, "ist", "utc", "gmt", "dst", "std", "a", "b", "x", "*"}
FIRST_MARKS = {*_SUMMER, "a"}

_OFFSET = re.compile(r"(?:UTC|GMT) ?([+-]\d{1,2}(?::?[0-5]\d)?)", re.IGNORECASE)
_NAME = re.compile(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+){1,2}")
_IN_FULL = re.compile(
    r"\b(?:(?P<australian>australian )?(?P<region>eastern|central|mountain|pacific|western)(?P<european> european)?"
    r"(?: (?P<season>standard|daylight|prevailing|summer))?|(?P<universal>universal|greenwich mean)) time",
    re.IGNORECASE,
)


class StatedZone(NamedTuple):
    """The zones that a file's words may mean, likeliest first. A firm one is as good as an offset."""

    zones: tuple[str, ...] = ()
    is_firm: bool = False

    def seen_from(self, users_zone: str | None) -> "StatedZone":
        namesake = _NAMESAKES.get(self.zones)
        is_there = namesake and users_zone and standard_offset(users_zone) == namesake
        return self._replace(zones=(namesake,)) if namesake and is_there else self


def zone_in(texts: Iterable[str]) -> StatedZone:
    """The zone named in a time column's header or cells."""
    text = _IN_FULL.sub(_shortened, " ".join(texts))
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


def _shortened(name: re.Match[str]) -> str:
    """`Eastern Standard Time` is EST, and `Central European Time` CET."""
    if name["universal"]:
        return " UTC "
    season = (name["season"] or "").lower()
    if name["european"]:
        return f" {name['region'][0]}e{'s' * (season == 'summer')}t ".upper()
    letter = "s" if season == "standard" else "d" if name["australian"] else "p"
    return f" {'a' * bool(name['australian'])}{name['region'][0]}{letter}t ".upper()


def offset_of_hours(text: str) -> str | None:
    """`-7.0` is -07:00."""
    if not re.fullmatch(r"[-+]?(?:0?\d|1[0-4])(?:[.,](?:0+|50*|750*))?", text):
        return None
    return format_offset(round(float(text.replace(",", ".")) * 60))


def standard_offset(name: str, year: int = 2020) -> str:
    offsets = [parse_zone(name).utcoffset(datetime(year, month, 15)) for month in (1, 7)]
    return format_offset(min(int(offset.total_seconds()) // 60 if offset else 0 for offset in offsets))


def format_offset(minutes: int) -> str:
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
