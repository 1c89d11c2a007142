"""Which files were read, so that no output replaces one of them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_noted: ContextVar[list[Path] | None] = ContextVar("sources", default=None)


def note_sources(paths: Iterable[Path]) -> None:
    """Readers call this with the files that they are about to open."""
    if (noted := _noted.get()) is not None:
        noted.extend(path.resolve() for path in paths)


@contextmanager
def collecting_sources() -> Iterator[list[Path]]:
    """A list that gains every file read within the block."""
    noted: list[Path] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)
        note_sources(noted)
