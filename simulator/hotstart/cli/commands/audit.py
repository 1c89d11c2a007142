"""`hotstart audit`."""

import typer

from hotstart.cli.options import RunArgument


def command(path: RunArgument) -> None:
    """Check every rule and total of a run again, from its file alone."""
    from hotstart.cli.run_summary import print_verdict
    from hotstart.results.results import open_results

    findings = open_results(path).audit()
    print_verdict(findings)
    if findings:
        raise typer.Exit(1)
