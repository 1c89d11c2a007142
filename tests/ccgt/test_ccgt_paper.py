"""TEBSA against the figures of González-Sierra and Wogrin, and the audit against corrupted copies of its day."""

import numpy as np
import pytest

import hotstart
from hotstart.case.assembly import make_system
from support import broken_rules, column, run

TURBINES = [f"GT.{i}" for i in range(1, 6)] + ["ST.1", "ST.2"]


@pytest.fixture(scope="module")
def case_1():
    return run("tebsa-case-1")


@pytest.fixture(scope="module")
def case_2():
    return run("tebsa-case-2")


def outputs_mw(results, hour):
    return [column(results, f"turbines.tebsa.{name}.gross_power_mw")[hour - 1] for name in TURBINES]


def test_800_mw_takes_seven_turbines_and_duct_firing(case_1):
    # 500 * 1.613 - (5 + 5 * 0.45 + 2 * 2) = 795.25
    assert outputs_mw(case_1, 21) == pytest.approx([100] * 5 + [155.625] * 2)
    assert column(case_1, "tebsa.duct_mw")[19:22] == [4.75] * 3


def test_210_mw_on_two_gas_turbines_and_one_steam_turbine(case_1):
    # (210 + 5 + 2 * 0.45 + 2) / 1.613 / 2 = 67.545
    assert outputs_mw(case_1, 2) == pytest.approx([67.545, 67.545, 0, 0, 0, 82.81, 0], abs=1e-3)


def test_case_1_stops_in_hour_5_and_starts_hot(case_1):
    output_mw = column(case_1, "tebsa.power_mw")
    assert output_mw[:22] == [210] * 5 + [100, 50] + [0] * 7 + [50, 100, 150, 210, 465, 800, 800, 800]
    assert (case_1.summary["starts_hot"], case_1.summary["starts"]) == (1, 1)
    # Both steam turbines are cold, so none runs before a gas turbine has run for hours 15 to 17.
    assert (outputs_mw(case_1, 17)[5:], outputs_mw(case_1, 18)[5]) == ([0, 0], 30)


def test_case_2_starts_warm_in_hours_14_to_18(case_2):
    assert column(case_2, "tebsa.power_mw")[:22] == [0] * 13 + [50, 100, 100, 150, 210, 465, 800, 800, 800]
    assert (case_2.summary["starts_warm"], case_2.summary["starts"]) == (1, 1)
    assert [max(outputs_mw(case_2, hour)[5:]) for hour in (16, 17)] == [0, 30]


def test_the_heuristics_schedules_draw_penalties(case_1, case_2):
    # The heuristic plans a hot start in hours 16 to 19, and 800 MW from hour 20.
    for results in (case_1, case_2):
        assert results.table("settlement")["schedule_mwh"].round(6).tolist()[13:20] == [
            0,
            0,
            50,
            100,
            150,
            210,
            800,
        ]
    assert case_1.summary["deviation_penalty"] == pytest.approx(120 * (50 + 50 + 50 + 60 + 255))
    assert case_2.summary["deviation_penalty"] == pytest.approx(120 * (50 + 100 + 50 + 50 + 60 + 255))


@pytest.mark.parametrize(("offline", "start"), [("16h", 0), ("990min", 1), ("30h", 1), ("1830min", 2)])
def test_the_start_thresholds_are_inclusive_at_half_hours_too(offline, start):
    case = hotstart.load_case(
        "tebsa-case-2", {"time.step": "30min", "units.tebsa.initial.offline_for": offline}
    )
    (unit,) = make_system(case).units
    assert unit.rules.type_after(unit.plant_state(unit.initial_state()).statuses[0].elapsed) == start


@pytest.mark.parametrize(
    ("idle_h", "spell_mw", "rule"),
    [
        (13, [50, 100, 100, 150, 210, 465, 800, 465, 210, 100, 50], None),
        (13, [50, 100, 150, 210, 465, 800], "start_type"),
        (13, [210, 465], "start_trajectory"),
        (1, [50, 100, 150, 210, 800], "ramp_up"),
        (1, [50, 100, 150, 210, 210, 200], "min_output"),
        (1, [50, 100, 150, 210, 465, 800, 210, 100, 50, 0], "ramp_down"),
        (1, [50, 100, 150, 210, 210, 210, 210, 0], "stop_trajectory"),
        (1, [50, 100, 150, 210, 210, 210, 100, 50, 0], "min_up"),
    ],
)
def test_the_rule_that_a_schedule_breaks_is_named(idle_h, spell_mw, rule):
    (unit,) = make_system(hotstart.load_case("tebsa-case-2")).units
    schedule_mw = np.array([0] * idle_h + spell_mw + [0] * (rule is None), dtype=float)
    assert unit.broken_rule(schedule_mw, idle_h - 1) == rule


def test_the_block_has_one_hot_start_and_the_plants_costs(case_1):
    block = case_1.case.spec.units["tebsa"].as_block()
    assert {name: start.cost for name, start in block.starts.items()} == {"hot": 5 * 15000 + 2 * 1000}
    assert [point.per_h for point in block.cost_curve] == pytest.approx([120 * 217.9 / 1.613, 120 * 504.75])


@pytest.mark.parametrize(
    ("rule", "name", "quantity", "hour", "value"),
    [
        ("turbine_needs_plant", "GT.5", "online", 10, 1),
        ("coupled", "ST.1", "online", 2, 0),
        ("min_gas_turbines", "GT.2", "online", 2, 0),
        ("steam_coupling", "ST.1", "gross_power_mw", 2, 90),
        ("even_load", "GT.1", "gross_power_mw", 2, 70),
        ("max_output", "GT.1", "gross_power_mw", 21, 101),
        ("start_trajectory", "ST.1", "gross_power_mw", 18, 80),
        ("gas_turbine_lead", "GT.1", "starts", 16, 1),
        ("start_cost", "GT.1", "cost_of_starts", 15, 0),
        ("co2", "GT.1", "co2_t", 2, 1),
        ("duct_firing", None, "duct_mw", 2, 31),
        ("auxiliaries", None, "auxiliary_mw", 2, 5),
        ("net_output", None, "power_mw", 2, 211),
        ("withheld", None, "withheld_mw", 15, 1),
        ("ramp_up", None, "power_mw", 19, 546),
        ("ramp_down", None, "power_mw", 23, 464),
        ("running_cost", None, "running_cost", 2, 0),
        ("totals", None, "gas_turbine_starts", 2, 1),
    ],
)
def test_the_audit_catches(case_1, rule, name, quantity, hour, value):
    def corrupt(data):
        columns = data.sections["turbines"][f"tebsa.{name}"] if name else data.sections["units"]["tebsa"]
        columns[quantity][hour - 1] = value

    assert rule in broken_rules(case_1, corrupt)
