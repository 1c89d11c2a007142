"""Runs that finished since the study file was written: a folder beside it, with one line a run."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hotstart.io.writing import replacing
from hotstart.studies.outcome import Outcome
from hotstart.studies.plan import Job


class StudyJournal:
    """It has the format version of its study file."""

    def __init__(self, output: Path) -> None:
        self.folder = output.with_name(output.name + ".partial")
        self._lines = self.folder / "runs.jsonl"

    def series_path(self, job: Job) -> Path:
        return self.folder / f"run-{job.scenario}-{job.variant}.h5"

    def append(self, outcome: Outcome) -> None:
        self.folder.mkdir(exist_ok=True)
        if outcome.series is not None:
            with replacing(self.series_path(outcome.job)) as path:
                path.write_bytes(outcome.series)
        entry = {name: getattr(outcome, name) for name in ("job", "summary", "months", "quantities", "error")}
        with self._lines.open("a", encoding="ascii") as file:
            file.write(json.dumps(entry | {"monthly": np.asarray(outcome.monthly).tolist()}) + "\n")
            file.flush()
            os.fsync(file.fileno())

    def outcomes(self) -> Iterator[Outcome]:
        """A line that a kill cut short is passed over, and its run is then done again."""
        if not self._lines.is_file():
            return
        with self._lines.open("rb") as file:
            for line in file:
                try:
                    entry = json.loads(line)
                    yield Outcome(
                        **entry | {"job": Job(*entry["job"]), "monthly": np.array(entry["monthly"])}
                    )
                except (ValueError, KeyError, TypeError):
                    continue

    def remove(self) -> None:
        """Delete the journal, and its folder unless someone put other files there."""
        for path in [self._lines, *self.folder.glob("run-*-*.h5"), *self.folder.glob(".*-run-*-*.h5")]:
            path.unlink(missing_ok=True)
        if self.folder.is_dir() and not any(self.folder.iterdir()):
            self.folder.rmdir()
