"""The case file as a JSON Schema, for editors and the reference page."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from hotstart.case.schema import CaseSpec
from hotstart_models.spec import format_minutes


class _AsTyped(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def case_json_schema() -> dict[str, Any]:
    schema = CaseSpec.model_json_schema(schema_generator=_AsTyped)
    for section in schema["$defs"].values():
        for key, field in section["properties"].items():
            if field.get("format") == "duration-text" and isinstance(
                default := field.get("default"), int | float
            ):
                field["default"] = f"{default:g}s" if key == "time_limit" else format_minutes(int(default))
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "Hotstart case"}
