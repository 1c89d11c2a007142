"""Runs a case against its record."""

from pathlib import Path

import pandas as pd

from hotstart.case.case import Case
from hotstart.case.loading import CaseSource, load_case
from hotstart.io.display import html_summary
from hotstart.io.problems import unknown_name
from hotstart.results.results import Results, run_data
from hotstart.run_data import Summary
from hotstart.simulation.api import simulate
from hotstart.simulation.run import Progress
from hotstart.studies.backcast.match import Match
from hotstart.studies.backcast.priced_unit import PricedUnit
from hotstart.studies.backcast.record import recorded_names, stop_minutes, with_known_stops
from hotstart.studies.backcast.score_table import score_rows


class Backcast:
    """What `backcast` returns. Every figure is over the steps that have a record."""

    def __init__(self, results: Results) -> None:
        #: The run. Its report shows the backcast.
        self.results = results
        self._matches = {name: Match(run_data(results), name) for name in recorded_names(results.case)}

    def __repr__(self) -> str:
        return f"<Backcast {self.results.case.name!r}: {', '.join(self._matches)}>"

    def _repr_html_(self) -> str:
        name, summary = next(iter(self.summary.items()))
        return html_summary(f"Backcast of {name}", {}, table=score_rows(summary))

    @property
    def summary(self) -> dict[str, Summary]:
        """The scores of each unit, as `hotstart backcast --json` prints them."""
        return {name: match.summary() for name, match in self._matches.items()}

    def steps(self, unit: str) -> pd.DataFrame:
        """Simulated and recorded output and margin, and the difference in energy by cause, a row a step."""
        return self._match(unit).steps.copy()

    def monthly(self, unit: str) -> pd.DataFrame:
        """The same by local month."""
        return self._match(unit).totals("M").rename_axis("month")

    def worst_days(self, unit: str, count: int = 10) -> pd.DataFrame:
        """The same for the days on which the margins differ most."""
        return self._match(unit).worst_days(count).rename_axis("day")

    def _match(self, unit: str) -> Match:
        if unit not in self._matches:
            raise KeyError(unknown_name("recorded unit", unit, self._matches))
        return self._matches[unit]


def backcast(
    case: Case | CaseSource,
    output: str | Path | None = None,
    *,
    stops: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Backcast:
    """Simulate a case that has `recorded`, and score the run against the record.

    Recorded stops of at least `stops`, such as `14d`, are known outages, and that unit then draws none at random.
    """
    case = case if isinstance(case, Case) else load_case(case)
    return Backcast(
        simulate(told_of_stops(case, stop_minutes(stops)), output, force=force, progress=progress)
    )


def told_of_stops(case: Case, least_minutes: float | None) -> Case:
    names = recorded_names(case)
    if least_minutes is None:
        return case
    return with_known_stops(
        case, {name: PricedUnit(case, name).record.stops(least_minutes) for name in names}
    )
