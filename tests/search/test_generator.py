"""The generator draws valid cases, and every key of the schema."""

from fnmatch import fnmatchcase
from itertools import takewhile

import hotstart
from hotstart.case.json_schema import case_json_schema
from search.generator import draw_case, topic_modules

SCHEMA = case_json_schema()
SECTIONS = SCHEMA["$defs"] | {"CaseSpec": SCHEMA}


def keys_in(value, schema, section=None):
    """Each `Section.key` that a part of a case gives."""
    if "$ref" in schema:
        section = schema["$ref"].rpartition("/")[2]
        schema = SECTIONS[section]
    for option in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from keys_in(value, option)
    if isinstance(value, list) and "items" in schema:
        for item in value:
            yield from keys_in(item, schema["items"])
    if not isinstance(value, dict):
        return
    fields = schema.get("properties", {})
    if fields.get("kind", {}).get("const", value.get("kind")) != value.get("kind"):
        return
    by_name = [schema.get("additionalProperties"), *schema.get("patternProperties", {}).values()]
    for key, item in value.items():
        if key in fields:
            yield f"{section}.{key}"
        for inner in [fields[key]] if key in fields else filter(lambda s: isinstance(s, dict), by_name):
            yield from keys_in(item, inner)


def test_every_key_of_the_schema_is_drawn_or_exempt():
    keys = {f"{name}.{key}" for name, section in SECTIONS.items() for key in section.get("properties", ())}
    exempt = [pattern for module in topic_modules() for pattern in vars(module).get("NOT_DRAWN", ())]
    missing = {key for key in keys if not any(fnmatchcase(key, each) for each in exempt)}
    for seed in takewhile(lambda _: missing, range(5000)):
        missing.difference_update(keys_in(draw_case(seed), SCHEMA, "CaseSpec"))
    assert not missing, f"draw these in a module of tests/search/topics: {', '.join(sorted(missing))}"
    assert [each for each in exempt if not any(fnmatchcase(key, each) for key in keys)] == []


def test_a_seed_gives_the_same_case_each_time():
    assert draw_case(7) == draw_case(7) != draw_case(8)


def test_nearly_all_drawn_cases_are_valid():
    refusals = []
    for seed in range(100):
        try:
            hotstart.load_case(draw_case(seed))
        except hotstart.InputError as error:
            refusals.append(f"seed {seed}: {error}")
    assert len(refusals) <= 5, "\n".join(refusals)
