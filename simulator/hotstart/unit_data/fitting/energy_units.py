"""A measured column's unit -> MW."""

import re

from hotstart.errors import InputError

_MWH_PER = {
    **{"gwh": 1e3, "mwh": 1.0, "kwh": 1e-3, "tj": 1e3 / 3.6, "gj": 1 / 3.6, "mj": 1e-3 / 3.6},
    **{"mmbtu": 0.29307107, "dth": 0.29307107, "therm": 0.029307107, "gcal": 1.163},
}
_MW_PER = {"gw": 1e3, "mw": 1.0, "kw": 1e-3}
_TIMES_AN_HOUR = {"h": 1.0, "hr": 1.0, "hour": 1.0, "min": 60.0, "s": 3600.0, "d": 1 / 24, "day": 1 / 24}
_UNIT = re.compile(
    rf"(?<![a-z/])(?:(?P<energy>{'|'.join(_MWH_PER)})s?|(?P<power>{'|'.join(_MW_PER)}))[_ ]?(?:th|el|e|t)?"
    rf"(?:\s*(?:/|_?per[_ ])\s*(?P<per>{'|'.join(_TIMES_AN_HOUR)}))?(?![a-z/])"
)
_NOT_ENERGY = re.compile(r"(?<![a-z])(?:[ns]?m[3³]|kg|t/h|tons?|tonnes?|lbs?|[mk]*scf|mcf|%)(?![a-z])")
_MULTIPLE = re.compile(r"\s*(\d*\.?\d+(?:e-?\d+)?)?\s*(.*?)\s*")


def mw_per_unit(heading: str, given: str | None, step_h: float, option: str) -> tuple[float, str]:
    """The factor to MW, and the unit's name. An energy is what one row's interval used or made.

    The unit is the one `given`, such as `GJ` or `10.5 kWh`; else the one in the heading; else MW.
    """
    multiple, text = 1.0, heading.lower()
    if given is not None:
        parts = _MULTIPLE.fullmatch(given.lower())
        multiple, text = (float(parts[1] or 1), parts[2]) if parts else (1.0, "")
    found = _UNIT.fullmatch(text) if given is not None else _UNIT.search(text)
    if found is None or not multiple:
        if given is not None or _NOT_ENERGY.search(text):
            raise InputError(
                f"{given or heading!r} is not in a unit of power or energy; give {option} one such as MW, MWh, "
                "GJ, GJ/h or mmBtu, or what one of the column's units holds, such as '10.5 kWh'"
            )
        return 1.0, "MW"
    name = given or heading[found.start() : found.end()]
    if found["power"]:
        return multiple * _MW_PER[found["power"]], name
    return multiple * _MWH_PER[found["energy"]] * _TIMES_AN_HOUR.get(found["per"], 1 / step_h), name
