"""Running one job of a study, wherever its worker is."""

import io

import h5py

from hotstart.errors import HotstartError
from hotstart.results.hdf5 import write_run_group
from hotstart.results.results import Results, run_data
from hotstart.simulation.api import simulate_quietly
from hotstart.studies.outcome import BASE_CASE, Job, Outcome
from hotstart.studies.plan import StudyPlan


def run_job(plan: StudyPlan, job: Job) -> Outcome:
    """Whatever goes wrong is recorded, so that one scenario cannot end a study."""
    try:
        results = Results(simulate_quietly(plan.case_of(job)))
        return _outcome(job, results, plan.keep_series and job.scenario != BASE_CASE)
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
