"""Runs that finished since the study file was written: a folder beside it, with one line a run."""

import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hotstart.io.writing import failing_as, flush, replacing
from hotstart.studies.outcome import Job, Outcome


class StudyJournal:
    """It has the format version of its study file.

    Each line and each file of series names its `study`, and those of another are passed over. Release 0.1 named none.
    """

    def __init__(self, output: Path, study: str) -> None:
        self.folder = output.with_name(output.name + ".partial")
        self._study, self._lines = study, self.folder / "runs.jsonl"

    def append(self, outcome: Outcome) -> None:
        entry = {
            "study": self._study,
            "job": outcome.job,
            "summary": outcome.summary,
            "months": outcome.months,
            "quantities": outcome.quantities,
            "monthly": outcome.monthly.tolist(),
            "error": outcome.error,
        }
        with failing_as(self._lines):
            self.folder.mkdir(exist_ok=True)
            if outcome.series is not None:
                with replacing(self._series_path(outcome.job, self._study), keep=False) as path:
                    path.write_bytes(outcome.series)
            with self._lines.open("a", encoding="ascii") as file:
                file.write(json.dumps(entry) + "\n")
                file.flush()
                flush(file.fileno())

    def outcomes(self) -> Iterator[Outcome]:
        return (outcome for study, outcome in self._entries() if study in (self._study, None))

    def series_file(self, job: Job) -> Path | None:
        path = self._series_path(job, None if job in self._unnamed_jobs else self._study)
        return path if path.is_file() else None

    def remove(self) -> None:
        """Delete the journal, and its folder unless someone put other files there."""
        for path in [self._lines, *self.folder.glob("run-*-*.h5"), *self.folder.glob(".*-run-*-*.h5")]:
            path.unlink(missing_ok=True)
        if self.folder.is_dir() and not any(self.folder.iterdir()):
            self.folder.rmdir()

    @cached_property
    def _unnamed_jobs(self) -> set[Job]:
        return {outcome.job for study, outcome in self._entries() if study is None}

    def _series_path(self, job: Job, study: str | None) -> Path:
        return self.folder / f"run-{job.scenario}-{job.variant}{f'-{study}' if study else ''}.h5"

    def _entries(self) -> Iterator[tuple[str | None, Outcome]]:
        """A line that a kill cut short is passed over, and its run is then done again."""
        try:
            file = self._lines.open("rb")
        except (FileNotFoundError, NotADirectoryError):
            return
        with file:
            for line in file:
                try:
                    entry: dict[str, Any] = dict(json.loads(line))
                    study = entry.pop("study", None)
                    entry |= {"job": Job(*map(int, entry["job"])), "monthly": np.array(entry["monthly"])}
                    yield study, Outcome(**entry)
                except (ValueError, KeyError, TypeError):
                    continue
