"""`hotstart summary`."""

import json

from hotstart.cli.options import JsonOption, RunArgument


def command(path: RunArgument, as_json: JsonOption = False) -> None:
    """Print the totals of a run."""
    from hotstart.cli.run_summary import print_run
    from hotstart.results.hdf5 import read_run

    data = read_run(path)
    if as_json:
        print(json.dumps(data.summary, indent=2))
    else:
        print_run(data)
