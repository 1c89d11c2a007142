"""The DC grid, solved by hand."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hotstart
from hotstart.simulation.run import Run
from support import broken_rules, column, run, small_case

METHODS = pytest.mark.parametrize("method", ["tuned", "plain"])


def line(start, end, **keys):
    return {"from_bus": start, "to_bus": end, "reactance_pu": 0.1, **keys}


def unit(bus, cost, **keys):
    return {"kind": "thermal", "bus": bus, "max_mw": 500, "cost_per_mwh": cost, **keys}


def on_grid(units, lines, load_mw, bus, **keys):
    grid = {"lines": {f"{x['from_bus']}-{x['to_bus']}": x for x in lines}}
    loads = {"town": {"bus": bus, "power_mw": "load"}}
    return small_case(units, series={"load": load_mw}, grid=grid, loads=loads, **keys)


def triangle(**direct):
    """Two thirds of what bus a sends to c take the direct line, and one third of what b sends."""
    lines = [line("a", "b"), line("b", "c"), line("a", "c", **direct)]
    return on_grid({"cheap": unit("a", 10), "dear": unit("b", 30)}, lines, [90, 150], "c")


@METHODS
def test_a_limit_in_a_loop_sets_the_dispatch_and_the_prices(method):
    """2/3 a + 1/3 (150 - a) = 80 gives a = 90. Without kirchhoff the cheap unit would give all 150 MW.

    One more MW at c takes 2 from b and spares 1 at a: 50.
    """
    results = run(triangle(max_mw=80), solver__method=method)
    assert column(results, "cheap.power_mw") == [90, 90]
    assert column(results, "lines.a-c.flow_mw") == [60, 80]
    assert column(results, "lines.a-c.congested") == [0, 1]
    assert [column(results, f"nodes.{bus}.marginal_price_per_mwh") for bus in "abc"] == [
        [10, 10],
        [10, 30],
        [10, 50],
    ]
    assert results.summary["congested_line_hours"] == 1


def test_a_phase_shift_holds_a_flow_back():
    """0.03 rad on 100 MVA over the loop's 0.3 pu circulates 10 MW; unshifted, the flows are 60 and 100."""
    assert column(run(triangle(shift_deg=math.degrees(0.03))), "lines.a-c.flow_mw") == [50, 90]


@METHODS
@pytest.mark.parametrize(("ends", "sign"), [("ab", 1), ("ba", -1)])
def test_each_end_gives_half_of_the_loss(method, ends, sign):
    """A flow of 100 delivers 98 and takes 102. Without losses the unit would give 98."""
    case = on_grid({"G": unit("a", 49, co2_t_per_mwh=0.49)}, [line(*ends, loss=0.04)], [98], "b")
    results = run(case, solver__method=method)
    assert column(results, "G.power_mw") == [102]
    assert column(results, f"lines.{'-'.join(ends)}.flow_mw") == [100 * sign]
    assert column(results, "nodes.b.marginal_price_per_mwh") == [51]
    totals = [
        results.summary[key] for key in ("power_loss_mwh", "gef_kg_per_kwh", "gef_delivered_kg_per_kwh")
    ]
    assert totals == pytest.approx([4, 0.49, 0.51])


def with_surplus(**keys):
    """G cannot go below 110 MW, and the load takes only 102 of them in the second hour."""
    units = {"G": unit("a", 10, min_mw=110, **keys), "dear": unit("b", 100)}
    return on_grid(units, [line("a", "b", loss=0.04, max_mw=300)], [147, 98], "b")


@METHODS
def test_opposed_flows_do_not_keep_a_unit_online(method):
    """Opposed flows of 100 MW more each way would burn the 8 MW, and G would run on for 1,100, not 9,800."""
    results = run(with_surplus(), solver__method=method)
    assert column(results, "G.power_mw") == [153, 0]
    assert column(results, "lines.a-b.power_use_mw") == [6, 0]
    assert results.summary["worst_gap"] == 0


