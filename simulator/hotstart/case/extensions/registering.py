"""How a kind becomes known: by a call, or by an entry point. No file that is read has any say in it."""

import warnings
from collections.abc import Mapping
from functools import cache
from importlib.metadata import entry_points
from typing import TypeVar

from hotstart.errors import InputError
from hotstart_models.core.registry import USER_KINDS, kind_of
from hotstart_models.core.spec import Spec
from hotstart_models.limits.user_rule import Rule
from hotstart_models.units.base import UnitSpec
from hotstart_models.units.kinds import unit_specs

ENTRY_POINT_GROUP = "hotstart.kinds"

_Kind = TypeVar("_Kind", bound=type[Spec])


def register(spec: _Kind) -> _Kind:
    """Let cases use a `UnitSpec` or a `Rule` by its `kind`. A decorator; a later class replaces an earlier."""
    if not (isinstance(spec, type) and issubclass(spec, UnitSpec | Rule)):
        raise InputError(f"register: {spec!r} derives from neither UnitSpec nor Rule")
    if (kind := kind_of(spec)) is None:
        raise InputError(f'register: {spec.__name__} needs a field such as  kind: Literal["own"] = "own"')
    if kind in unit_specs():
        raise InputError(f"register: {kind!r} is a built-in kind; choose another name")
    if spec.__abstractmethods__:
        raise InputError(f"register: {spec.__name__} lacks {', '.join(sorted(spec.__abstractmethods__))}")
    USER_KINDS[kind] = spec
    return spec


@cache
def _register_installed() -> None:
    for entry_point in entry_points(group=ENTRY_POINT_GROUP):
        try:
            register(entry_point.load())
        except Exception as error:  # one broken package must not stop the cases that do not use it
            warnings.warn(f"the installed kind {entry_point.name} cannot be used: {error}", stacklevel=2)


def user_kinds(base: type[Spec]) -> Mapping[str, type[Spec]]:
    """The registered kinds of unit, or of rule."""
    _register_installed()
    return {kind: spec for kind, spec in USER_KINDS.items() if issubclass(spec, base)}
