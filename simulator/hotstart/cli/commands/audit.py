"""`hotstart audit`."""

import textwrap
from typing import Annotated

import typer

from hotstart.cli.options import RunArgument

ResolveOption = Annotated[
    int,
    typer.Option(
        min=0,
        metavar="N",
        help="Also solve N windows again on the plain path, to test their bounds. This repeats the run.",
    ),
]


def command(path: RunArgument, resolve: ResolveOption = 0) -> None:
    """Check every rule and total of a run again, from its file alone."""
    from hotstart.cli.run_summary import print_verdict
    from hotstart.simulation.auditing import audit_results

    report = audit_results(path, resolve=resolve)
    print(textwrap.fill(f"Checked: {', '.join(report.checked)}.", 100, subsequent_indent="  "))
    if resolve:
        print(f"Windows solved again on the plain path: {len(report.resolved_steps):,}.")
    for what in report.not_checked:
        print(f"Not checked: {what}.")
    print_verdict([str(finding) for finding in report.findings])
    if not report.passed:
        raise typer.Exit(1)
