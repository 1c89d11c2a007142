"""Results with their figures in the units that are shown. The names stay metric, so charts find them as ever."""

import copy
from dataclasses import replace

import numpy as np

from hotstart.report import words
from hotstart.results.results import Results, run_data
from hotstart.run_data import Columns, RunData
from hotstart.studies.compared_runs import Comparison
from hotstart.studies.outcome import Outcome
from hotstart.studies.study import Study, study_record


def converted_run(data: RunData) -> RunData:
    shown = copy.copy(data)
    shown.system, shown.summary = converted(data.system), converted(data.summary)
    shown.sections = {
        section: {name: converted(columns) for name, columns in entries.items()}
        for section, entries in data.sections.items()
    }
    return shown


def converted_runs(source: Comparison | Study) -> Comparison | Study:
    if not isinstance(source, Study):
        return Comparison({p: Results(converted_run(run_data(run))) for p, run in source.results.items()})
    record = study_record(source)
    return Study(replace(record, outcomes={job: _outcome(o) for job, o in record.outcomes.items()}), None)


def converted(columns: Columns) -> Columns:
    return {
        name: values if values is None or (factor := words.factor(name)) == 1 else values * factor
        for name, values in columns.items()
    }


def _outcome(outcome: Outcome) -> Outcome:
    factors = np.array([words.factor(quantity) for quantity in outcome.quantities])
    return replace(outcome, summary=converted(outcome.summary), monthly=outcome.monthly * factors)
