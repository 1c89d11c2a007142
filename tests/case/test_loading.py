import json

import pytest

from hotstart import InputError, load_case
from hotstart.io.bundled import bundled_cases
from support import G, small_case

CASE = small_case({"G": G}, prices=[50, 60])


def test_all_errors_come_at_once_with_keys_and_suggestions(cli, tmp_path):
    path = tmp_path / "wrong.yaml"
    path.write_text("""
time: {start: 2025-01-01, end: 2025-01-02, step: 1h}
horizon: {lenght: 24h}
objective: emisions
series: {price: {values: [1, 2]}}
market: {price_per_mwh: prices}
fuels: {gas: {}}
units:
  A: {kind: thermal, min_mw: 50, maxmw: 100, min_up: 4}
  B: {kind: thermall}
  C: {kind: thermal, min_mw: 50, max_mw: 40}
  D: {kind: thermal, max_mw: 40, fuel: gaz, fuel_mwh_per_mwh: 2, co2_t_per_mwh: 0.4}
  E: {kind: thermal, max_mw: 40, starts: {hot: {cots: 5}}, initial: {onlin_for: 1h}}
""")
    finished = cli("check", path)
    assert finished.status == 2
    for expected in (
        str(path),
        "horizon.lenght: unknown key; did you mean length?",
        "did you mean emissions?",
        "market.price_per_mwh: there is no series named 'prices'; did you mean price?",
        "units.A.maxmw: unknown key; did you mean max_mw?",
        "units.A.min_up: 4 is not a duration",
        "units.B: unknown kind 'thermall'; did you mean thermal?",
        "units.C.min_mw: 50 is above max_mw",
        "units.D.fuel: there is no fuel named 'gaz'; did you mean gas?",
        "units.D.co2_t_per_mwh: a unit's CO2 comes from its fuel or",
        "units.E.starts.hot.cots: unknown key; did you mean cost?",
        "units.E.initial.onlin_for: unknown key; did you mean online_for?",
        "series.price",
    ):
        assert expected in finished.err


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("time.step=7min", "time.step: must be 5, 6"),
        ("time.end=2024-01-01", "time.end: must be after"),
        ("time.end=2025-01-01 00:20", "time.end: is not a whole number"),
        ("time.start=01/02/2025", "time.start: '01/02/2025' is not a date"),
        ("time.timezone=Europe/Berln", "did you mean Europe/Berlin"),
        ("time={start: 1950-01-01, end: 2200-01-01, step: 5min}", "the limit is 3,000,000"),
        ("time={start: 2025-03-30 02:30, end: 2025-04-01, timezone: Europe/Berlin}", "skips or repeats"),
        ("time=", "time: is missing"),
        ("horizon.advance=3h", "horizon.advance: is longer than"),
        ("units={}", "at least one unit"),
        ("units.G=5", "units.G: should hold keys and values"),
        ("units.G.count=100000", "units.G.count: should be less than or equal to 2000"),
        ("units.G.max_mw=.inf", "units.G.max_mw"),
        ("units.G.max_mw=true", "units.G.max_mw: expected a number"),
        ("units.G.availability=1.5", "units.G.availability: must be a share"),
        ("units.G.initial=[{mw: 60}, {mw: 70}]", "has 2 entries, but count is 1"),
        ("units.G.starts={hot: {offline_below: 8h}}", "the coldest, must have no offline_below"),
        ("units.G.cost_curve=[[60, 1], [100, 2]]", "covers 60 to 100 MW"),
        ("units.G.min_mw.x=1", "units.G.min_mw takes no further key"),
        ("market.max_buy_mw=-1", "must not be negative"),
        ("format=2", "needs a newer Hotstart"),
        ("nonsense", "write a key and a value"),
    ],
)
def test_a_wrong_value_is_named(setting, message):
    with pytest.raises(InputError) as refused:
        load_case(CASE, [setting])
    assert message in str(refused.value)


@pytest.mark.parametrize(
    ("text", "minutes"), [("30 min", 30), ("1.5h", 90), ("2d", 2880), ("1h 30min", 90), (0, 0)]
)
def test_durations_as_people_type_them(text, minutes):
    assert load_case(CASE, {"units.G.min_up": text}).spec.units["G"].min_up == minutes


def test_a_later_setting_wins_and_an_alias_is_not_changed_with_its_anchor():
    case = load_case(CASE | {"units": {"G": G, "H.x": G}}, ["units.H.x.max_mw=80", "units.H.x.max_mw=90"])
    assert (case.spec.units["G"].max_mw, case.spec.units["H.x"].max_mw) == (100, 90)


def test_a_unit_cannot_take_the_name_of_a_copy():
    with pytest.raises(InputError, match="also the name of a copy"):
        load_case(CASE | {"units": {"G": G | {"count": 2}, "G.1": G}})


def test_a_case_cannot_name_a_program_as_its_solver(cli, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(CASE | {"solver": {"method": "plain", "name": "ls"}}))
    finished = cli("run", tmp_path / "case.json", "-o", tmp_path / "run.h5")
    assert (finished.status, "no installed solver named 'ls'" in finished.err) == (2, True)


@pytest.mark.parametrize("name", bundled_cases())
def test_a_bundled_case_loads_from_its_copy_and_from_its_stored_form(cli, tmp_path, name):
    assert cli("init", name, tmp_path).status == 0
    assert cli("init", name, tmp_path).status == 2
    case = load_case(tmp_path / f"{name}.yaml")
    assert type(case.spec).model_validate(json.loads(case.to_json())) == case.spec


def test_an_unknown_case_suggests_a_bundled_one(cli):
    assert "did you mean merchant-ccgt?" in cli("check", "merchant-cgt").err
