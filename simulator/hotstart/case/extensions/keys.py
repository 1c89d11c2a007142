"""Users' kinds within the case's schema, and what stands in for one whose code is not at hand."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Annotated, Any, NoReturn

from pydantic import Field, PrivateAttr, TypeAdapter, ValidationError, model_serializer

from hotstart.case.extensions.registering import user_kinds
from hotstart.errors import InputError
from hotstart.io.problems import suggestion
from hotstart_models.core.spec import Spec
from hotstart_models.limits.user_rule import Rule
from hotstart_models.units.base import UnitSpec
from hotstart_models.units.kinds import unit_specs

#: Where users' kinds stand in a case, and what they derive from.
PLACES: Mapping[str, type[Spec]] = {"units": UnitSpec, "rules": Rule}


class Unloaded(Spec):
    """The keys of a user's kind in a stored case. They are kept whole, but cannot be simulated."""

    kind: str
    _keys: dict[str, Any] = PrivateAttr(default_factory=dict)

    @model_serializer
    def _as_stored(self) -> dict[str, Any]:
        return self._keys

    def refuse(self) -> NoReturn:
        raise InputError(
            f"the kind {self.kind!r} is a user's own; register the code that the case was made with"
        )


class UnloadedUnit(Unloaded, UnitSpec):
    def unit(self, *_: object) -> NoReturn:
        self.refuse()


class UnloadedRule(Unloaded, Rule):
    def build(self, *_: object) -> NoReturn:
        self.refuse()


def or_users(base: type[Spec]) -> Callable[[Any, Callable[[Any], Any]], Any]:
    """A validator that takes users' kinds, and hands the rest on."""

    def validate(keys: Any, built_in: Callable[[Any], Any]) -> Any:
        kinds = user_kinds(base)
        if isinstance(keys, base):
            return keys
        kind = keys.get("kind") if isinstance(keys, dict) else None
        if isinstance(kind, str) and kind in kinds:
            union: Any = Annotated[reduce(operator.or_, kinds.values()), Field(discriminator="kind")]
            return TypeAdapter(union).validate_python(keys)
        if base is Rule or (kinds and isinstance(kind, str) and kind not in unit_specs()):
            known = [*(() if base is Rule else unit_specs()), *kinds]
            hint = (
                suggestion(str(kind), known)
                or f"; known: {', '.join(known) or 'none, as none is registered'}"
            )
            raise ValueError("needs the key kind" if kind is None else f"unknown kind {kind!r}{hint}")
        return built_in(keys)

    return validate


def with_stand_ins(raw: Any) -> Any:
    """A stored case in which each kind that its key `extensions` names, and that cannot be had, is `Unloaded`."""
    if not (isinstance(raw, dict) and isinstance(named := raw.get("extensions"), dict)):
        return raw
    return raw | {
        place: {
            name: _stand_in(keys, base) if _kind(keys) in named else keys for name, keys in raw[place].items()
        }
        for place, base in PLACES.items()
        if isinstance(raw.get(place), dict)
    }


def _kind(keys: Any) -> str:
    return str(keys.get("kind")) if isinstance(keys, dict) else ""


def _stand_in(keys: dict[str, Any], base: type[Spec]) -> Any:
    try:
        return user_kinds(base)[keys["kind"]].model_validate(keys)
    except (KeyError, ValidationError):
        unloaded = UnloadedRule if base is Rule else UnloadedUnit
        stand_in = unloaded.model_validate({key: keys[key] for key in keys if key in unloaded.model_fields})
        stand_in._keys = keys
        return stand_in


def users_specs(raw: Mapping[str, Any]) -> dict[str, type[Spec]]:
    """The registered kinds that a case file uses."""
    return {
        _kind(keys): user_kinds(base)[_kind(keys)]
        for place, base in PLACES.items()
        if isinstance(raw.get(place), dict)
        for keys in raw[place].values()
        if _kind(keys) in user_kinds(base)
    }
