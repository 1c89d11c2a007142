"""`hotstart export`."""

from pathlib import Path
from typing import Annotated

import typer

from hotstart.cli.options import ForceOption


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE.h5", help="A run, a comparison or a study.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .csv, .xlsx or .parquet file.")],
    force: ForceOption = False,
) -> None:
    """Write a table with one row a step; a workbook also has the summary and the months."""
    from hotstart.results.export import write_tables
    from hotstart.studies.any_file import open_any, sources_of
    from hotstart.studies.tables import tables_of

    opened = open_any(path)
    write_tables(tables_of(opened), output, force, [path, *sources_of(opened)])
    print(f"Wrote {output}")
