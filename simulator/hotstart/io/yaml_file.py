"""YAML and JSON as people type them -> plain Python values.

Scalars follow YAML 1.2, so `12:00`, `NO`, `on` and dates stay text. Values are built straight from the
parser's events, which lets every limit be checked before anything large exists.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from hotstart.errors import InputError
from hotstart.io.decoding import decode
from hotstart.io.sources import note_sources

MAX_BYTES = 20_000_000
MAX_DEPTH = 40
MAX_ALIASES = 10_000
MAX_VALUES = 1_000_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}|[-+]?[0-9]{1,3}(?:_[0-9]{3}){1,9}")
_FLOAT = re.compile(r"[-+]?(?:[0-9]+(?:_[0-9]{3})*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)")
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "map", "seq"))}
# In double quotes, the \n of "C:\data\new.csv" would become a line break.
_QUOTED_PATH = re.compile(r'(?<![^\s\[{,:])"((?:[A-Za-z]:|\\|[^"\'\\\n]*)(?:\\[^"\'\\\n]+)+)"')
_PATH_LIKE = re.compile(r"^[A-Za-z]:\\|^\.{1,2}\\|\.[A-Za-z*][A-Za-z0-9]{0,6}$")
_SURROGATE_PAIR = re.compile(r"\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}")  # JSON has them and YAML does not
_CODE_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_TYPOGRAPHIC_QUOTES = re.compile("[\u201c\u201e\u2018](.*)[\u201d\u201c\u2019]")


def read_yaml(path: Path) -> dict[str, Any]:
    """Read a YAML or JSON file whose top level is a mapping."""
    note_sources([path])
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 10**6} MB")
    text, encoding = decode(data, str(path))
    if not encoding.startswith(("utf", "cp1252")):  # a guess could garble the names in every result
        line = next(number for number, line in enumerate(text.split("\n"), 1) if not line.isascii())
        raise InputError(
            f"{path}, line {line}: is in a code page that cannot be told for sure; save it as UTF-8"
        )
    document = _parse(_CODE_FENCE.sub("", text), str(path))
    if document is None:
        raise InputError(f"{path}: is empty")
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected lines of `key: value`, found {_describe(document)}")
    return document


def parse_yaml_value(text: str) -> Any:
    """Read the value of `--set a.b=value`. Only brackets and quotes have a meaning; the rest is a scalar."""
    text = text.strip()
    return _parse(text, repr(text[:60])) if text.startswith(("[", "{", '"', "'")) else _plain_scalar(text)


def _describe(value: Any) -> str:
    return "a list" if isinstance(value, list) else f"the text {str(value)[:40]!r}"


def _plain_scalar(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    quoted = _TYPOGRAPHIC_QUOTES.fullmatch(text)
    return quoted[1] if quoted else text


def _keep_backslashes(match: re.Match[str]) -> str:
    """Single-quote a Windows path, unless its only backslashes are JSON's escapes of a letter or slash."""
    unescaped = re.sub(r"\\u[0-9a-fA-F]{4}|\\x[0-9A-F]{2}|\\/", "", match[1])
    return f"'{match[1]}'" if "\\" in unescaped and _PATH_LIKE.search(match[1]) else match[0]


def _parse(text: str, name: str) -> Any:
    if "\\" in text:
        text = _QUOTED_PATH.sub(_keep_backslashes, text)
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    # Text pasted from a page or a mail is indented with no-break spaces, and JSON often with tabs.
    text = text.replace("\xa0", " ")
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")
    builder = _Builder(name)
    try:
        for event in yaml.parse(text, _LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, name)) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(text.find(chr(error.character)), 0)) + 1
        raise InputError(f"{name}, line {line}: holds the control character {error.character:#x}") from None
    return builder.document


def _syntax_message(error: yaml.MarkedYAMLError, text: str, name: str) -> str:
    lines = text.split("\n")
    number = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    line, problem = lines[number], error.problem or "is not valid YAML"
    if error.context_mark and error.context_mark.line != number:
        problem += f" {error.context} that starts on line {error.context_mark.line + 1}"
    if re.match(r" *\t", line):
        problem = "is indented with a tab; use spaces"
    elif "escape" in problem or "hexd" in problem:
        problem = "a backslash in double quotes starts an escape; use single quotes or forward slashes"
    elif "nesting depth" in problem:
        problem = f"is nested deeper than the limit of {MAX_DEPTH} levels"
    elif "mapping values" in problem:
        problem += "; check the indentation, and put text that holds ': ' in quotes"
    elif re.search(r"[:,\[]\s+[*%@`]", line):
        problem += "; put text that starts with *, %, @ or ` in quotes"
    return f"{name}, line {number + 1}: {problem}"


