"""Ordinary slips are caught, all at once, and no hint leads to a wrong answer."""

import pytest

import hotstart
from hotstart.io.key_hints import key_hint

KEYS = ("price_per_mwh", "min_mw", "max_mw", "max_sell_mw", "cost_per_h", "cost_per_mwh", "ramp_mw_per_h")


def case(**keys):
    return {
        "time": {"start": "2025-01-01", "end": "2025-01-02"},
        "market": {"price_per_mwh": 50},
        "fuels": {"gas": {"price_per_mwh": 20}},
        "units": {"G": {"kind": "thermal", "max_mw": 100, "fuel": "gas", "fuel_mwh_per_mwh": 2}},
    } | keys


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("prise_per_mwh", "price_per_mwh"),
        ("Max MW", "max_mw"),
        ("minmw", "min_mw"),
        ("price", "price_per_mwh"),
        ("cost", "cost_per_h or cost_per_mwh"),
    ],
)
def test_a_hint_mends_spelling(typed, meant):
    assert key_hint(typed, KEYS) == f"; did you mean {meant}?"


@pytest.mark.parametrize(
    "typed",
    ["price_per_mmbtu", "price_per_kwh", "max_kw", "maxkw", "max_mwh", "max_buy_mw", "ramp_mw_per_min"],
)
def test_a_hint_never_offers_another_unit_or_meaning(typed):
    assert "did you mean" not in key_hint(typed, KEYS)


def test_a_key_with_another_unit_is_shown_how_to_keep_that_unit():
    assert "`price_per_mwh: 3.5 /MMBtu`" in key_hint("price_per_mmbtu", KEYS)


def test_every_error_is_listed_at_once_and_none_that_only_follows_from_another():
    limits = [{"quantity": "co2_t", "max": "much"}, {"quantity": "co3_t", "max": 1, "units": ["H"]}]
    faulty = case(limits=limits, outages={"K": {}, "H": {}}, horizon={"lenght": "1h"})
    faulty["units"] |= {"H": {"kind": "thermal"}, "J": {"kind": "thermal", "max_mw": 1, "availability": 2}}
    with pytest.raises(hotstart.InputError) as refused:
        hotstart.load_case(faulty)
    places = [line.partition(":")[0].strip() for line in str(refused.value).splitlines()[1:]]
    assert sorted(places) == [
        *("horizon.lenght", "limits.0.max", "limits.1.quantity", "outages.K"),
        *("units.H.max_mw", "units.J.availability"),
    ]


def test_a_case_knows_the_files_that_it_was_read_from(tmp_path):
    (tmp_path / "p.csv").write_text("time,price\n2025-01-01 00:00,1\n2025-01-01 01:00,2\n")
    (tmp_path / "c.yaml").write_text(
        "time: {start: 2025-01-01, end: 2025-01-01 02:00}\nseries: {p: {file: p.csv}}\n"
        "market: {price_per_mwh: p}\nunits: {G: {kind: thermal, max_mw: 1}}\n"
    )
    assert [path.name for path in hotstart.load_case(tmp_path / "c.yaml").sources] == ["c.yaml", "p.csv"]
