"""Finds every kind of unit, so that a new one needs no entry anywhere."""

import importlib
import pkgutil
from functools import cache

from hotstart_models import units
from hotstart_models.core.registry import kind_of
from hotstart_models.units.base import UnitSpec


@cache
def unit_specs() -> dict[str, type[UnitSpec]]:
    """The spec of each kind, by the value of its `kind` key."""
    specs = {}
    for module in pkgutil.walk_packages(units.__path__, f"{units.__name__}."):
        for value in vars(importlib.import_module(module.name)).values():
            is_spec = isinstance(value, type(UnitSpec)) and issubclass(value, UnitSpec)
            if is_spec and (kind := kind_of(value)):
                specs[kind] = value
    return dict(sorted(specs.items()))
