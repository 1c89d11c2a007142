"""Cells of text -> numbers, with the decimal mark decided from the evidence."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hotstart.io.cells.names import UNIT
from hotstart.io.formats.sheet import flags
from hotstart.io.localtime import Floats
from hotstart_models.core.spec import MAX_MAGNITUDE

_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
_PLAIN = rf"^-?(?:\d+\.?\d*|\.\d+){_EXPONENT}$"
_WITH_POINT = rf"^-?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d\d)*(?:,\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}$"
_WITH_COMMA = rf"^-?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}$"
_EITHER = r"^-?[1-9]\d{0,2}[.,]\d{3}$"
_SPACE = r"[ \x{a0}\x{2009}\x{202f}]"
#: In order: other minus signs, a leading plus or apostrophe, currency, (1.5), 1.5-, and 1 234 or 1'234.
_TIDYING = (
    (r"[\x{2212}\x{2012}\x{2013}\x{2014}]", "-"),
    (r"^['+]", ""),
    (rf"^([-(]?)(?:[A-Z]{{0,2}}[$€£¥]|EUR|USD|GBP|CHF){_SPACE}*", r"\1"),
    (r"^\(([\d.,]+)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
    (rf"^-{_SPACE}+", "-"),
    (rf"(\d)(?:{_SPACE}|['\x{{2019}}])(\d{{3}})\b", r"\1\2"),
    (rf"(\d{{4}})(?:{_SPACE}|['\x{{2019}}])(\d{{3}})\b", r"\1\2"),
)
_LOOKS_NUMERIC = re.compile(
    rf"['(]?[-+\u2212\u2013]?(?:[a-z]{{0,2}}[$€£¥]|eur)?\s?-?[.,]?\d[\d.,'\u2019\s]*{_EXPONENT}[-)]?\s?(?:{UNIT})?",
    re.IGNORECASE,
)
_ENOUGH_TO_TELL = 100


class AmbiguousNumberError(ValueError):
    def __init__(self, row: int) -> None:
        self.row = row


def looks_numeric(cell: str) -> bool:
    return len(cell) < 50 and _LOOKS_NUMERIC.fullmatch(cell) is not None


@dataclass(frozen=True)
class Numerals:
    """A column of cells, and which of them are numbers with a decimal point and with a decimal comma."""

    text: pa.Array
    with_point: np.ndarray
    with_comma: np.ndarray
    is_plain: bool

    @property
    def marks(self) -> set[str]:
        """The decimal marks that some cell proves."""
        proofs = {".": self.with_point & ~self.with_comma, ",": self.with_comma & ~self.with_point}
        return {mark for mark, proof in proofs.items() if proof.any()}

    @property
    def count(self) -> int:
        return int((self.with_point | self.with_comma).sum())

    def values(self, decimal: str | None, fallback: Callable[[str], str | None]) -> Floats:
        """NaN where there is no number. `fallback` settles a cell such as 1.234 if no other cell does."""
        if decimal is None:
            decimal = self._settle(fallback)
            as_point = self.with_point & (~self.with_comma | (decimal == "."))
            as_comma = self.with_comma & ~as_point
        else:
            as_point, as_comma = self.with_point & (decimal == "."), self.with_comma & (decimal == ",")
        values = np.full(len(self.text), np.nan)
        if as_point.any():
            text = self.text.filter(as_point)
            values[as_point] = (text if self.is_plain else pc.replace_substring(text, ",", "")).cast(
                "float64"
            )
        if as_comma.any():
            text = pc.replace_substring(self.text.filter(as_comma), ".", "")
            values[as_comma] = pc.replace_substring(text, ",", ".").cast("float64")
        values[~(np.abs(values) <= MAX_MAGNITUDE)] = np.nan
        return values

    def _settle(self, fallback: Callable[[str], str | None]) -> str:
        if len(marks := self.marks) == 1:
            return marks.pop()
        either = _matching(self.text, _EITHER)
        if not either.any():
            return "."
        row = int(np.argmax(either))
        written = self.text[row].as_py()[-4]
        if not marks and (mark := fallback(written) or self._by_whole_numbers(either, written)):
            return mark
        raise AmbiguousNumberError(row)

    def _by_whole_numbers(self, either: np.ndarray, written: str) -> str | None:
        """987 beside many a 1,234 shows thousands: decimals would be fixed at three, or often be fewer."""
        has_hundreds = _matching(self.text, r"^-?[1-9]\d\d$").any()
        if has_hundreds and len(self.text.filter(either).unique()) >= _ENOUGH_TO_TELL:
            return "." if written == "," else ","
        return None


def scan(cells: pa.Array) -> Numerals:
    plain = _matching(cells, _PLAIN)
    if plain.all() or not _matching(cells.filter(~plain), r"\d").any():
        has_point = flags(pc.match_substring(cells, "."))
        return Numerals(cells, plain, plain & (~has_point | _matching(cells, _EITHER)), True)
    if _matching(cells.filter(~plain), r"\d.*[^\d.,]|^(?:[^-\d]|-\D).*\d").any():
        cells = _without_common_unit(cells)
        for pattern, replacement in _TIDYING:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    return Numerals(cells, _matching(cells, _WITH_POINT), _matching(cells, _WITH_COMMA), False)


def _matching(cells: pa.Array, pattern: str) -> np.ndarray:
    return flags(pc.match_substring_regex(cells, pattern))


def _without_common_unit(cells: pa.Array) -> pa.Array:
    """Drop a unit after the numbers if there is just one; 5 MW beside 5 kW stays text."""
    pattern = rf"(?i)\d{_SPACE}*(?P<unit>{UNIT})$"
    units = pc.extract_regex(cells.filter(_matching(cells, pattern)), pattern).field("unit").unique()
    if len(units) != 1:
        return cells
    return pc.replace_substring_regex(cells, rf"(?i){_SPACE}*(?:{UNIT})$", "")
