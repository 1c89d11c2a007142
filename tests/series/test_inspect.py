import json

from hotstart.io.yaml_file import read_yaml

CONTENT = """\
Zeit;Gebiet;Last [MWh];Preis: "spot"
15.01.2024 00:00;N;10;1,5
15.01.2024 00:00;S;99;9,5
15.01.2024 00:30;N;20;2,5
15.01.2024 00:30;N;20;2,5
15.01.2024 02:00;N;-;3,5
15.01.2024 02:30;N;50;4,5
"""


def test_json_reports_gaps_and_duplicates_without_refusing_them(cli, write):
    done = cli(
        "inspect", write(CONTENT), "--column", "last", "--where", "gebiet=N", "--timezone", "+01:00", "--json"
    )
    found = json.loads(done.out)
    expected = {"rows": 3, "step_minutes": 30, "mean": 25, "min": 10, "max": 50, "gaps": 3, "duplicates": 1}
    assert (done.status, {key: found[key] for key in expected}) == (0, expected)
    assert (found["start"], found["end"]) == ("2024-01-15T00:00+01:00", "2024-01-15T03:00+01:00")
    assert any("scale: 2 turns MWh into MW" in note for note in found["notes"])


def test_the_printed_lines_load_in_a_case(cli, write, load):
    out = cli("inspect", write(CONTENT), "--column", 'preis: "spot"', "--where", "Gebiet=N").out
    pasted = out[out.index("series:") :].replace("# ", "")
    (keys,) = read_yaml(write(pasted, "case.yaml"))["series"].values()
    assert load(None, "2024-01-15", 6, step=30, **keys).values.tolist() == [1.5, 2.5, 2.5, 2.5, 3.5, 4.5]


def test_without_a_column_all_are_listed_and_a_filter_is_suggested(cli, write):
    out = cli("inspect", write(CONTENT)).out
    assert all(text in out for text in ("2 columns hold numbers", 'Preis: "spot"', "# where: {Gebiet: N}"))


def test_a_files_control_characters_do_not_reach_the_terminal(cli, write):
    out = cli("inspect", write(CONTENT.replace("Last", "Last\x1b[2J[red]"))).out
    assert "\x1b" not in out and "[red]" in out


def test_bad_options_exit_with_2(cli, write):
    for option, value in (
        ("--where", "Gebiet"),
        ("--stamps", "middle"),
        ("--timezone", "Mars"),
        ("--date", "x"),
    ):
        done = cli("inspect", write(CONTENT), option, value, "--json")
        assert (done.status, done.out) == (2, "")
        assert done.err.startswith("error: ")
