"""Running one job of a study, wherever its worker is."""

import io
import sys
import warnings
from dataclasses import dataclass, field
from typing import Any

import h5py

from hotstart.errors import HotstartError
from hotstart.results.hdf5 import write_run_group
from hotstart.results.results import Results, run_data
from hotstart.studies.plan import Job, StudyPlan


@dataclass(slots=True)
class Outcome:
    job: Job
    #: As `hotstart summary --json` gives it; empty if the run did not finish.
    summary: dict[str, Any] = field(default_factory=dict)
    #: Figures by quantity and month (`2025-01`), packed as rows of `months` and `quantities`.
    months: tuple[str, ...] = ()
    quantities: tuple[str, ...] = ()
    monthly: Any = ()
    #: Why the run does not count, if it does not.
    error: str | None = None
    #: The whole run as an HDF5 image, until it is saved.
    series: bytes | None = None

    def share_names(self) -> None:
        """Thousands of outcomes then hold each name once."""
        self.summary = {sys.intern(key): value for key, value in self.summary.items()}
        self.months, self.quantities = (tuple(map(sys.intern, n)) for n in (self.months, self.quantities))


def run_job(plan: StudyPlan, job: Job) -> Outcome:
    """Whatever goes wrong is recorded, so that one scenario cannot end a study."""
    from hotstart.simulation.api import AuditWarning, simulate

    try:
        with warnings.catch_warnings(action="ignore", category=AuditWarning):
            return _outcome(job, simulate(plan.case_of(job)), plan.keep_series)
    except HotstartError as error:
        return Outcome(job, error=str(error))
    except Exception as error:
        return Outcome(job, error=f"{type(error).__name__}: {error}")


def _outcome(job: Job, results: Results, keep_series: bool) -> Outcome:
    monthly, findings = results.monthly, run_data(results).findings
    return Outcome(
        job,
        results.summary,
        months=tuple(map(str, monthly.index)),
        quantities=tuple(monthly.columns),
        monthly=monthly.to_numpy(float),
        error=f"the audit failed: {findings[0]}" if findings else None,
        series=_image(results) if keep_series else None,
    )


def _image(results: Results) -> bytes:
    with io.BytesIO() as image:
        with h5py.File(image, "w", track_order=True) as file:
            write_run_group(file, run_data(results))
        return image.getvalue()
