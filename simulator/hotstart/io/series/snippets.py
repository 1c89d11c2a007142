"""Between a command's options and a case file: keys are checked as a case would, and printed as YAML."""

import json
import re
from collections.abc import Mapping

from pydantic import ValidationError

from hotstart.errors import InputError
from hotstart.io.series.spec import SeriesSpec
from hotstart.io.tables.files import Files, as_list

_PLAIN_WORD = re.compile(r"(?!(?i:true|false|null|yes|no|on|off)$)[A-Za-z][\w/.-]*")


def checked_spec(file: Files, keys: Mapping[str, object]) -> SeriesSpec:
    paths = as_list(file)
    given = {key: value for key, value in keys.items() if value is not None}
    try:
        return SeriesSpec.model_validate({"file": paths[0] if len(paths) == 1 else paths, **given})
    except ValidationError as error:
        problems = {str(item["loc"][0]) if item["loc"] else "series": item["msg"] for item in error.errors()}
        lines = (f"{key}: {message.removeprefix('Value error, ')}" for key, message in problems.items())
        raise InputError("\n".join(lines)) from None


def flow(value: object) -> str:
    """YAML on one line. Text is quoted unless it is a plain word."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, str) and _PLAIN_WORD.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())
