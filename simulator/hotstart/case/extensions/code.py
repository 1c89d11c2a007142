"""A user's code as a digest for the fingerprint, and as bytes for a worker."""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np
from pydantic import BaseModel

_PLAIN = (str, bytes, int, float, complex, type(None))


def code_digest(spec: type) -> str:
    """Changes with the class, and with the user's functions, classes and constants that its code names.

    It reads compiled code, since a class from a notebook has no source to read.
    """
    return hashlib.sha256("\n".join(_Walk([spec]).lines).encode()).hexdigest()


def pickled(value: object, specs: Iterable[type]) -> bytes:
    """For a worker, which has the installed packages but not the user's script, notebook or loose modules."""
    import cloudpickle

    loose = {sys.modules[name] for name in _Walk(specs).modules if _is_loose(name)}
    added = [m for m in loose if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _is_loose(module_name: str) -> bool:
    """Whether a module is the user's own, rather than Python's, Hotstart's or an installed package's."""
    package = module_name.partition(".")[0]
    if package in (*sys.stdlib_module_names, "hotstart", "hotstart_models") or module_name not in sys.modules:
        return False
    file = vars(sys.modules[module_name]).get("__file__") or ""
    return not {"site-packages", "dist-packages"} & set(Path(file).parts)


class _Walk:
    """Follows the user's code from some classes, as far as Python's, Hotstart's and other packages'."""

    def __init__(self, specs: Iterable[type]) -> None:
        roots = list(specs)
        self._packages = {spec.__module__.partition(".")[0] for spec in roots}
        self._seen: set[int] = set()
        self.modules: set[str] = set()
        self.lines = [line for spec in roots for line in self._describe(spec)]

    def _is_users(self, module_name: str) -> bool:
        return module_name.partition(".")[0] in self._packages or _is_loose(module_name)

    def _describe(self, value: object, names: Iterable[str] = ()) -> Iterator[str]:
        if isinstance(value, _PLAIN):
            yield repr(value)
        elif isinstance(value, np.ndarray):
            yield hashlib.sha256(repr(value.tolist()).encode()).hexdigest()
        elif isinstance(value, staticmethod | classmethod):
            yield from self._describe(value.__func__)
        elif isinstance(value, property | cached_property):
            yield from self._describe(value.fget if isinstance(value, property) else value.func)
        elif isinstance(value, set | frozenset):
            yield from sorted(line for item in value for line in self._describe(item))
        elif isinstance(value, tuple):
            yield from (line for item in value for line in self._describe(item))
        elif isinstance(value, CodeType):
            yield from self._describe((value.co_code, value.co_names, value.co_consts))
        elif isinstance(value, ModuleType):
            if self._is_users(value.__name__):
                self.modules.add(value.__name__)
                yield from self._describe(tuple(vars(value).get(name) for name in names))
        elif id(value) not in self._seen:
            self._seen.add(id(value))
            yield from self._describe_once(value)

    def _describe_once(self, value: object) -> Iterator[str]:
        if isinstance(value, list | dict):
            yield from self._describe(tuple(value.items() if isinstance(value, dict) else value))
        elif isinstance(value, FunctionType) and self._is_users(value.__module__ or ""):
            self.modules.add(value.__module__)
            yield from self._describe((value.__code__, value.__defaults__, value.__kwdefaults__))
            yield from self._describe(tuple(cell.cell_contents for cell in value.__closure__ or ()))
            names = sorted(_names_in(value.__code__))
            for name in names:
                yield from self._describe(value.__globals__.get(name), names)
        elif isinstance(value, type) and self._is_users(value.__module__):
            self.modules.add(value.__module__)
            own = [
                (n, v)
                for n, v in vars(value).items()
                if not n.startswith(("__", "_abc", "model_")) or n == "__init__"
            ]
            yield from self._describe(
                (*(base.__name__ for base in value.__bases__), *value.__bases__, *sorted(own))
            )
            if issubclass(value, BaseModel):
                yield from self._describe(
                    tuple((n, field.default) for n, field in value.model_fields.items())
                )


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(
        *(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    )
