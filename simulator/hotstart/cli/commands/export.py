"""`hotstart export`."""

from pathlib import Path
from typing import Annotated

import typer

from hotstart.cli.options import ForceOption, RunArgument


def command(
    path: RunArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .csv, .xlsx or .parquet file.")],
    force: ForceOption = False,
) -> None:
    """Write a run as a table with one row a step."""
    from hotstart.results.results import open_results

    open_results(path).export(output, force=force)
    print(f"Wrote {output}")
