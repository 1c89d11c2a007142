"""The file of a comparison: each policy's run under `runs/POLICY`, laid out as a results file is."""

from pathlib import Path
from urllib.parse import unquote

from hotstart.io.hdf5 import creating, escape, opening
from hotstart.results.hdf5 import read_run_group, write_run_group
from hotstart.results.results import Results, run_data
from hotstart.studies.compared_runs import Comparison

FORMAT, FORMAT_VERSION = "hotstart-comparison", 1


def write_comparison(path: Path, comparison: Comparison) -> None:
    with creating(path, FORMAT, FORMAT_VERSION) as file:
        runs = file.create_group("runs", track_order=True)
        for policy, results in comparison.results.items():
            write_run_group(runs.create_group(escape(policy), track_order=True), run_data(results))


def open_comparison(path: str | Path) -> Comparison:
    """Read a file that `compare` wrote."""
    with opening(Path(path), {FORMAT: FORMAT_VERSION}) as file:
        return Comparison({unquote(name): Results(read_run_group(run)) for name, run in file["runs"].items()})
