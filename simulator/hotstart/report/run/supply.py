"""Who supplied power, heat and steam in each step, against load, price and store levels."""

from collections.abc import Iterator

import numpy as np

from hotstart.report import drawing, words
from hotstart.report.document import Block, Chart
from hotstart.report.drawing import Panel, Trace, is_felt
from hotstart.report.run.running_cost import running_costs
from hotstart.report.run.units import CARRIERS, net_mw, unit_colours
from hotstart.results.key_figures import market_price
from hotstart.run_data import RunData

_TITLES = {"power": "Power dispatch", "heat": "Heat supply", "steam": "Steam supply"}
_DURATION_POINTS = 600


def load_mw(data: RunData, carrier: str) -> np.ndarray:
    """What demand, loads and contracts asked for."""
    takers = (columns for _, columns in data.members() if f"{carrier}_served_mw" in columns)
    return sum((columns[f"{carrier}_use_mw"] for columns in takers), np.zeros(data.steps))


def price(data: RunData) -> tuple[str, str, np.ndarray] | None:
    """The name, unit and values of the market's price, or else of the system's marginal one."""
    if (values := market_price(data)) is not None:
        return "Market price", words.unit("price_per_mwh"), values
    for quantity, name in (
        ("marginal_price_per_mwh", "Marginal cost"),
        ("marginal_co2_t_per_mwh", "Marginal CO₂"),
    ):
        if quantity in data.system and is_felt(data.system[quantity]):
            # Where energy is unserved or surplus, the marginal price is the artificial one.
            slack_mw = data.system.get("unserved_power_mw", 0.0) + data.system.get("surplus_power_mw", 0.0)
            return name, words.unit(quantity), np.where(slack_mw > words.NOISE, np.nan, data.system[quantity])
    return None


def _sources(data: RunData, carrier: str) -> Iterator[tuple[str, np.ndarray | float, str]]:
    colours = unit_colours(data)
    flows = {name: net_mw(columns, carrier) for name, columns in data.named_units().items()}
    # The steadiest lie lowest, so that those above them keep their shape.
    for name in sorted(colours, key=lambda n: np.std(flows[n]) / (np.mean(np.abs(flows[n])) + words.NOISE)):
        yield name, flows[name], colours[name]
    others = [mw for name, mw in flows.items() if name not in colours and is_felt(mw)]
    for side in (np.maximum, np.minimum):
        yield f"Other units ({len(others)})", sum(side(mw, 0.0) for mw in others), drawing.GREY
    if carrier == "power":
        yield "Bought", data.sections.get("markets", {}).get("spot", {}).get("bought_mw", 0.0), drawing.PALE
    yield (
        "Unserved",
        data.system.get(f"unserved_{carrier}_mw", 0.0) * words.factor(f"{carrier}_mw"),
        drawing.INK,
    )


def _stack(data: RunData, carrier: str, times: np.ndarray) -> Iterator[Trace]:
    in_legend = set()
    for name, mw, colour in _sources(data, carrier):
        for stack, side in (("given", np.maximum), ("taken", np.minimum)):
            if is_felt(part_mw := side(mw, 0.0)):
                yield drawing.area(name, times, part_mw, colour, stack) | {
                    "showlegend": name not in in_legend
                }
                in_legend.add(name)


def _levels(data: RunData, carrier: str, times: np.ndarray) -> list[Trace]:
    colours = unit_colours(data)
    return [
        drawing.stairs(
            f"{name} level", times, columns["level_mwh"], colours.get(name, drawing.GREY), width=1.8
        )
        for name, columns in data.named_units().items()
        if "level_mwh" in columns and f"{carrier}_charge_mw" in columns
    ]


