"""Money and emissions, in total and by local month."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hotstart.report import drawing, words
from hotstart.report.document import Block, Chart, Table
from hotstart.report.drawing import Panel
from hotstart.report.run.units import named_units, unit_colours
from hotstart.results.results import Results, run_data
from hotstart.results.totals import INCOME, SPENDING

_PHYSICAL_ENDINGS = ("_mwh", "_t", "_kg", "_kg_per_kwh", "_hours")
_MONTHLY = ("power_mwh", "heat_mwh", "fuel_mwh", "co2_t", "gef_kg_per_kwh", "revenue", "cost", "profit")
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
        yield Table("Accounts", ["", "currency"], rows, strong_rows=sums, is_half_width=True)
    rows = [
        [words.label(key), words.number(value, key), words.unit(key) or "h"]
        for key, value in summary.items()
        if key.endswith(_PHYSICAL_ENDINGS) and _is_shown(value)
    ]
    if rows:
        yield Table("Energy and emissions", ["", "Total", ""], rows, text_columns=(0, 2), is_half_width=True)


def by_month(results: Results) -> Iterator[Block]:
    months = results.monthly
    names, x_axis = drawing.month_names(months.index), drawing.month_axis(len(months))
    if drawing.is_felt(months[["revenue", "cost"]].to_numpy()):
        profit = drawing.line("Profit", names, months["profit"].to_numpy(), drawing.INK)
        traces = [
            drawing.bars("Revenue", names, months["revenue"].to_numpy(), drawing.PALE),
            drawing.bars("Cost", names, months["cost"].to_numpy(), drawing.GREY),
            profit | {"mode": "lines+markers"},
        ]
        figure = drawing.figure(x_axis, Panel("Money (currency)", traces, 296, {"hoverformat": ",.0f"}))
        yield Chart("monthly_money", "Money by month", figure, is_half_width=True)
    if drawing.is_felt(months["co2_t"]):
        factor = drawing.line("Emission factor", names, months["gef_kg_per_kwh"].to_numpy(), drawing.INK)
        factor |= {"mode": "lines+markers", "showlegend": False}
        factor_axis = {"range": [0, 1.3 * float(months["gef_kg_per_kwh"].fillna(0).max())]}
        panels = (
            Panel("CO₂ (t)", list(_co2_bars(results, names)), 190, {"hoverformat": ",.0f"}),
            Panel("Factor<br>(kg/kWh)", [factor] * drawing.is_felt(factor["y"]), 80, factor_axis),
        )
        figure = drawing.figure(x_axis, *panels, barmode="relative", showlegend=True)
        yield Chart("monthly_emissions", "Emissions by month", figure, is_half_width=True)
    shown = [quantity for quantity in _MONTHLY if drawing.is_felt(months[quantity])]
    rows = [[name, *(words.number(months[q].iloc[i], q) for q in shown)] for i, name in enumerate(names)]
    rows.append(["Whole run", *(words.number(results.summary[q], q) for q in shown)])
    caption = "A month that the run covers in part counts only that part."
    if len(months) > 1:
        yield Table(
            "Months", ["Month", *map(words.with_unit, shown)], rows, caption, strong_rows=[len(months)]
        )


def _co2_bars(results: Results, names: list[str]) -> Iterator[drawing.Trace]:
    data = run_data(results)
    colours, others_t = unit_colours(data), np.zeros(len(names))
    month = pd.DatetimeIndex(drawing.local_times(data)).to_period("M").factorize(sort=True)[0]
    for name, columns in named_units(data).items():
        if "co2_t" in columns and (co2_t := np.bincount(month, columns["co2_t"])).any():
            if name in colours:
                yield drawing.bars(name, names, co2_t, colours[name])
            else:
                others_t += co2_t
    if others_t.any():
        yield drawing.bars("Other units", names, others_t, drawing.GREY)
