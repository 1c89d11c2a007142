"""The bytes of a file -> its sheets. The content tells the format; the name is not trusted."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from hotstart.errors import InputError
from hotstart.io.decoding import decode
from hotstart.io.tables import limits, workbook
from hotstart.io.tables.delimited import read_delimited
from hotstart.io.tables.names import listing
from hotstart.io.tables.sheet import Sheet

TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".zip", ".gz"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
    b"\x89HDF": "HDF5",
}
_MAX_NESTING = 3
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, UnicodeError)


class Unpacker:
    """Reads one file. `sheets` picks sheets of a workbook, or members of a zip, by name or pattern."""

    def __init__(self, sheets: Sequence[str], encoding: str | None) -> None:
        self.patterns, self.encoding = sheets, encoding
        self.names_seen: list[str] = []
        self.unpacked_bytes = 0

    def read(self, path: Path, source: str) -> list[Sheet]:
        try:
            limits.check(source, path.stat().st_size / limits.MB, limits.MAX_FILE_MB, "MB")
            with path.open("rb") as file:
                data = file.read(path.stat().st_size or limits.MAX_FILE_MB * limits.MB)
            sheets = list(self._open(data, source, 0, is_picked=not self.patterns))
        except OSError as error:
            raise InputError(f"{source}: {error.strerror or error}") from None
        except MemoryError:
            raise InputError(f"{source}: there is not enough memory to read it") from None
        for pattern in self.patterns:
            if self.names_seen and not any(_matches(name, pattern) for name in self.names_seen):
                raise InputError(f"{source}: has no sheet {pattern!r}; it has {listing(self.names_seen)}")
        return sheets

    def _picks(self, name: str) -> bool:
        self.names_seen.append(name)
        return any(_matches(name, pattern) for pattern in self.patterns)

    def _open(self, data: bytes, source: str, depth: int, is_picked: bool) -> Iterator[Sheet]:
        limits.check(source, depth, _MAX_NESTING, "archives inside one another")
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b")):
            try:
                yield from self._unpack(data, source, depth, is_picked)
            except _DAMAGE as error:
                raise InputError(f"{source}: is damaged or incomplete ({error})") from None
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            yield from self._workbook(data, source, is_picked)
        elif depth and not is_picked and self.names_seen:
            return
        elif data.startswith(b"PAR1"):
            yield workbook.read_parquet(data, source)
        else:
            yield from self._text(data, source)

    def _workbook(self, data: bytes, source: str, is_picked: bool) -> Iterator[Sheet]:
        return workbook.read_workbook(
            data, source, lambda name, is_visible: self._picks(name) or (is_picked and is_visible)
        )

    def _count(self, source: str, size: int) -> None:
        self.unpacked_bytes += size
        limits.check(source, self.unpacked_bytes / limits.MB, limits.MAX_UNPACKED_MB, "MB unpacked")

    def _unpack(self, data: bytes, source: str, depth: int, is_picked: bool) -> Iterator[Sheet]:
        if not data.startswith(b"PK"):
            inner = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_MB * limits.MB + 1)
            limits.check(source, len(inner) / limits.MB, limits.MAX_FILE_MB, "MB unpacked")
            self._count(source, len(inner))
            yield from self._open(inner, source, depth + 1, is_picked)
            return
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check(source, len(archive.infolist()), limits.MAX_FILES, "files")
        self._count(source, sum(member.file_size for member in archive.infolist()))
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError(f"{source}: is protected by a password; unpack it first")
        if _WORKBOOK_PARTS & set(archive.namelist()):
            workbook.check_extent(archive, source)
            yield from self._workbook(data, source, is_picked)
            return
        for member in _table_members(archive, source):
            name = f"{source}, file {member.filename}"
            limits.check(name, member.file_size / limits.MB, limits.MAX_FILE_MB, "MB unpacked")
            with archive.open(member) as stream:
                inner = stream.read(member.file_size + 1)  # never more than was declared, and counted
            yield from self._open(inner, name, depth + 1, self._picks(member.filename) or is_picked)

    def _text(self, data: bytes, source: str) -> Iterator[Sheet]:
        for mark, kind in _OTHER_FORMATS.items():
            if data.startswith(mark):
                raise InputError(f"{source}: is {kind}; give CSV, text, xlsx, xls, Parquet or zip")
        if data.startswith(b"version https://git-lfs"):
            raise InputError(f"{source}: is a Git LFS pointer, not the data; run `git lfs pull`")
        limits.check(source, max(data.count(b"\n"), data.count(b"\r")) - 1, limits.MAX_ROWS, "rows")
        text, encoding = decode(data, source, self.encoding)
        if re.match(r"\s*<[!?a-zA-Z][^>]*>(?![,;\t])", text):
            yield from workbook.read_markup(text, source, encoding)
        elif re.match(r'\s*(\[\s*)?\{\s*"', text):
            raise InputError(f"{source}: is JSON; give CSV, text, xlsx, xls, Parquet or zip")
        else:
            yield read_delimited(text, source, encoding)


def _table_members(archive: zipfile.ZipFile, source: str) -> list[zipfile.ZipInfo]:
    files = [
        member
        for member in sorted(archive.infolist(), key=lambda member: member.filename)
        if not member.is_dir() and not re.search(r"(^|/)(\.[^./]|__MACOSX|~\$)", member.filename)
    ]
    if not files:
        raise InputError(f"{source}: is an empty archive")
    return [file for file in files if PurePosixPath(file.filename).suffix.lower() in TABLE_SUFFIXES] or files


def _matches(name: str, pattern: str) -> bool:
    name, pattern = name.strip().casefold(), pattern.strip().casefold()
    return any(text == pattern or fnmatchcase(text, pattern) for text in (name, name.rpartition("/")[2]))
