"""Names as users type them, against names as files spell them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches

from hotstart.io.decoding import CODE_PAGES

_MONEY = r"[$€£¥]|eur|euro|usd|gbp|chf|dkk|nok|sek|pln|czk|huf|sgd|aud|cad|nzd|jpy|ct"
_MEASURE = r"[kmgt]w(?:h|hr|e|th|el)?|mmbtu|[mg]j|therm|t ?co2|° ?[cf]|deg ?[cf]|%"
#: A unit, such as `MW`, `EUR/MWh` or `°C`.
UNIT = rf"(?:{_MONEY}|{_MEASURE})(?:\s*(?:/|_|per)\s*\w+)?"
_KEY_UNIT = re.compile(
    rf"[(\[]?(?:in )?({UNIT}|p\.? ?u\.?|per unit|deg(?:rees?)?|°|rad|ohms?|Ω|kA|[kM]VA|(?:k[gJ]|t|btu|lb)/\w+)[)\]]?",
    re.IGNORECASE,
)
_TRAILING_UNIT = re.compile(rf"[\s_,]+(?:in[\s_]+)?{UNIT}\s*$", re.IGNORECASE)
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_CODE_PAGES = ["utf-8", "cp1252", "cp852", "cp866", "koi8_r", *CODE_PAGES]


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not "\u0300" <= c <= "\u036f"))


def fold(text: str) -> str:
    """Without case, accents, spaces or underscores."""
    return re.sub(r"[\s_#\u200b]", "", unaccented(text))


def words(text: str) -> set[str]:
    """The words of `HourEnding`, `period_ending_time` or `Datum bis`, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return set(re.findall(r"[^\W\d_]+", unaccented(spaced)))


def unit_in(cell: str) -> str:
    """The unit, if the cell holds that alone, perhaps in brackets."""
    return match[1] if (match := _KEY_UNIT.fullmatch(cell)) else ""


def _without_unit(name: str) -> str:
    return fold(_TRAILING_UNIT.sub("", _BRACKETED.sub("", name)))


def _without_last_bracket(name: str) -> str:
    return fold(re.sub(r"[(\[][^(\[]*$", "", name))


def _letters(name: str) -> str:
    return re.sub(r"\W", "", fold(name))


def find_names(wanted: str, spellings: Sequence[Sequence[str]], encoding: str | None = None) -> list[int]:
    """The columns that match best. Each has several spellings, its own name first."""
    spellings = [
        [unicodedata.normalize("NFKC", name) if "\uff08" in name else name for name in one]
        for one in spellings
    ]
    key, bare = fold(wanted), _without_unit(wanted)
    tests: list[Callable[[str], bool]] = [
        lambda name: name == wanted,
        lambda name: fold(name) == key,
        lambda name: _without_last_bracket(name) == key,
        lambda name: _without_unit(name) == key,
        lambda name: fold(re.split(r"[(\[]", name)[0]) == key,
        lambda name: fold(name) == bare,
        lambda name: _letters(name) == _letters(wanted) != "",
        lambda name: is_misdecoded(wanted, name, encoding),
    ]
    for reach in (slice(1), slice(1, None)):
        for test in tests:
            if found := [
                i for i, names in enumerate(spellings) if any(map(test, filter(None, names[reach])))
            ]:
                return found
    return []


def is_misdecoded(wanted: str, name: str, encoding: str | None) -> bool:
    """Whether `name` is `wanted`, written in another code page than the one that was recognised."""
    if encoding is None or wanted.isascii() or name.isascii():
        return False
    read_as = "cp1252" if encoding.startswith("utf") else encoding
    garbled = {fold(wanted.encode(page, "replace").decode(read_as, "replace")) for page in _CODE_PAGES}
    return bool(garbled & {fold(name), _without_unit(name)})


def listing(names: Iterable[str], most: int = 25) -> str:
    shown = list(names)
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(repr(name[:80]) for name in shown[:most]) + rest


def suggestion(wanted: str, names: Sequence[str]) -> str:
    folded = {fold(name): name for name in names[:2000]}
    close = [key for key in folded if fold(wanted) in key] or get_close_matches(fold(wanted), folded, n=1)
    return f"did you mean {folded[close[0]]!r}? " if close else ""
