"""JSON and XML -> one kind of tree, in which every value is text."""

import json
import re
from collections import Counter
from io import StringIO
from xml.etree.ElementTree import Element, ParseError

from hotstart.errors import InputError
from hotstart.io.formats import limits

Tree = str | list["Tree"] | dict[str, "Tree"]

_NOT_BLANK = re.compile(r"\S")


def parse_json(text: str, source: str) -> Tree:
    """Several documents in a row, as in JSON Lines, are a list."""
    values = sum(map(text.count, ",[{"))
    limits.check(source, values, limits.MAX_DOCUMENT_VALUES, "values")
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)
    documents, position = [], len(text) - len(text.lstrip())
    try:
        while position < len(text):
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
            position = more.start() if (more := _NOT_BLANK.search(text, position)) else len(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: is not valid JSON ({error.msg})") from None
    except KeyError as error:
        raise InputError(f"{source}: has the key {error.args[0][:60]!r} twice in one object") from None
    except RecursionError:
        limits.check(source, limits.MAX_LEVELS + 1, limits.MAX_LEVELS, "levels")
    return _as_text(documents[0] if len(documents) == 1 else documents, source, 1)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise KeyError(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return found


def _as_text(value: object, source: str, level: int) -> Tree:
    if isinstance(value, dict | list):
        limits.check(source, level, limits.MAX_LEVELS, "levels")
    if isinstance(value, dict):
        return {_encodable(key): _as_text(item, source, level + 1) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_text(item, source, level + 1) for item in value]
    return _encodable(value) if isinstance(value, str) else "" if value is None else str(value).lower()


def _encodable(text: str) -> str:
    """JSON can escape half of a surrogate pair, which is no character."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def parse_xml(text: str, source: str) -> Tree:
    """Attributes count as children, and namespaces are dropped. No entity is ever resolved."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    limits.check(source, text.count("<") + text.count("="), limits.MAX_DOCUMENT_VALUES, "tags and attributes")
    stripped = text.lstrip()
    open_elements: list[dict[str, Tree]] = [{}]
    try:
        for event, element in iterparse(StringIO(stripped), ("start", "end")):
            if event == "start":
                limits.check(source, len(open_elements), limits.MAX_LEVELS, "levels")
                open_elements.append({})
            else:
                content = _content(element, open_elements.pop())
                _add(open_elements[-1], _local(element.tag), content)
                element.clear()
    except DefusedXmlException:
        raise InputError(f"{source}: declares XML entities, which are never resolved; remove them") from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(stripped))
        raise InputError(f"{source}, line {line}: is not valid XML ({str(error).split(':')[0]})") from None
    return next(iter(open_elements[0].values()))


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _content(element: Element, children: dict[str, Tree]) -> Tree:
    """The empty key holds the text of an element that has attributes too."""
    text = (element.text or "").strip()
    if not children and not element.attrib:
        return text
    attributes: dict[str, Tree] = {_local(key): value for key, value in element.attrib.items()}
    return ({"": text} if text else {}) | attributes | children


def _add(parent: dict[str, Tree], tag: str, child: Tree) -> None:
    if tag not in parent:
        parent[tag] = child
    elif isinstance(siblings := parent[tag], list):
        siblings.append(child)
    else:
        parent[tag] = [siblings, child]
