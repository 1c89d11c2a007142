"""Tries a user's own kind of unit or rule on small seeded cases, against the properties that every kind has."""

import pickle
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from hotstart.case.assembly import make_system
from hotstart.case.case import Case
from hotstart.case.loading import load_case
from hotstart.case.overrides import plain
from hotstart.studies.properties.checks import disagreements
from hotstart.studies.properties.variants import Keys
from hotstart_models.units.base import Unit

_STEPS = 6
_BACKUP, _COOLER = "conformance boiler", "conformance cooler"


def check_conformance(keys: Mapping[str, Any], *, cases: int = 8, seed: int = 0) -> list[str]:
    """Test your own kinds on a few small cases, and say what disagrees. An empty list is a pass.

    `keys` are the parts of a case that use them, such as `units`, `rules` and `fuels`, with numbers in place of
    series. Times, prices, any heat demand, copies and outages are drawn from `seed`.
    """
    own, found = plain(keys), list[str]()
    for number in range(cases):
        drawn = _drawn(own, np.random.default_rng([seed, number]))
        if number == 0:
            found += _travel_problems(load_case(drawn))
        found += [f"case {number}: {disagreement}" for disagreement in disagreements(drawn)]
    return found


def _drawn(own: Keys, rng: np.random.Generator) -> Keys:
    step_minutes = int(rng.choice([30, 60]))
    stamps = [str(np.datetime64("2025-01-06T00:00") + step * step_minutes) for step in range(_STEPS + 1)]
    keys = {
        "time": {"start": stamps[0], "end": stamps[-1], "step": f"{step_minutes}min"},
        "horizon": {"length": f"{rng.integers(2, 4) * step_minutes}min"},
        "solver": {"gap": 0},
        "market": {"price_per_mwh": "spot"},
    } | plain(own)
    # Scattered, so that no two plans tie.
    prices = rng.choice([-20, 10, 40, 80, 300], _STEPS) + rng.uniform(0, 5, _STEPS).round(2)
    keys["series"] = {"spot": {"values": prices.tolist()}} | keys.get("series", {})
    system = make_system(load_case(keys))
    if ("heat", None) in system.places and "demand" not in own:
        keys["demand"] = {"heat_mw": float(rng.choice([5, 20, 100]))}
        keys["units"] |= {
            _BACKUP: {"kind": "boiler", "max_mw": 100, "cost_per_mwh": 70},
            _COOLER: {"kind": "cooler"},
        }
    unit = system.units[rng.integers(len(system.units))]
    if "count" not in keys["units"][unit.name] and rng.random() < 0.4:
        keys["units"][unit.name]["count"] = 2
    spell = {"start": stamps[rng.integers(1, _STEPS)], "duration": f"{step_minutes}min"}
    return {"outages": _outages(unit, spell, rng)} | keys


def _outages(unit: Unit, spell: Keys, rng: np.random.Generator) -> Keys:
    kind = rng.choice(["", "", "maintenance", "trips" if unit.outage_members() else "maintenance"])
    return {unit.name: {str(kind): [spell]}} if kind else {}


def _travel_problems(case: Case) -> Iterator[str]:
    """The case must reach a worker, and the state a checkpoint."""
    try:
        pickle.dumps(case)
    except Exception as error:  # whatever the user's code holds on to may raise anything
        yield f"reaches_workers: {error}"
    for key, state in make_system(case).initial_state().parts.items():
        try:
            adapter = TypeAdapter(type(state))
            is_kept = adapter.validate_json(adapter.dump_json(state)) == state
        except (TypeError, ValueError):
            is_kept = False
        if not is_kept:
            yield f"state_is_stored: the state of {key} does not survive a checkpoint; use an annotated NamedTuple"
