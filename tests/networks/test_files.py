"""Networks from MATPOWER files and tables."""

import json

import pytest

import hotstart
from support import column, run

HOUR = {"time": {"start": "2025-01-01", "end": "2025-01-01 01:00"}, "solver": {"gap": 0}}
#: Bus 4 is isolated; the last branch and the third generator are out of service.
MATPOWER = """\
function mpc = tiny   % it's synthetic
mpc.version = '2';
mpc.baseMVA = 1e2;
%{
mpc.bus = [9 9 9 9 9];
%}
mpc.bus = [
    1 3 0   0 0;
    2 2 0   0 0;  % mpc.bus(2, 3) = 5;
    3 1 145 0 5
    4 4 70  0 0;
];
mpc.gen = [1, 0, 0, 0, 0, 1, 100, 1, 200, 0; 2 0 0 0 0 1 100 1 200 20;
    3 0 0 0 0 1 100 ... goes on
    0 200 0];
mpc.branch = [
    1 2 0.01 0.1  0 0  0 0 0 0 1;
    2 3 0.01 0.05 0 0  0 0 2 0 1;
    1 3 0.01 0.1  0 80 0 0 0 0 1;
    1 3 0.01 0.1  0 80 0 0 0 0 0;
];
mpc.gencost = [
    1 0 0 3 0 0 50 400 80 700;
    2 0 0 3 0.1 30 7;
    2 0 0 2 1 0;
];
mpc.bus_name = {'a % b'; 'mpc.gen = [1]'};
"""


@pytest.fixture
def matpower(tmp_path):
    def case(text=MATPOWER, encoding="utf-8", **options):
        (tmp_path / "tiny.m").write_text(text, encoding=encoding)
        return HOUR | {"grid": {"matpower": {"file": tmp_path / "tiny.m", "cost_segments": 9, **options}}}

    return case


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_matpower_file_gives_lines_loads_and_units(matpower, encoding, newline):
    """The limit leaves 90 MW at 700 + 10 * 10, and 60 MW at 0.1 * 60² + 30 * 60 + 7."""
    results = run(matpower(MATPOWER.replace("\n", newline), encoding))
    assert list(results.case.spec.units) == ["gen-1", "gen-2"]
    assert column(results, "gen-1.power_mw") == [90]
    assert results.summary["cost"] == pytest.approx(800 + 2167)


def test_a_stored_case_needs_no_file(matpower, tmp_path):
    hotstart.simulate(matpower(), tmp_path / "run.h5")
    (tmp_path / "tiny.m").unlink()
    stored = hotstart.open_results(tmp_path / "run.h5")
    assert stored.audit() == []
    assert run(json.loads(stored.case.to_json())).summary["cost"] == pytest.approx(2967)


def test_the_case_amends_what_is_imported(matpower):
    changes = {"grid.lines.1-3.max_mw": 500, "units.gen-2": None, "loads.shunt-3": None}
    assert column(run(matpower(load_scale=0.2), **changes), "gen-1.power_mw") == [29]
    lines = hotstart.load_case(matpower(losses_at_loading=0.5)).spec.grid.lines
    assert lines["1-3"].loss == pytest.approx(0.01 * 0.4)
    stoppable = run(matpower(generators="committed", load_scale=0.2))
    assert column(stoppable, "gen-2.online") == [0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.bus_name", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nx", "line 27: changes bus by code"),
        ("    0 200 0];", "0 200 0] * 2;", "line 13: gen is not a plain matrix"),
        ("mpc.bus_name", "mpc = scale_load(2, mpc);\nx", "line 27: changes the case by code"),
        ("145", "system(1)", r"line 10: 'system\(1\)' is not a number"),
        ("145 0 5", "145 0", "line 10: this row of bus has 4 numbers; expected 5"),
        ("    2 3 0.01", "    2 7 0.01", "line 18: there is no bus 7"),
        ("    4 4 70", "    4 1 70", "bus 4 is an island"),
        ("    4 4 70", "    3 1 70", "line 11: bus 3 is listed twice"),
        ("200 20;", "200 -20;", "line 13: a generator from -20 to 200 MW"),
        ("2 0 0 3 0.1", "2 0 0 4 0.1", "line 24: expected cost model"),
        ("mpc.branch", "mpc.lines", "has no mpc.branch"),
        ("mpc.bus_name", "mpc.dcline = [1 2 1];\nx", "DC lines are not modelled"),
    ],
)
def test_a_faulty_matpower_file_is_refused(matpower, old, new, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.load_case(matpower(MATPOWER.replace(old, new)))


@pytest.mark.parametrize(("name", "published"), [("case5_pjm", 17_480), ("case200_activ", 27_480)])
def test_pglib_dc_costs(shared, name, published):
    results = run(HOUR | {"grid": {"matpower": shared / f"data/net-matpower/pglib_opf_{name}.m"}})
    assert results.summary["cost"] == pytest.approx(published, rel=1e-4)


@pytest.fixture
def tables(tmp_path):
    def case(lines):
        texts = {
            "lines": lines,
            "loads": "name,bus,power_mw,heat_node,heat_mw\nworks,b,shape,y,9\nhomes,b,40,,\n",
            "pipes": "from_node,to_node,design_mw,loss\nx,y,50,0.1\n",
        }
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return HOUR | {
            "series": {"shape": {"values": [20]}},
            "grid": {"lines": tmp_path / "lines.csv"},
            "heat_network": {"pipes": {"file": tmp_path / "pipes.csv", "decimal": "."}},
            "loads": tmp_path / "loads.csv",
            "units": {
                "G": {"kind": "thermal", "bus": "a", "max_mw": 100},
                "boiler": {"kind": "boiler", "heat_node": "x", "max_mw": 100},
            },
        }

    return case


@pytest.mark.parametrize(
    "lines",
    [
        "from_bus,to_bus,reactance_pu,max_mw,owner\na,b,0.1,,us\na,b,0.2,90,them\n",
        "Our lines\n\nFrom_Bus;To_Bus;Reactance_pu;Max_MW\na;b;0,1;\na;b;0,2;90\n",
    ],
)
def test_tables_give_lines_pipes_and_loads(tables, lines):
    results = run(tables(lines))
    flows = [column(results, f"{name}.flow_mw") for name in ("lines.a-b", "lines.a-b.2", "pipes.x-y")]
    assert flows == [[40], [20], [10]]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("from_bus,to_bus,reactance_pu,maxmv\na,b,0.1,5\n", "unknown column 'maxmv'; did you mean max_mw"),
        (
            "name,from_bus,to_bus,reactance_pu\n#1,a,b,0.1\n# note\nTotal,,,0.1\n",
            "line 4: looks like a row of totals",
        ),
        ("from_bus,to_bus,reactance_pu\na,b,0,1\n", "line 2: has more cells than the header"),
        ("from_bus,to_bus,max_mw\na,b,5\n", "no column 'reactance_pu'"),
        (
            "from_bus,to_bus,reactance_pu\na,b,0.1\na,b,high\n",
            "line 3: 'high' in 'reactance_pu' is not a number",
        ),
        ("name,from_bus,to_bus,reactance_pu\nL,a,b,0.1\nL,a,b,0.1\n", "line 3: the name 'L' is used twice"),
    ],
)
def test_a_faulty_table_is_refused(tables, lines, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.load_case(tables(lines))
