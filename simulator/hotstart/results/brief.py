"""A run in a few lines, for a notebook."""

from collections.abc import Iterator

from hotstart.io.display import html_summary
from hotstart.results.quantities import Presentation, UnitChoice, figure_text
from hotstart.run_data import RunData, Summary

HEADLINE = {
    "profit": "Profit",
    "power_mwh": "Power generated",
    "heat_mwh": "Heat produced",
    "co2_t": "CO₂",
    "starts": "Starts",
}


def presentation_of(summary: Summary, units: UnitChoice = "metric") -> Presentation:
    return Presentation(summary.get("currency"), units)


def amount(summary: Summary, quantity: str, value: float | None) -> str:
    """A figure with its unit. Money that the case gives no name has none."""
    return figure_text(value, presentation_of(summary).unit(quantity).removeprefix("currency"))


def signed(summary: Summary, quantity: str, difference: float) -> str:
    return "+" * (difference >= 1e-4) + amount(summary, quantity, difference)


def run_html(data: RunData) -> str:
    summary, grid = data.summary, data.inputs.grid
    facts = {
        "Period": f"{grid.stamp(0)} to {grid.stamp(data.steps)}",
        **{
            name: amount(summary, q, summary[q])
            for q, name in HEADLINE.items()
            if summary[q] or q == "profit"
        },
        "Worst gap": f"{summary['worst_gap']:.3%}",
        "Audit": "failed" if data.findings else "passed",
    }
    return html_summary(f"Run of {data.inputs.name}", facts, cautions(data))


def unproven_windows(count: int) -> str:
    return f"{count:,} windows stopped at solver.time_limit, or otherwise short of the gap asked for."


def cautions(data: RunData) -> Iterator[str]:
    """What a reader must know before trusting the figures."""
    summary = data.summary
    if data.findings:
        yield f"The audit failed, so these figures may be wrong. The first finding: {data.findings[0]}"
    if unchecked := summary.get("audit_not_checked"):
        yield f"Not checked by the audit: {unchecked}."
    if not summary["complete"]:
        yield f"The run is incomplete: the figures cover {data.steps:,} of {data.inputs.grid.steps:,} steps."
    if unproven := summary["windows_at_limit"]:
        yield unproven_windows(unproven)
    for carrier in ("power", "heat", "steam"):
        if (short_mwh := summary.get(f"unserved_{carrier}_mwh", 0)) > 1e-4:
            yield f"{figure_text(short_mwh, 'MWh')} of {carrier} went unserved."
