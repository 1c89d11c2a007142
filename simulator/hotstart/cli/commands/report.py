"""`hotstart report`."""

from pathlib import Path
from typing import Annotated

import typer

from hotstart.cli.options import ForceOption, UnitsOption


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE.h5", help="A run, a comparison or a study.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE.html", help="Default: beside the results, with their name."
        ),
    ] = None,
    force: ForceOption = False,
    units: UnitsOption = "metric",
) -> None:
    """Write a report: one HTML file that works offline."""
    from hotstart.report.api import write_report

    output = output or path.parent / f"{path.stem}.html"
    write_report(path, output, force=force, units=units)
    print(f"Wrote {output}")
