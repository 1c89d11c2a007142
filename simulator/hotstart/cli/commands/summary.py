"""`hotstart summary`."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from hotstart.cli.options import JsonOption

#: A file's summary, and what prints it in words.
Summarised = tuple[dict[str, Any], Callable[[], None]]


def _run(path: Path) -> Summarised:
    from hotstart.cli.run_summary import print_run
    from hotstart.results.hdf5 import read_run

    data = read_run(path)
    return data.summary, partial(print_run, data)


def _study(path: Path) -> Summarised:
    from hotstart.cli.study_summary import print_study
    from hotstart.studies.study import open_study

    summary = open_study(path).summary
    return summary, partial(print_study, summary)


def _comparison(path: Path) -> Summarised:
    from hotstart.cli.comparison_summary import print_comparison
    from hotstart.studies.comparison_file import open_comparison

    comparison = open_comparison(path)
    return comparison.summaries, partial(print_comparison, comparison)


_READERS = {"hotstart-run": _run, "hotstart-study": _study, "hotstart-comparison": _comparison}


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE.h5", help="A run, a study or a comparison.")],
    as_json: JsonOption = False,
) -> None:
    """Print the totals of a run, or the statistics of a study."""
    from hotstart.results.hdf5 import opening

    # Each reader checks the version of its own format.
    with opening(path, dict.fromkeys(_READERS, 2**31)) as file:
        read = _READERS[file.attrs["format"]]
    summary, print_words = read(path)
    if as_json:
        print(json.dumps(summary, indent=2))
    else:
        print_words()
