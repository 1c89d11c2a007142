"""`hotstart export`."""

from pathlib import Path
from typing import Annotated

import typer

from hotstart.cli.options import ForceOption, UnitsOption


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE.h5", help="A run, a comparison or a study.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .csv, .xlsx or .parquet file.")],
    force: ForceOption = False,
    units: UnitsOption = "metric",
) -> None:
    """Write a table with one row a step; a workbook also has the accounts and key figures."""
    from hotstart.io.writing import refuse_inputs
    from hotstart.studies.any_file import open_any

    refuse_inputs(output, [path])
    open_any(path).export(output, force=force, units=units)
    print(f"Wrote {output}")
