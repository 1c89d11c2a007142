"""Writing files so that a failure or a kill loses nothing that was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hotstart.errors import InputError


def check_writable(path: Path, force: bool) -> None:
    """Refuse now, rather than after a long run, an output that cannot or must not be written."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give the name of a file")
    if path.exists() and not force:
        raise InputError(f"{path}: exists already; choose another name, or replace it with --force")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make its folder: {error.strerror}") from None
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: its folder is not writable")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once the block has finished."""
    temporary = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
