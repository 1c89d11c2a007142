import json

import pytest

from hotstart.errors import InputError
from hotstart.io import yaml_file
from hotstart.io.yaml_file import parse_yaml_value, read_yaml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_and_line_end(write, encoding):
    assert read_yaml(write("name: Köln\r\na:\r\n\xa0\xa0b: 1\r\n".encode(encoding))) == {
        "name": "Köln",
        "a": {"b": 1},
    }


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, text) for text in ("12:00", "NO", "on", "+01:00", "2016-01-01", "30 min", "1.5h", "1,5")),
        *[("1e3", 1000.0), ("010", 10), ("1_000", 1000), ("-.5", -0.5), ("true", True), ("~", None)],
        *[('"5"', "5"), ("[1, a]", [1, "a"]), ("{1: 2}", {"1": 2}), ("\u201cgas\u201d", "gas")],
        (r"C:\new\table.csv", r"C:\new\table.csv"),
        (r'"C:\new\table.csv"', r"C:\new\table.csv"),
        (r'"C:\Users\me"', r"C:\Users\me"),
        (r'"data\temp_*.csv"', r"data\temp_*.csv"),
        (r'"C:\\new\\table.csv"', r"C:\new\table.csv"),
        (r'"\\server\new\table.csv"', r"\\server\new\table.csv"),
        (r'"K\u00f6ln.csv"', "Köln.csv"),
        (r'"two\nlines"', "two\nlines"),
    ],
)
def test_a_value_means_the_same_in_a_file_and_after_set(write, text, value):
    for found in (read_yaml(write(f"a: {text}\n"))["a"], parse_yaml_value(text)):
        assert (found, type(found)) == (value, type(value))


def test_a_code_page_that_would_have_to_be_guessed_is_refused(write):
    with pytest.raises(InputError, match=r"line 2: .*save it as UTF-8"):
        read_yaml(write("a: 1\nname: Станция\n".encode("cp1251")))


def test_json_with_tabs_and_escapes(write):
    case = {"a": [1e-7, None], "name": "Köln \U0001f525", "file": "C:\\new\\a.csv"}
    assert read_yaml(write(json.dumps(case, indent="\t"))) == case


def test_a_merge_gives_way_to_own_keys_and_an_alias_is_a_copy(write):
    found = read_yaml(write("a: &x {p: 1, q: {r: 2}}\nb: {p: 3, <<: *x}\n"))
    assert found["b"] == {"p": 3, "q": {"r": 2}}
    assert found["b"]["q"] is not found["a"]["q"]


LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3\n", "line 3: duplicate key 'a', first given on line 1"),
        ('{"a": 1,\n "a": 2}', "line 2: duplicate key 'a'"),
        ("a:\n\tb: 1\n", "line 2: is indented with a tab"),
        ("a: [1, 2\nb: 3\n", "line 2: .* starts on line 1"),
        ('a: "x\\qy"\n', "line 1: a backslash in double quotes"),
        ("file: *.csv\n", "line 1: .*in quotes"),
        ("a: &x [*x]\n", "line 1: the alias"),
        ("a: !!python/object/apply:os.getcwd []\n", "line 1: the tag"),
        ("a: 1\n---\nb: 2\n", "second document"),
        ("a: 1\nb: \x07\n", "line 2: holds the control character"),
        ("a: " + "[" * 5000, "nested deeper than the limit"),
        (LAUGHS, "line 5: has more than the limit of 20,000 values"),
        ("a: &x 1\nb: [" + "*x, " * 10_001 + "]", "limit of 10,000 aliases"),
        ("# nothing\n", "is empty"),
        ("- 1\n", "found a list"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_names_the_file_and_line(write, monkeypatch, text, message):
    monkeypatch.setattr(yaml_file, "MAX_VALUES", 20_000)
    with pytest.raises(InputError, match=f"case.yaml.*{message}"):
        read_yaml(write(text, "case.yaml"))


def test_a_file_past_the_size_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(yaml_file, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read_yaml(write("name: a long one\n"))