@METHODS
def test_a_surplus_that_cannot_be_avoided_is_reported_not_burnt(method):
    results = run(with_surplus(must_run=True), solver__method=method)
    flow_mw = column(results, "lines.a-b.flow_mw")[1]
    assert results.summary["surplus_power_mwh"] == pytest.approx(110 - 98 - 0.04 * flow_mw)
    assert results.summary["surplus_power_mwh"] > 7


def test_a_negative_price_buys_no_fictitious_losses():
    """Opposed flows of 300 MW each way would buy 24 MW for nothing."""
    case = on_grid({"G": unit("b", 10)}, [line("a", "b", loss=0.04, max_mw=300)], [98], "b", prices=[-20])
    assert column(run(case, market__bus="a"), "markets.spot.bought_mw") == [102]


def test_dispatch_against_actual_load_burns_nothing_either():
    """When less load comes than was planned, the committed unit has a surplus."""
    case = with_surplus(initial={"online_for": "9h"}, min_up="12h") | {
        "horizon": {"length": "2h", "advance": "2h"}
    }
    machine = Run(hotstart.load_case(case, {"series.load.values": [147, 147]}), None, None)
    now = machine.window_inputs(2)
    plan = machine.solver.redispatch(
        now._replace(series={"load": np.array([147.0, 98])}), machine.solver.plan(now)
    )
    flows = machine.system.view(plan.flows, "grid")
    assert flows["_size:a-b"] == pytest.approx(np.abs(flows["_flow:a-b"]))


def test_every_kind_of_party_can_sit_at_a_bus():
    """The line carries 50 MW. The battery behind it stores 20 in the first hour for the second."""
    units = {
        "sun": {"kind": "renewable", "bus": "a", "max_mw": 30},
        "battery": {"kind": "battery", "bus": "b", "capacity_mwh": 20},
        "heater": {"kind": "power_to_heat", "bus": "b", "max_mw": 30, "cop": 2},
    }
    case = on_grid(units, [line("a", "b", max_mw=50)], [10, 50], "b", prices=[5, 5])
    case["demand"] = {"bus": "b", "power_mw": 5, "heat_mw": 20}
    case["contracts"] = {"mill": {"bus": "b", "power_mw": 5, "price_per_mwh": 1}}
    results = run(case, market__bus="a")
    assert column(results, "lines.a-b.flow_mw") == [50, 50]
    assert column(results, "battery.level_mwh") == [20, 0]
    assert column(results, "markets.spot.bought_mw") == [20, 20]


def test_a_shortfall_is_counted_once_among_the_loads_of_a_bus():
    """60 of 110 MW arrive. If each load bore the bus's whole shortfall, only 10 would be served."""
    case = on_grid({"G": unit("a", 10)}, [line("a", "b", max_mw=60)], [30], "b")
    case["demand"] = {"bus": "b", "power_mw": 15}
    case["contracts"] = {"mill": {"bus": "b", "power_mw": 5, "price_per_mwh": 1}}
    case["loads"]["works"] = {"bus": "b", "power_mw": 30, "scale": 2, "power_price_per_mwh": 3}
    results = run(case)
    served = [
        column(results, f"{name}.power_served_mw") for name in ("markets.demand", "loads.town", "loads.works")
    ]
    assert served == [[0], [0], [60]]
    assert results.summary["revenue"] == pytest.approx(180)


@pytest.fixture(scope="module")
def lossy_triangle():
    return run(triangle(max_mw=80), grid__loss=0.02, units__cheap__co2_t_per_mwh=0.4)


def circulate(data):
    for name, sign in (("a-b", 1), ("b-c", 1), ("a-c", -1)):
        data.sections["lines"][name]["flow_mw"] += sign


def add(section, name, quantity, amount):
    def corrupt(data):
        data.sections[section][name][quantity] = data.sections[section][name][quantity] + amount

    return corrupt


def move_output(data):
    add("units", "cheap", "power_mw", -1)(data)
    add("units", "dear", "power_mw", 1)(data)


