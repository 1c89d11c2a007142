"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, or the name of a bundled case.")
]
RunArgument = Annotated[Path, typer.Argument(metavar="RUN.h5", help="A results file.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the case, such as horizon.advance=24h."),
]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace an existing file.")]
ResumeOption = Annotated[bool, typer.Option("--resume", help="Continue where an earlier attempt stopped.")]
UnitsOption = Annotated[
    Literal["metric", "us"],
    typer.Option(help="us gives fuel and heat in MMBtu, and emissions in lb and short tons."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
