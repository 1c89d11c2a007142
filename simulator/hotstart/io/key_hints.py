"""What an unknown key was meant to be. A hint mends spelling, and never offers another unit or meaning."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

#: Units as they end a key, and as they are written after a number.
_UNITS = {
    **{
        unit.lower(): unit
        for unit in (
            *("W", "kW", "MW", "GW", "kWh", "MWh", "GWh", "TWh", "kJ", "MJ", "GJ", "TJ", "Gcal"),
            *("Btu", "MMBtu", "therm", "g", "kg", "t", "kt", "lb", "ton", "tonne", "km", "kV", "bar"),
            *("s", "h", "hr", "hour", "d", "day", "week", "month", "year"),
        )
    },
    **{"c": "°C", "f": "°F", "k": "K", "pct": "%", "pu": "pu", "per": "/"},
}
#: Words that are a letter or two from one of another meaning.
_DISTINCT = {
    *_UNITS,
    *("min", "max", "up", "down", "buy", "sell", "start", "stop", "heat", "power", "steam", "fuel", "co2"),
    *(
        "charge",
        "discharge",
        "online",
        "offline",
        "initial",
        "final",
        "in",
        "out",
        "from",
        "to",
        "low",
        "high",
    ),
    *("cost", "price", "nox", "so2", "hhv", "lhv", "hot", "cold", "warm", "first", "last", "net", "gross"),
}


def _words(key: str) -> list[str]:
    return [
        word for word in re.split(r"[\s_.-]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", "_", key).lower()) if word
    ]


def _stem_and_unit(key: str) -> tuple[list[str], list[str]]:
    words = _words(key)
    end = len(words)
    while end > 1 and (words[end - 1] in _UNITS or words[end - 2 : end] == ["per", "min"]):
        end -= 1
    return words[:end], words[end:]


def _is_slip(typed: str, meant: str) -> bool:
    if typed == meant or typed in _DISTINCT:
        return typed == meant
    return sorted(typed) == sorted(meant) or SequenceMatcher(None, typed, meant).ratio() >= 0.75


def meant_keys(typed: str, known: Iterable[str]) -> list[str]:
    """The keys that `typed` misspells, or else those that it names without their unit."""
    words, keys = _words(typed), list(dict.fromkeys(known))

    def is_misspelt(key: str) -> bool:
        own = _words(key)
        if len(own) == len(words):
            return all(map(_is_slip, words, own))
        run_together = "".join(words)
        is_respaced = run_together == "".join(own)
        return is_respaced or (len(words) == 1 and _is_run_together(run_together, own))

    if misspelt := [key for key in keys if is_misspelt(key)]:
        return [max(misspelt, key=lambda key: SequenceMatcher(None, typed.lower(), key).ratio())]
    return [key for key in keys if (own := _stem_and_unit(key))[1] and own[0] == words]


def _is_run_together(typed: str, words: list[str]) -> bool:
    """As `maxmv` is for `max_mw`, though `maxkw` is not."""
    head = "".join(words[:-1])
    tail = typed.removeprefix(head)
    return bool(head) and tail != typed and tail not in _DISTINCT and len(tail) == len(words[-1])


def key_hint(typed: str, known: Iterable[str]) -> str:
    """What follows the words `unknown key`."""
    keys = list(dict.fromkeys(known))
    if meant := meant_keys(typed, keys):
        return f"; did you mean {' or '.join(meant)}?"
    stem, unit = _stem_and_unit(typed)
    alike = [
        key
        for key in keys
        if (own := _stem_and_unit(key))[0] == stem and unit and own[1].count("per") == unit.count("per")
    ]
    if len(alike) == 1 and _stem_and_unit(alike[0])[1]:
        written = "".join(_UNITS.get(word, word) for word in unit)
        return f"; a key's unit is fixed, so write yours after the number, as in `{alike[0]}: 3.5 {written}`"
    return "; known: " + ", ".join(keys)
