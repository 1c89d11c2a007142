"""A rule gives way only where nothing else will do. Each result here is that of a case with one rule fewer."""

import copy

import pytest

import hotstart
from hotstart.audit.auditor import audit_run
from hotstart.results.results import run_data
from support import G, run, small_case


def rules_broken(case, *, solved_with, audited_with=None):
    """Solve the case with some keys set, and audit the result against the case with others."""
    data = copy.copy(run_data(run(case, **solved_with)))
    data.case = hotstart.load_case(case, audited_with or {})
    return {finding.rule for finding in audit_run(data)}


def derated(shares, **keys):
    unit = G | {"min_mw": 20, "ramp_mw_per_h": 10, "availability": "share", "initial": {"mw": 100}} | keys
    return small_case({"G": unit}, prices=[50] * len(shares), series={"share": shares})


FREE_FALL = {"units.G.ramp_mw_per_h": 100}


@pytest.mark.parametrize("keys", [{"must_run": True}, {}])
def test_a_fall_to_a_derating_that_a_ramp_or_a_stop_could_meet(keys):
    assert rules_broken(derated([1] * 7 + [0.3], **keys), solved_with=FREE_FALL) == {"ramp_down"}


def test_only_an_initial_state_with_no_way_excuses_a_fall():
    assert rules_broken(derated([0.3, 0.3], must_run=True), solved_with=FREE_FALL) == set()
    assert rules_broken(derated([0.3, 0.3]), solved_with=FREE_FALL) == {"ramp_down"}  # it could have stopped


def test_a_unit_that_must_run_restarts_as_soon_as_it_may():
    unit = G | {"availability": "share", "must_run": True, "initial": {"mw": 50}}
    case = small_case({"G": unit}, prices=[50, 50, 0, 50], series={"share": [1, 0, 1, 1]})
    assert rules_broken(case, solved_with={"units.G.must_run": False}) == {"must_run"}
    assert (
        rules_broken(case, solved_with={"units.G.must_run": False}, audited_with={"units.G.min_down": "2h"})
        == set()
    )


LOAD = small_case({"G": G}, prices=[40, 40], series={"load": [80, 120]}, demand={"power_mw": "load"})


def test_load_is_shed_although_it_could_be_bought_or_made():
    assert rules_broken(LOAD, solved_with={"market.max_buy_mw": 0}) == {"unserved"}
    no_purchases = LOAD | {"market": {"price_per_mwh": 40, "max_buy_mw": 0}}
    assert rules_broken(no_purchases, solved_with={}, audited_with={"units.G.max_mw": 130}) == {"unserved"}


def test_a_users_own_price_of_unserved_energy_may_make_shedding_right():
    own_price = {"solver.shortfall_per_mwh": 35}
    assert rules_broken(LOAD, solved_with={"market.max_buy_mw": 0}, audited_with=own_price) == set()


def test_a_surplus_although_it_could_be_sold():
    case = small_case({"G": G | {"must_run": True}}, prices=[40])
    assert rules_broken(case, solved_with={"market.max_sell_mw": 10}) == {"surplus"}


@pytest.mark.parametrize(
    ("initial_mwh", "final_mwh", "limit"), [(0, 40, "max_buy_mw"), (40, 0, "max_sell_mw")]
)
def test_a_final_level_is_missed_although_the_market_was_open(initial_mwh, final_mwh, limit):
    rates = {"max_charge_mw": 20, "max_discharge_mw": 20, "initial_mwh": initial_mwh, "final_mwh": final_mwh}
    case = small_case({"B": {"kind": "battery", "capacity_mwh": 40, **rates}}, prices=[10, 10])
    assert rules_broken(case, solved_with={f"market.{limit}": 15}) == {"final_level"}


def test_a_pump_runs_on_unserved_power_only_while_it_must():
    pump = {"kind": "power_to_heat", "min_mw": 30, "max_mw": 30, "cop": 3, "initial": {"mw": 30}}
    case = small_case({"P": pump}, series={"heat": [30]}, demand={"heat_mw": "heat"})
    assert rules_broken(case, solved_with={"units.P.must_run": True}) == {"unserved"}
