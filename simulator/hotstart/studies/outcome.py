"""One run of a study, and what came of it."""

import sys
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hotstart.run_data import Summary

#: In place of a scenario's number: the case's own series.
BASE_CASE = -1


class Job(NamedTuple):
    """Studies run and list their jobs in this order."""

    scenario: int
    variant: int


@dataclass(slots=True)
class Outcome:
    job: Job
    #: As `hotstart summary --json` gives it; empty if the run did not finish.
    summary: Summary = field(default_factory=dict)
    #: Figures by quantity and month (`2025-01`), packed as rows of `months` and `quantities`.
    months: tuple[str, ...] = ()
    quantities: tuple[str, ...] = ()
    monthly: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))
    #: Why the run does not count, if it does not.
    error: str | None = None
    #: The whole run as an HDF5 image, until it is saved.
    series: bytes | None = None

    def share_names(self) -> None:
        """Thousands of outcomes then hold each name once."""
        self.summary = {sys.intern(key): value for key, value in self.summary.items()}
        self.months, self.quantities = (tuple(map(sys.intern, n)) for n in (self.months, self.quantities))