@dataclass
class _Open:
    """A list or mapping whose end has not been read yet."""

    value: Any
    anchor: str | None
    values_before: int
    key: str | None = None
    key_lines: dict[str, int] | None = None


class _Builder:
    """Builds one document from the parser's events."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.document: Any = None
        self.line = self.values = self.aliases = 0
        self.open: list[_Open] = []
        self.anchors: dict[str, tuple[Any, int]] = {}

    def take(self, event: Any) -> None:
        self.line = event.start_mark.line + 1
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            raise self._error(f"the tag {event.tag!r} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            self._scalar(event)
        elif isinstance(event, yaml.AliasEvent):
            self._alias(str(event.anchor))
        elif isinstance(event, yaml.CollectionStartEvent):
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            self.open.append(_Open({} if is_mapping else [], event.anchor, self.values, key_lines={}))
            self._check_depth(len(self.open))
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = self.open.pop()
            if closed.anchor:
                self.anchors[closed.anchor] = closed.value, self.values - closed.values_before
            self._place(closed.value)

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {problem}")

    def _check_depth(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self._error(f"is nested deeper than the limit of {MAX_DEPTH} levels")

    def _expects_key(self) -> bool:
        return bool(self.open) and isinstance(self.open[-1].value, dict) and self.open[-1].key is None

    def _scalar(self, event: yaml.ScalarEvent) -> None:
        is_text = bool(event.style) or (event.tag or "").endswith(":str") or self._expects_key()
        value = event.value if is_text else _plain_scalar(event.value)
        if event.anchor:
            self.anchors[event.anchor] = value, 0
        self._place(value)

    def _alias(self, anchor: str) -> None:
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            raise self._error(f"has more than the limit of {MAX_ALIASES:,} aliases")
        if anchor not in self.anchors:
            raise self._error(
                f"the alias *{anchor} has no finished anchor before it; if it is text, quote it"
            )
        value, size = self.anchors[anchor]
        self._count(size)
        self._place(self._copy(value, len(self.open)))

    def _copy(self, value: Any, depth: int) -> Any:
        """An alias is a copy, so that `--set` on one unit leaves its twins alone."""
        if not isinstance(value, dict | list):
            return value
        self._check_depth(depth + 1)
        if isinstance(value, list):
            return [self._copy(item, depth + 1) for item in value]
        return {key: self._copy(item, depth + 1) for key, item in value.items()}

    def _count(self, values: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise self._error(f"has more than the limit of {MAX_VALUES:,} values, with aliases expanded")

    def _place(self, value: Any) -> None:
        self._count(1)
        if not self.open:
            if self.document is not None and value is not None:
                raise self._error("holds a second document; remove the `---` between the two")
            self.document = self.document if value is None else value
        elif isinstance(self.open[-1].value, list):
            self.open[-1].value.append(value)
        elif self._expects_key():
            self._start_entry(self.open[-1], value)
        else:
            self._finish_entry(self.open[-1], value)

    def _start_entry(self, mapping: _Open, key: Any) -> None:
        if isinstance(key, dict | list):
            raise self._error("a key must be text, not a list or a mapping")
        mapping.key = str(key)
        assert mapping.key_lines is not None
        if mapping.key in mapping.key_lines and mapping.key != "<<":
            first = mapping.key_lines[mapping.key]
            raise self._error(f"duplicate key {mapping.key!r}, first given on line {first}")
        mapping.key_lines[mapping.key] = self.line

    def _finish_entry(self, mapping: _Open, value: Any) -> None:
        key, mapping.key = mapping.key, None
        if key != "<<":
            mapping.value[key] = value
            return
        for merged in value if isinstance(value, list) else [value]:
            if not isinstance(merged, dict):
                raise self._error("`<<` merges a mapping, or a list of mappings")
            for merged_key, item in merged.items():
                mapping.value.setdefault(merged_key, item)
