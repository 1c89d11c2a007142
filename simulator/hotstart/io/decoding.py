"""Bytes -> text, for data files and case files alike."""

import codecs
import re
import unicodedata

from hotstart.errors import InputError
from hotstart.io.code_pages import likeliest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "cp950"]
CODE_PAGES += ["cp850", "mac_roman", "iso8859_2"]
_MIXED = "utf-8 with stray bytes"
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_ACCENTED_LINE = re.compile(rb"^[^\r\n\x80-\xff]*[\x80-\xff][^\r\n]*", re.MULTILINE)
_WESTERN_SIGNS = "€£¥°²³µ§©®±·×÷–—‘’‚“”„…«»¿¡ºª¢\xa0"  # noqa: RUF001


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, with every line ending in LF, and the encoding that it had."""
    encoding = _marked_encoding(data) or encoding or _unmarked_encoding(data, name)
    try:
        text = _decode_mixed(data) if encoding == _MIXED else data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, error.start if isinstance(error, UnicodeDecodeError) else 0) + 1
        raise InputError(f"{name}, line {line}: is not valid {encoding} text; save it as UTF-8") from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined end to end have a byte-order mark in the middle.
    return text.replace("\ufeff", "").rstrip("\x1a\x00"), encoding


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _unmarked_encoding(data: bytes, name: str) -> str:
    if len(_CONTROL_BYTES.findall(data[:2000].rstrip(b"\x00"))) > 1:
        raise InputError(f"{name}: is not a text file")
    try:
        data.isascii() or data.decode("utf-8")
    except UnicodeDecodeError:
        text = data[:1_000_000].decode("utf-8", "replace")
        broken = text.count("\ufffd")
        return (
            _MIXED if len(text) - len(text.encode("ascii", "ignore")) > 3 * broken > 0 else _code_page(data)
        )
    return "utf-8"


def _decode_mixed(data: bytes) -> str:
    """UTF-8 into which a few characters of the Western code page were pasted."""
    stray = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
    return data.decode("utf-8", "surrogateescape").translate(stray)


def _code_page(data: bytes) -> str:
    """Digits are the same in every code page, so a wrong choice can garble a name but never a value."""
    sample = b"\n".join(list(dict.fromkeys(_ACCENTED_LINE.findall(data[:1_000_000])))[:200])
    if _decodes(data, "cp1252") and _looks_western(sample.decode("cp1252")):
        return "cp1252"
    if (page := likeliest(sample)) and _decodes(data, page):
        return page
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;\"\d]*[\x80-\xff][^\s,;\"]*", sample))
    candidates = [match.encoding for match in from_bytes(words, cp_isolation=["cp1252", *CODE_PAGES])]
    if not re.fullmatch(rb"(?:[\x00-\x7f]|[\xa1-\xc8][\xa1-\xfe])*", words):  # not plain Hangul
        candidates.sort(key=lambda page: page == "cp949")
    return next(page for page in [*candidates, "cp1252", "latin-1"] if _decodes(data, page))


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _looks_western(text: str) -> bool:
    """Accented letters come singly or in pairs among plain ones, and signs stand outside words."""
    if re.search(r"[^\x00-\xa0]{3}|[a-z][^\w\x00-\x7f\xa0\u2019][a-z]|[a-z][\xb9\xb3][a-z]", text):
        return False
    return all(c.isascii() or c in _WESTERN_SIGNS or unicodedata.category(c)[0] == "L" for c in set(text))
