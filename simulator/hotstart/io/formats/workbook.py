"""xlsx, xls, ods, Parquet, and the HTML tables that some sites name .xls -> sheets of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from html.parser import HTMLParser

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hotstart.errors import InputError
from hotstart.io.formats import limits
from hotstart.io.formats.sheet import Format, Sheet, to_columns, trim

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_THREE_DECIMALS = r"^(-?\d{1,3}\.\d{3})$"
_PAGE_MB = 30


def read_workbook(data: bytes, source: str, wanted: Callable[[str, bool], bool]) -> Iterator[Sheet]:
    """The sheets for which `wanted(name, is_visible)` holds."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in workbook.sheets_metadata:
            is_visible = about.visible == SheetVisibleEnum.Visible
            if about.typ != SheetTypeEnum.WorkSheet or not wanted(about.name, is_visible):
                continue
            name, sheet = f"{source}, sheet {about.name}", workbook.get_sheet_by_name(about.name)
            limits.check_shape(name, sheet.height, sheet.width, limits.MAX_SHEET_CELLS)
            rows = ([c if type(c) is str else _cell_text(c) for c in row] for row in sheet.to_python())
            columns, widths = to_columns(rows, name)
            first_row = (sheet.start or (0, 0))[0] + 1
            yield Sheet(name, Format("workbook"), columns, first_row + np.arange(len(widths)))
    except (InputError, KeyboardInterrupt, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        raise InputError(f"{source}: cannot be read as a workbook ({error})") from None


def check_extent(archive: zipfile.ZipFile, source: str) -> None:
    """Refuse a stray cell far from the rest, for which the reader would allocate the whole rectangle."""
    for member in archive.namelist():
        if not re.search(r"worksheets/[^/]+\.xml$", member):
            continue
        rows = columns = 0
        with archive.open(member) as stream:
            tail = b""
            while chunk := stream.read(4 * limits.MB):
                if cells := _FILLED_CELL.findall(tail + chunk):
                    rows = max(rows, int(cells[-1][1]))
                    columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
                    limits.check_shape(source, rows, columns, limits.MAX_SHEET_CELLS)
                tail = chunk[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.2340 cannot mean 1,234
    if isinstance(cell, datetime) and cell.year <= 1900:  # how a spreadsheet holds 24:00
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return str(cell)


def read_parquet(data: bytes, source: str) -> Sheet:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        limits.check_shape(source, about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check(source, unpacked / limits.MB, limits.MAX_UNPACKED_MB, "MB unpacked")
        # Repeated text is stored once, so its size is known only from the counts.
        texts = [field.name for field in file.schema_arrow if _is_text(field.type)]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read(use_threads=False)
        unpacked = sum(_spelt_out_bytes(chunk) for column in table.columns for chunk in column.chunks)
        limits.check(source, unpacked / limits.MB, limits.MAX_UNPACKED_MB, "MB unpacked")
        columns = [
            pa.concat_arrays([pa.array([name], pa.string()), _column_text(column.combine_chunks())])
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not pa.types.is_nested(column.type)
            and not (name.startswith("__index_level") and pa.types.is_integer(column.type))
        ]
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source}: cannot be read as Parquet ({error})") from None
    return Sheet(source, Format("Parquet"), columns, np.arange(table.num_rows + 1))


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def _spelt_out_bytes(chunk: pa.Array) -> int:
    if pa.types.is_dictionary(chunk.type) and _is_text(chunk.type.value_type):
        return pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    return chunk.nbytes


def _column_text(column: pa.Array) -> pa.Array:
    text = column.cast(pa.string()).fill_null("")
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return pc.replace_substring_regex(text, _THREE_DECIMALS, r"\10")
    return trim(text)


class _TableParser(HTMLParser):
    """Collects the rows of each table, in HTML or in the XML spreadsheet format of 2003."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self.cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1].append([])
        if tag in ("table", "tr", "row"):
            self.cell = None
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1]:
            row = self.tables[-1][-1]
            counts = {key: min(int(n), limits.MAX_COLUMNS) for key, n in attrs if n and n[:9].isdecimal()}
            row.extend([""] * (counts.get("ss:index", 0) - 1 - len(row)))
            self.cell = len(row)
            row.extend([""] * max(1, counts.get("colspan", 1) + counts.get("ss:mergeacross", 0)))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "table"):
            self.cell = None

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.tables[-1][-1][self.cell] += data


def read_markup(text: str, source: str, encoding: str) -> Iterator[Sheet]:
    limits.check(source, len(text) / limits.MB, _PAGE_MB, "MB of HTML or XML")
    parser = _TableParser()
    parser.feed(text)
    if not any(parser.tables):
        raise InputError(f"{source}: is HTML or XML with no table in it; download the data as CSV or xlsx")
    for rows in parser.tables:
        columns, widths = to_columns(rows, source)
        yield Sheet(source, Format("HTML", encoding), columns, np.arange(1, len(widths) + 1))
