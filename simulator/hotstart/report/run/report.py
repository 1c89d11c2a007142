"""The report of one run, section by section."""

from hotstart.report import words
from hotstart.report.assumptions import assumptions, data_warnings
from hotstart.report.document import Document
from hotstart.report.run import money, supply, units, verdict
from hotstart.report.run.limits import limits
from hotstart.report.run.networks import networks
from hotstart.report.run.schedule import schedule
from hotstart.results.results import Results, run_data


def run_report(results: Results) -> Document:
    data, case = run_data(results), results.case
    document = Document(
        case.name,
        "Run",
        words.period(case, data.steps),
        tiles=verdict.tiles(data),
        warnings=[*verdict.warnings(data), *data_warnings(case)],
    )
    document.add("Dispatch", supply.supply(data), supply.emission_factor(data))
    document.add("Units", units.commitment_map(data), units.calendar(data), units.tables(data))
    document.add(
        "Money and emissions", money.totals(data.summary), money.by_period(data), money.month_table(results)
    )
    document.add("Duration curves", supply.durations(data))
    document.add("Limits", limits(data))
    document.add("Schedule", schedule(data))
    document.add("Networks", networks(data))
    document.add("Incidents", verdict.incidents(data))
    document.add("Assumptions", assumptions(case))
    return document