@pytest.mark.parametrize(
    ("rule", "corrupt"),
    [
        ("kirchhoff", circulate),
        ("balance", move_output),
        ("line_limit", add("lines", "a-c", "flow_mw", 1)),
        ("line_loss", add("lines", "a-b", "power_use_mw", 1)),
        ("congestion", add("lines", "a-b", "congested", 1)),
        ("demand", add("loads", "town", "power_served_mw", -1)),
        ("demand_revenue", add("loads", "town", "demand_revenue", 1)),
        ("totals", lambda data: data.summary.update(power_loss_mwh=0)),
        ("gef", lambda data: data.summary.update(gef_delivered_kg_per_kwh=data.summary["gef_kg_per_kwh"])),
    ],
)
def test_the_audit_catches(lossy_triangle, rule, corrupt):
    assert rule in broken_rules(lossy_triangle, corrupt)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(2, 7), st.integers(0, 4))
def test_flows_on_any_grid_are_those_of_the_bus_angles(seed, buses, chords):
    random = np.random.default_rng(seed)
    ends = [random.permutation([bus, random.integers(bus)]) for bus in range(1, buses)]
    ends += [random.choice(buses, 2, replace=False) for _ in range(chords)]
    reactances, loads_mw = random.uniform(0.01, 0.5, len(ends)), random.uniform(0, 50, buses)
    lines = {f"L{i}": line(int(a), int(b), reactance_pu=reactances[i]) for i, (a, b) in enumerate(ends)}
    loads = {f"D{bus}": {"bus": bus, "power_mw": mw} for bus, mw in enumerate(loads_mw)}
    results = run(small_case({"G": unit(0, 10)}, series={"hours": [0]}, grid={"lines": lines}, loads=loads))
    incidence = np.array([np.eye(buses)[a] - np.eye(buses)[b] for a, b in ends])[:, 1:]
    angles = np.linalg.solve(incidence.T @ (incidence / reactances[:, None]), -loads_mw[1:])
    flows_mw = results.steps[[f"lines.{name}.flow_mw" for name in lines]].iloc[0]
    assert flows_mw.to_numpy() == pytest.approx(incidence @ angles / reactances, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units.cheap.bus": "z"}, "units.cheap.bus: there is no bus named 'z'; the case has a, b, c"),
        ({"units.cheap.bus": None}, "units.cheap.bus: is missing"),
        ({"loads.town.bus": None}, "loads.town.bus: is missing"),
        ({"market.price_per_mwh": 5}, "market.bus: is missing"),
        ({"grid": None}, "units.cheap.bus: the case has no grid"),
        ({"units.cheap.heat_node": "a"}, "units.cheap.heat_node: the case has no heat_network"),
        ({"grid.lines.far": line("x", "y")}, "grid: buses x, y are an island"),
        ({"grid.buses": ["a", "b", "c", "d"]}, "grid: bus d is an island"),
        ({"grid.buses": ["a", "b"]}, "grid.lines.b-c.to_bus: there is no bus named 'c'"),
        ({"grid.lines.a-b.to_bus": "a"}, "grid.lines.a-b.to_bus: is the same as from_bus"),
        ({"loads.town.power_mw": None}, "loads.town: needs power_mw or heat_mw"),
    ],
)
def test_a_fault_is_named_on_loading(changes, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.load_case(triangle(), changes)


def test_directions_that_burning_distorted_are_turned_round():
    """While opposed flows burn power, the net flow runs from b to a. Held to that, G would have to spill power."""
    lines = [line("a", "b", max_mw=120), line("a", "c", max_mw=120), line("b", "c")]
    units = {"G": unit("a", 10, min_mw=50, must_run=True)}
    case = on_grid(units, lines, [70], "c", prices=[-30]) | {"demand": {"bus": "b", "power_mw": 100}}
    machine = Run(hotstart.load_case(case, {"grid.loss": 0.01, "market.bus": "b"}), None, None)
    plan = machine.solver.plan(now := machine.window_inputs(1))
    assert machine.solver.redispatch(now, plan).objective == pytest.approx(plan.objective)
