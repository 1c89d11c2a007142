"""`hotstart import`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from hotstart.cli.options import ForceOption


def command(
    kind: Annotated[
        Literal["pglib-uc"], typer.Argument(metavar="FORMAT", help="The file's format: pglib-uc.")
    ],
    file: Annotated[Path, typer.Argument(help="The instance, as JSON.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The case file to write.")],
    force: ForceOption = False,
) -> None:
    """Turn a benchmark instance into a case."""
    from hotstart.case.pglib_uc import import_pglib_uc

    import_pglib_uc(file, output, force=force)
    print(f"Wrote {output} from the {kind} instance. Solve it with: hotstart run {output}")