def supply(data: RunData) -> Iterator[Block]:
    times = drawing.local_times(data)
    # What there is a load for comes first, so a heat-led plant opens with its heat.
    for carrier in sorted(CARRIERS, key=lambda carrier: not is_felt(load_mw(data, carrier))):
        traces = list(_stack(data, carrier, times))
        caption = "Below zero is what units use or store." * any(t["stackgroup"] == "taken" for t in traces)
        if is_felt(wanted_mw := load_mw(data, carrier)):
            traces.append(drawing.stairs("Load", times, wanted_mw, drawing.INK))
            if carrier == "power" and data.case.spec.market:
                caption += " Output beyond the load and own use is sold."
        if not traces and carrier == "power" and data.case.spec.market:
            traces.append(drawing.stairs("Power generated", times, data.system["power_mw"], drawing.BLUE))
        if not traces:
            continue
        panels = [
            Panel(words.with_unit(f"{carrier}_mw"), traces, 260, {"rangemode": "tozero"}),
            Panel("Stored (MWh)", _levels(data, carrier, times), 110, {"rangemode": "tozero"}),
        ]
        if carrier == "power" and (found := price(data)):
            name, unit, values = found
            costs, colours = list(running_costs(data)), unit_colours(data)
            lines = [drawing.stairs(name, times, values, drawing.INK, width=1) | {"showlegend": bool(costs)}]
            lines += [
                drawing.stairs(
                    f"{cost.unit} running cost",
                    times,
                    cost.per_mwh,
                    colours.get(cost.unit, drawing.GREY),
                    width=2,
                )
                for cost in costs
            ]
            panels.append(Panel(f"{name}<br>({unit})", lines, 190 if costs else 120))
            caption += (
                " A running cost is that of the cheapest load at rated efficiency, without starts or capped payments."
                * bool(costs)
            )
            caption += " Heat is credited at its marginal price." * any(cost.credits_heat for cost in costs)
        figure = drawing.figure(drawing.time_axis(data), *panels, showlegend=True)
        yield Chart(carrier, _TITLES[carrier], figure, caption.strip(), data.case.grid.step_minutes)


def emission_factor(data: RunData) -> Iterator[Block]:
    factor = data.system["gef_kg_per_kwh"]
    varies = is_felt(factor) and is_felt(factor - np.nanmean(factor))
    if varies and is_felt(load_mw(data, "power")):
        trace = drawing.stairs("Emission factor", drawing.local_times(data), factor, drawing.GREEN)
        figure = drawing.figure(
            drawing.time_axis(data), Panel(f"CO₂ ({words.unit('gef_kg_per_kwh')})", [trace], 160)
        )
        caption = "A step without generation has no factor."
        yield Chart("emission_factor", "Grid emission factor", figure, caption, data.case.grid.step_minutes)


def _duration(name: str, values: np.ndarray, colour: str, step_h: float) -> Trace:
    falling = np.sort(values[np.isfinite(values)])[::-1]
    ranks = np.unique(np.linspace(0, len(falling), _DURATION_POINTS).round().astype(int))
    held = np.append(falling, falling[-1:] if len(falling) else np.nan)[ranks]
    return drawing.line(
        name, ranks * step_h, held, colour, shape="hv" if len(falling) < len(ranks) else "linear"
    )


def durations(data: RunData) -> Iterator[Block]:
    step_h, hours = data.case.grid.step_h, drawing.axis("Time at or above the value (h)", hoverformat=",.0f")
    curves = (
        ("Power generated", data.system["power_mw"], drawing.BLUE, "solid"),
        ("Power load", load_mw(data, "power"), drawing.INK, "dot"),
        ("Heat produced", data.system["heat_mw"] / words.factor("heat_mw"), drawing.RED, "solid"),
        ("Heat load", load_mw(data, "heat") / words.factor("heat_mw"), drawing.GREY, "dash"),
    )
    traces = []
    for name, mw, colour, dash in curves:
        if is_felt(mw):
            traces.append(_duration(name, mw, colour, step_h))
            traces[-1]["line"]["dash"] = dash
    if traces:
        figure = drawing.figure(hours, Panel("MW", traces, 240, {"rangemode": "tozero"}), showlegend=True)
        yield Chart(
            "output_duration",
            "Duration of output and load" if len(traces) > 1 else "Duration of output",
            figure,
            is_half_width=True,
        )
    if found := price(data):
        name, unit, values = found
        panel = Panel(unit, [_duration(name, values, drawing.INK, step_h)], 240)
        figure = drawing.figure(hours, panel, showlegend=True)
        yield Chart(
            "price_duration", f"Duration of the {name[0].lower()}{name[1:]}", figure, is_half_width=True
        )
