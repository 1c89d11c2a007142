"""The steam network, solved by hand."""

import pytest

import hotstart
from support import broken_rules, column, run, small_case


def two_nodes(load_mw=(45, 81, 120)):
    """Heat costs 10 at the plant and 50 in town. The pipe carries 75 to 100 MW, and loses a tenth."""
    units = {
        "cheap": {"kind": "boiler", "heat_node": "plant", "max_mw": 200, "cost_per_mwh": 10},
        "dear": {"kind": "boiler", "heat_node": "town", "max_mw": 200, "cost_per_mwh": 50},
        "dump": {"kind": "cooler", "heat_node": "town"},
    }
    pipe = {"from_node": "plant", "to_node": "town", "design_mw": 100, "loss": 0.1}
    return small_case(
        units,
        series={"load": load_mw},
        heat_network={"theta": 0.25, "pipes": {"main": pipe}},
        demand={"heat_mw": "load", "heat_node": "town"},
    )


@pytest.fixture(scope="module", params=["tuned", "plain"])
def results(request):
    return run(two_nodes(), solver__method=request.param)


def test_a_pipe_stays_between_its_minimum_and_its_capacity(results):
    """Without either, it would carry 50, 90 and 133 MW."""
    assert column(results, "pipes.main.flow_mw") == [75, 90, 100]
    assert column(results, "dump.heat_use_mw") == [22.5, 0, 0]
    assert column(results, "dear.heat_mw") == [0, 0, 30]
    assert column(results, "nodes.town.marginal_heat_price_per_mwh") == pytest.approx([0, 10 / 0.9, 50])
    keys = "heat_loss_mwh", "congested_pipe_hours", "minimum_flow_pipe_hours"
    assert [results.summary[key] for key in keys] == pytest.approx([26.5, 1, 1])


def test_steam_never_flows_backwards():
    """The other way round, the cheap boiler would serve the load."""
    swapped = {"heat_network.pipes.main.from_node": "town", "heat_network.pipes.main.to_node": "plant"}
    results = run(two_nodes(), **swapped, heat_network__pipes__main__theta=1)
    assert column(results, "dear.heat_mw") == [45, 81, 120]


@pytest.mark.parametrize(
    ("rule", "quantity", "change"),
    [
        ("pipe_minimum", "flow_mw", -1),
        ("pipe_capacity", "flow_mw", 1),
        ("balance", "flow_mw", 1),
        ("pipe_loss", "heat_use_mw", 1),
        ("congestion", "at_minimum", 1),
    ],
)
def test_the_audit_catches(results, rule, quantity, change):
    def corrupt(data):
        data.sections["pipes"]["main"][quantity] += change

    assert rule in broken_rules(results, corrupt)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"units.cheap.max_mw": 60},
            "pipes.main: cannot reach its minimum of 75 MW, only 60: too little heat",
        ),
        ({"units.dump.heat_node": "plant"}, "75 MW, only 50: node town .* at 2025-01-01T00:00.*add a cooler"),
        ({"units.dear.heat_node": "twon"}, "there is no heat node named 'twon'; did you mean town"),
        ({"demand.heat_node": None}, "demand.heat_node: is missing"),
        (
            {"heat_network.nodes": ["plant", "town", "farm"], "demand.heat_node": "farm"},
            "node farm is an island",
        ),
        ({"heat_network.theta": 25}, "heat_network.theta: should be less than or equal to 1"),
    ],
)
def test_a_fault_is_named_on_loading(changes, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.load_case(two_nodes(), changes)
