"""`hotstart init`."""

from pathlib import Path
from typing import Annotated

import typer

from hotstart.cli.options import ForceOption


def command(
    name: Annotated[str, typer.Argument(help="A bundled case, such as merchant-ccgt.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copy.")] = Path(),
    force: ForceOption = False,
) -> None:
    """Copy a bundled case into a folder, as the start of your own."""
    from hotstart.io.bundled import init_case

    path = init_case(name, folder, force=force)
    print(f"Wrote {path}. Edit it, then: hotstart run {path}")
