"""The options of the commands that read a user's table."""

import json
from typing import Annotated

import typer

from hotstart.errors import InputError

Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...", help="CSV, text, a workbook, Parquet, JSON, XML, EPW or zip; or a pattern."
    ),
]
Where = Annotated[
    list[str] | None, typer.Option(metavar="COL=VALUE", help="Keep the rows with this value. Repeatable.")
]
Sheets = Annotated[list[str] | None, typer.Option(help="A sheet, or a file in a zip. Repeatable.")]
Decimal = Annotated[
    str | None, typer.Option(metavar=".|,", help="The decimal mark, if the file does not tell.")
]
Step = Annotated[str | None, typer.Option(help="The length of a row, if the file does not tell.")]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order in a date such as 01/02/24.")
]
Encoding = Annotated[str | None, typer.Option(help="A code page such as cp1250.")]


def parse_where(conditions: list[str] | None) -> dict[str, str | list[str]]:
    """Values given for the same column are alternatives."""
    values: dict[str, list[str]] = {}
    for condition in conditions or ():
        column, equals, value = condition.partition("=")
        if not equals or not column.strip():
            raise InputError(f"--where {condition!r}: expected COL=VALUE, such as --where Zone=DK1")
        values.setdefault(column.strip(), []).append(value.strip())
    return {column: found[0] if len(found) == 1 else found for column, found in values.items()}


def show(result: dict[str, object] | list[str]) -> None:
    """Print an object as JSON, or lines as they are."""
    print(json.dumps(result, indent=2) if isinstance(result, dict) else "\n".join(map(printable, result)))


def printable(line: str) -> str:
    """Control characters from a file would otherwise act on the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
