"""The case file as a JSON Schema, for editors and the reference page."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from hotstart.case.schema import CaseSpec
from hotstart_models.spec import format_minutes
from hotstart_models.thermodynamics import Datasheet

_PATH = {"type": "string"}
_PAIR = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def case_json_schema() -> dict[str, Any]:
    """What a user may type, which is more than the checked case keeps: files, datasheets and shorthands."""
    schema = CaseSpec.model_json_schema(schema_generator=_Untitled)
    sections = schema["$defs"]
    for spec, section in [(CaseSpec, schema), *((None, section) for section in sections.values())]:
        for key, field in section["properties"].items():
            _as_typed(key, field)
            if spec and "description" not in field:
                field["description"] = spec.model_fields[key].description
    sections["Datasheet"] = Datasheet.model_json_schema(schema_generator=_Untitled)
    sections |= sections["Datasheet"].pop("$defs", {})
    sections["ThermalSpec"]["properties"]["datasheet"] = {
        "$ref": "#/$defs/Datasheet",
        "description": "Gives max_mw and the fuel or CO2 keys from a few design figures.",
    }
    sections["ThermalSpec"]["anyOf"] = [
        {"required": sections["ThermalSpec"].pop("required")},
        {"required": ["datasheet"]},
    ]
    for section in sections.values():
        if "const" in section["properties"].get("kind", {}):
            section["required"] = ["kind", *section.get("required", ())]
            section["properties"]["kind"].pop("default", None)
    _also(schema["properties"]["loads"], _PATH)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "Hotstart case"}


def _as_typed(key: str, field: dict[str, Any]) -> None:
    if field.get("format") == "duration-text" and isinstance(default := field.get("default"), int | float):
        field["default"] = f"{default:g}s" if key == "time_limit" else format_minutes(int(default))
    if key == "initial" and "items" in field:
        _also(field, field["items"])
    for option in field.get("anyOf", ()):
        if option.get("items", {}).get("$ref", "").endswith("/CurvePoint"):
            _also(option["items"], _PAIR)


def _also(field: dict[str, Any], option: dict[str, Any]) -> None:
    """Let a field take another form too."""
    own = {key: field.pop(key) for key in list(field) if key not in ("description", "default")}
    field["anyOf"] = [option, own]
