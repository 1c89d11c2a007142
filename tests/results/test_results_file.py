import json

import h5py
import pandas as pd
import pytest
import xarray

import hotstart
from support import G, small_case

NAMES = ["a/b", "Rīga", "=1+1", "<script>", "[bold]", ".", "time", "50%2F"]
UNITS = {"G": G | {"count": 2, "co2_t_per_mwh": 0.4}} | dict.fromkeys(NAMES, G)
CASE = small_case(UNITS, prices=[50, 20, 60] * 80, length="6h")
CASE["time"]["timezone"] = "Asia/Singapore"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "run.h5"
    hotstart.simulate(CASE, path)
    return path


def test_the_file_gives_back_what_was_simulated_and_can_be_run_again(path):
    stored = hotstart.open_results(path)
    pd.testing.assert_frame_equal(stored.steps, hotstart.simulate(stored.case).steps)
    assert stored.audit() == []
    assert stored.monthly["profit"].sum() == pytest.approx(stored.summary["profit"])
    assert all(stored.unit(name)["power_mw"].iloc[0] == 100 for name in NAMES)
    assert set(stored.windows["status"]) == {"proven"}


def test_every_dataset_has_units_and_long_ones_are_compressed(path):
    datasets = []
    with h5py.File(path) as file:
        file.visititems(lambda _, item: datasets.append(item) if isinstance(item, h5py.Dataset) else None)
        assert file.attrs["format_version"] == 1
        assert all(dataset.attrs["units"] for dataset in datasets)
        assert (file["units/G.1/power_mw"].attrs["units"], file["units/G.1/power_mw"].compression) == (
            "MW",
            "gzip",
        )


def test_xarray_opens_the_root_a_group_and_the_tree(path):
    with xarray.open_dataset(path) as system, xarray.open_dataset(path, group="units/G") as unit:
        assert system["time"][0] == pd.Timestamp("2024-12-31 16:00")
        assert (unit["power_mw"].dims, float(unit["power_mw"][0])) == (("time",), 200)
    with xarray.open_datatree(path) as tree:
        assert tree["tables/windows"]["gap"].size == 40


def test_summary_as_json_and_in_words(cli, path):
    summary = json.loads(cli("summary", path, "--json").out)
    assert (summary["steps"], summary["windows"], summary["power_mwh"]) == (240, 40, 160_000)
    assert not any(isinstance(value, dict | list) for value in summary.values())
    assert all(name in cli("summary", path).out for name in NAMES)


@pytest.mark.parametrize(("suffix", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_export_has_a_row_a_step(cli, path, tmp_path, suffix, read):
    target = tmp_path / f"steps.{suffix}"
    assert cli("export", path, "-o", target).status == 0
    table = read(target)
    assert (len(table), table["time"][0], table["G.power_mw"][0]) == (240, "2025-01-01T00:00:00+08:00", 200)
    assert cli("export", path, "-o", target).status == 2


def test_a_result_is_replaced_only_by_force(cli, tmp_path):
    case, target = tmp_path / "case.json", tmp_path / "run.h5"
    case.write_text(json.dumps(small_case({"G": G}, prices=[50])))
    target.write_text("precious")
    assert (cli("run", case, "-o", target).status, cli("run", case, "-o", target, "--resume").status) == (
        2,
        2,
    )
    assert target.read_text() == "precious"
    assert cli("run", case, "-o", target, "--force").status == 0


def test_other_files_are_refused_by_name(cli, path, tmp_path):
    (tmp_path / "cut.h5").write_bytes(path.read_bytes()[:5000])
    h5py.File(tmp_path / "other.h5", "w").close()
    (tmp_path / "newer.h5").write_bytes(path.read_bytes())
    with h5py.File(tmp_path / "newer.h5", "r+") as file:
        file.attrs["format_version"] = 99
    causes = {
        "cut": "damaged",
        "other": "not written by Hotstart",
        "newer": "newer Hotstart",
        "none": "no such file",
    }
    for name, cause in causes.items():
        finished = cli("summary", tmp_path / f"{name}.h5")
        assert (finished.status, f"{name}.h5" in finished.err, cause in finished.err) == (2, True, True)
