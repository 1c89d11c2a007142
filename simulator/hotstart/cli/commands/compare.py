"""`hotstart compare`."""

import json
import warnings
from pathlib import Path
from typing import Annotated

import typer

from hotstart.cli.options import CaseArgument, ForceOption, JsonOption, SetOption


def command(
    case: CaseArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="STUDY.h5", help="Store every run in this file.")
    ] = None,
    policies: Annotated[
        list[str] | None,
        typer.Option(
            "--policy", metavar="NAME", help="A policy or series to run; default all that suit the case."
        ),
    ] = None,
    settings: SetOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Run a case under each scheduling policy, and tabulate penalties and profit."""
    from hotstart.case.day_ahead import day_ahead_keys
    from hotstart.case.loading import load_case
    from hotstart.cli.comparison_summary import findings, print_comparison
    from hotstart.cli.display import progress_bar
    from hotstart.simulation.api import AuditWarning
    from hotstart.studies.comparison import compare

    loaded = load_case(case, settings or ())
    with progress_bar(loaded.name) as bar, warnings.catch_warnings(action="ignore", category=AuditWarning):
        comparison = compare(loaded, output, policies=policies or None, force=force, progress=bar)
    if as_json:
        print(json.dumps(comparison.summaries, indent=2))
    else:
        print_comparison(comparison)
        if day_ahead_keys(loaded.spec) is None and any("policy" in s for s in comparison.summaries.values()):
            print("The case has no settlement, so default terms apply; see --set settlement.penalty_per_mwh.")
        if output:
            print(f"Results are in {output}")
    if findings(comparison):
        raise typer.Exit(1)
