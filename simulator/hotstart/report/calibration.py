"""Draws calibrated units on one HTML page that needs no network."""

from itertools import cycle
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hotstart.report.drawing import PALETTE, plain

_LOAD = "Load (%)"
_PANELS = (
    ("CO2, with the fitted line dashed", "Power (MW)", "t/h"),
    ("Specific emissions, with the range of equally good fits", _LOAD, "kg/MWh"),
    ("Efficiency on the fuel burnt", _LOAD, "%"),
    ("Heat in the exhaust", _LOAD, "MW"),
    ("Exhaust temperature", _LOAD, "°C"),
    ("Full output against ambient temperature", "Ambient (°C)", "MW"),
)
_FIRST_SPECIFIC_LOAD = 0.1  # specific emissions have no bound at zero output


def plot_page(records: dict[str, dict]) -> str:
    figure = make_subplots(rows=3, cols=2, subplot_titles=[p[0] for p in _PANELS], vertical_spacing=0.1)
    for panel, (_, x_title, y_title) in enumerate(_PANELS):
        figure.update_xaxes(title_text=x_title, **_cell(panel))
        figure.update_yaxes(title_text=y_title, **_cell(panel))
    for (name, record), colour in zip(records.items(), cycle(PALETTE)):
        _draw_unit(figure, f"{plain(name)} ({record['method']})", record, colour)
    figure.update_layout(title="Units calibrated from their datasheets", height=1150, template="plotly_white")
    return figure.to_html(
        include_plotlyjs=True, div_id="plots", config={"displaylogo": False, "showSendToCloud": False}
    )


def _cell(panel: int) -> dict[str, int]:
    return {"row": panel // 2 + 1, "col": panel % 2 + 1}


def _draw_unit(figure: go.Figure, label: str, record: dict, colour: str) -> None:
    def draw(panel: int, x: Any, y: Any, **style: Any) -> None:
        style = {"mode": "lines", "line_color": colour, "showlegend": False, **style}
        figure.add_trace(go.Scatter(x=x, y=y, name=label, legendgroup=label, **style), **_cell(panel))

    table = {key: np.array(column) for key, column in record["part_load"].items()}
    percent, power_mw = 100 * table["load"], table["power_mw"]
    draw(0, power_mw, table["co2_t_per_h"], showlegend=True)
    draw(
        0, power_mw, record["a_t_per_h"] * table["load"] + record["b_t_per_h"], line_dash="dash", opacity=0.6
    )
    loaded = table["load"] >= _FIRST_SPECIFIC_LOAD
    specific = 1000 * table["co2_t_per_h"][loaded] / power_mw[loaded]
    outline = np.r_[specific * table["lowest_fit"][loaded], (specific * table["highest_fit"][loaded])[::-1]]
    there_and_back = np.r_[percent[loaded], percent[loaded][::-1]]
    draw(1, there_and_back, outline, fill="toself", line_width=0, opacity=0.3, hoverinfo="skip")
    draw(1, percent[loaded], specific)
    draw(2, percent, 100 * power_mw / table["fuel_mw"])
    draw(3, percent, table["exhaust_heat_mw"])
    draw(4, percent, table["exhaust_c"])
    draw(5, record["ambient"]["ambient_c"], record["ambient"]["power_mw"])
