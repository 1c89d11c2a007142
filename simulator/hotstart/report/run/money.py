"""Money and emissions, in total and by local month."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hotstart.report import drawing, words
from hotstart.report.document import Block, Chart, PageTable
from hotstart.report.drawing import Panel
from hotstart.report.run.units import named_units, unit_colours
from hotstart.results.results import Results
from hotstart.results.totals import INCOME, SPENDING
from hotstart.run_data import RunData

_PHYSICAL_ENDINGS = ("_mwh", "_t", "_kg", "_kg_per_kwh", "_hours")
_MONTHLY = ("power_mwh", "heat_mwh", "fuel_mwh", "co2_t", "gef_kg_per_kwh", "revenue", "cost", "profit")
_WHOLE_NUMBERS = {"hoverformat": ",.0f"}
_INDENT = "\N{EM SPACE}"


def _is_shown(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) > words.NOISE


def totals(summary: Mapping[str, Any]) -> Iterator[Block]:
    rows = []
    for total, endings in (("revenue", (INCOME,)), ("cost", SPENDING)):
        accounts = [key for key, value in summary.items() if key.endswith(endings) and _is_shown(value)]
        rows.append([words.label(total), words.number(summary[total])])
        rows += [[_INDENT + words.label(key), words.number(summary[key])] for key in accounts]
    if len(rows) > 2:
        rows.append(["Profit", words.number(summary["profit"])])
        sums = [position for position, (name, _) in enumerate(rows) if not name.startswith(_INDENT)]
        yield PageTable("Accounts", ["", "currency"], rows, strong_rows=sums, is_half_width=True)
    rows = [
        [words.label(key), words.number(value, key), words.unit(key) or "h"]
        for key, value in summary.items()
        if key.endswith(_PHYSICAL_ENDINGS) and _is_shown(value)
    ]
    if rows:
        yield PageTable(
            "Energy and emissions", ["", "Total", ""], rows, text_columns=(0, 2), is_half_width=True
        )


def by_period(data: RunData) -> Iterator[Block]:
    """By local month; a run within one month goes by day."""
    times = pd.DatetimeIndex(drawing.local_times(data))
    per = "month" if times.to_period("M").nunique() > 1 else "day"
    position, periods = times.to_period(per[0].upper()).factorize(sort=True)
    names = drawing.month_names(periods) if per == "month" else list(periods.strftime("%d %b"))
    x_axis, sums = drawing.period_axis(len(names)), partial(np.bincount, position)
    revenue, cost, co2_t, power_co2_t, power_mw = (
        sums(data.system[quantity]) for quantity in ("revenue", "cost", "co2_t", "power_co2_t", "power_mw")
    )
    if drawing.is_felt([revenue, cost]):
        traces = [
            drawing.bars("Revenue", names, revenue, drawing.PALE),
            drawing.bars("Cost", names, cost, drawing.GREY),
            drawing.line("Profit", names, revenue - cost, drawing.INK) | {"mode": "lines+markers"},
        ]
        figure = drawing.figure(x_axis, Panel("Money (currency)", traces, 296, _WHOLE_NUMBERS))
        yield Chart("money", f"Money by {per}", figure, is_half_width=True)
    if drawing.is_felt(co2_t):
        factors = power_co2_t / np.where(power_mw > words.NOISE, power_mw * data.case.grid.step_h, np.nan)
        factor = drawing.line("Emission factor", names, factors, drawing.INK)
        factor |= {"mode": "lines+markers", "showlegend": False}
        factor_axis = {"range": [0, 1.3 * float(np.nan_to_num(factors).max())]}
        panels = (
            Panel("CO₂ (t)", list(_co2_bars(data, names, sums)), 190, _WHOLE_NUMBERS),
            Panel("Factor<br>(kg/kWh)", [factor] if drawing.is_felt(factors) else [], 80, factor_axis),
        )
        figure = drawing.figure(x_axis, *panels, barmode="relative", showlegend=True)
        yield Chart("emissions", f"Emissions by {per}", figure, is_half_width=True)


def _co2_bars(data: RunData, names: list[str], sums: Callable[[Any], Any]) -> Iterator[drawing.Trace]:
    colours, others_t = unit_colours(data), np.zeros(len(names))
    for name, columns in named_units(data).items():
        if "co2_t" in columns and drawing.is_felt(co2_t := sums(columns["co2_t"])):
            if name in colours:
                yield drawing.bars(name, names, co2_t, colours[name])
            else:
                others_t += co2_t
    if others_t.any():
        yield drawing.bars("Other units", names, others_t, drawing.GREY)


def month_table(results: Results) -> Iterator[Block]:
    months, summary = results.monthly, results.summary
    if len(months) < 2:
        return
    shown = [quantity for quantity in _MONTHLY if drawing.is_felt(months[quantity])]
    named = zip(drawing.month_names(months.index), months.to_dict("records"), strict=True)
    rows = [
        [name, *(words.number(row[q], q) for q in shown)] for name, row in (*named, ("Whole run", summary))
    ]
    caption = "A month that the run covers in part counts only that part."
    yield PageTable(
        "Months", ["Month", *map(words.with_unit, shown)], rows, caption, strong_rows=[len(months)]
    )
