"""What `hotstart export` writes of a run, a comparison or a study: tables by name, the most detailed last."""

import pandas as pd

from hotstart.results.export import run_tables
from hotstart.results.results import Results, run_data
from hotstart.studies.any_file import AnyResults
from hotstart.studies.study import Study


def tables_of(source: AnyResults) -> dict[str, pd.DataFrame]:
    if isinstance(source, Results):
        return run_tables(run_data(source))
    if not isinstance(source, Study):
        by_policy = {policy: run_tables(run_data(results)) for policy, results in source.results.items()}
        return {
            name: pd.concat(
                {p: tables[name] for p, tables in by_policy.items()}, names=["policy", None]
            ).reset_index(0)
            for name in next(iter(by_policy.values()))
        }
    differences = source.differences.reset_index()
    return {
        "summary": source.statistics.reset_index(),
        **({"differences": differences} if len(differences) else {}),
        "monthly": source.monthly.reset_index().astype({"month": str}),
        "runs": source.totals.reset_index(),
    }
