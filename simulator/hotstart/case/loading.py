"""From a case file to a Case, with all its errors reported together."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hotstart.case.approximations import approximated, approximation_problems
from hotstart.case.assembly import make_setting, make_system
from hotstart.case.case import Case
from hotstart.case.keys.time import MAX_WINDOW_STEPS
from hotstart.case.overrides import Overrides, apply_overrides
from hotstart.case.schema import CaseSpec
from hotstart.case.sections.order import SECTIONS
from hotstart.errors import InputError
from hotstart.io.bundled import find_case
from hotstart.io.problems import Location, cause_of, closest, dotted, keys_at, place_in, spec_problems
from hotstart.io.series import load_series
from hotstart.io.yaml_file import read_yaml

_MAX_PROBLEMS_SHOWN = 60
_NAMED_SECTIONS = ("units", "series", "fuels")
_STAND_INS = {"time": {"start": "2001-01-01", "end": "2001-01-02"}, "units": {}}

CaseSource = str | Path | Mapping[str, Any]


def load_case(source: CaseSource, overrides: Overrides = ()) -> Case:
    """Read and check a case, and its series.

    `source` is a file, the name of a bundled case, or the same keys as a dict (whose paths are relative to the
    working folder). `overrides` is a dict such as `{"horizon.advance": "24h"}`, or texts as `--set` takes them.
    """
    if isinstance(source, Mapping):
        label, base_dir, raw = "case", Path.cwd(), source
    else:
        path = find_case(source)
        label, base_dir, raw = str(source), path.resolve().parent, {"name": path.stem, **read_yaml(path)}
    problems: list[str] = []
    case = _build(apply_overrides(raw, overrides), base_dir, problems)
    if case is None or problems:
        raise InputError(_listed(label, list(dict.fromkeys(problems))))
    return case


def _listed(label: str, problems: list[str]) -> str:
    if len(problems) == 1:
        return f"{label}: {problems[0]}"
    more = [f"and {len(problems) - _MAX_PROBLEMS_SHOWN} more"] if len(problems) > _MAX_PROBLEMS_SHOWN else []
    return "\n  ".join([f"{label}: {len(problems)} problems", *problems[:_MAX_PROBLEMS_SHOWN], *more])


def _build(raw: dict[str, Any], base_dir: Path, problems: list[str]) -> Case | None:
    if isinstance(raw.get("format"), int) and raw["format"] > 1:
        problems.append(f"format: version {raw['format']} needs a newer Hotstart; this one reads version 1")
        return None
    raw = {key: value for key, value in raw.items() if value is not None or key not in CaseSpec.model_fields}
    for section in SECTIONS:
        raw, found = section.resolve(raw, base_dir)
        problems += found
    names = {key: list(raw[key]) if isinstance(raw.get(key), dict) else [] for key in _NAMED_SECTIONS}
    if raw.get("units") == {}:
        problems.append("units: a case needs at least one unit")
    spec = _validate_what_can_be(raw, problems)
    if spec is None:
        return None
    problems += spec_problems(spec, names["series"], names["fuels"])
    problems += [] if problems else approximation_problems(spec)
    if not problems:
        spec = approximated(spec)
        problems += [problem for section in SECTIONS for problem in section.problems(spec)]
    if _mentions_time(problems):
        return None
    try:
        return _with_data(spec, base_dir, problems)
    except InputError as error:
        problems += str(error).splitlines()
        return None


def _validate_what_can_be(raw: dict[str, Any], problems: list[str]) -> CaseSpec | None:
    """Note each invalid part and set it aside, so that the rest can still be checked."""
    for _ in range(4):
        try:
            return CaseSpec.model_validate(raw)
        except ValidationError as invalid:
            errors = [(place_in(raw, error), error) for error in invalid.errors()]
        meant = {
            place: closest(str(place[-1]), keys_at(CaseSpec, error["loc"][:-1]))
            for place, error in errors
            if error["type"] == "extra_forbidden"
        }
        misspelt = {(*place[:-1], key) for place, key in meant.items()}
        errors = [(place, e) for place, e in errors if not (e["type"] == "missing" and place in misspelt)]
        problems += [f"{dotted(place)}: {cause_of(error, CaseSpec)}" for place, error in errors]
        for place in meant:
            _remove(raw, place)
        # A section with a misspelt key is left out whole: without that key it would show false conflicts.
        for place in [p for p, _ in errors if p not in meant] + [p[:-1] for p in meant if meant[p] and p[1:]]:
            _remove(raw, place[: 2 if place[0] in _NAMED_SECTIONS else 1])
        raw = {**_STAND_INS, **raw}
        problems += (
            ["time: is missing"] if raw["time"] is _STAND_INS["time"] and not _mentions_time(problems) else []
        )
    return None


def _mentions_time(problems: list[str]) -> bool:
    return any(problem.startswith(("time.", "time:")) for problem in problems)


def _remove(raw: Any, place: Location) -> None:
    for part in place[:-1]:
        raw = raw[int(part)] if isinstance(raw, list) else raw.get(part, {})
    if isinstance(raw, dict):
        raw.pop(place[-1], None)


def _with_data(spec: CaseSpec, base_dir: Path, problems: list[str]) -> Case | None:
    loaded = load_series(spec.series, spec.time.grid(), base_dir)
    if problems:
        return None
    values = {name: series.values for name, series in loaded.items()}
    case = Case(spec, values, {name: series.filled_steps for name, series in loaded.items()})
    for section in SECTIONS:
        case = replace(case, data={**case.data, **section.load_data(case, base_dir)})
    if case.window_steps > MAX_WINDOW_STEPS:
        problems.append(f"horizon.length: is {case.window_steps:,} steps; the limit is {MAX_WINDOW_STEPS:,}")
    setting = make_setting(case)
    for name, unit in spec.units.items():
        problems += [f"units.{name}.{key}: {cause}" for key, cause in unit.series_problems(setting)]
    for key in ("max_sell_mw", "max_buy_mw"):
        if setting.actual(getattr(spec.market, key, None) or 0).min() < 0:
            problems.append(f"market.{key}: must not be negative")
    if not problems:
        system = cache(partial(make_system, case))
        problems += [problem for section in SECTIONS for problem in section.system_problems(case, system)]
    return case
