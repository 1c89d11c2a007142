"""Real processes: local workers, and a Dask cluster on loopback."""

import json
import multiprocessing
import signal
import subprocess
import sys
import time

import pytest

from hotstart import InputError
from hotstart.studies import local
from hotstart.studies.api import montecarlo
from hotstart.studies.study import open_study


@pytest.fixture(scope="module")
def uncertain(merchant_keys):
    return merchant_keys | {
        "horizon": {"length": "6h", "advance": "6h"},
        "forecasts": {"price": {"kind": "error", "relative_sd": 0.1}},
        "outages": {"G": {"forced": {"rate": 0.02, "mean_time_to_repair": "1h"}}},
    }


@pytest.fixture(scope="module")
def reference(uncertain, timeless, tmp_path_factory):
    """Options that stop a study at a standard error while other runs are under way, and its summary."""
    path = tmp_path_factory.mktemp("reference") / "s.h5"
    error_at_ten = montecarlo(uncertain, path, runs=10, seed=12, workers=0).totals["profit"].sem()
    options = {"runs": 200, "seed": 12, "standard_error": float(0.99 * error_at_ten)}
    summary = montecarlo(uncertain, path, workers=0, resume=True, **options).summary
    assert 10 < summary["runs"] < 200 and summary["failed"] == 0
    return options, timeless(summary)


def killing(victim, after_runs):
    """A progress function that kills one process mid-study."""

    def progress(done, total):
        if done == after_runs:
            victim().kill()
            progress.has_killed = True

    return progress


def test_two_local_workers_give_the_same_results_though_one_is_killed(uncertain, reference, timeless):
    options, expected = reference
    progress = killing(lambda: multiprocessing.active_children()[0], after_runs=2)
    assert timeless(montecarlo(uncertain, workers=2, progress=progress, **options).summary) == expected
    assert progress.has_killed and multiprocessing.active_children() == []


def test_a_run_whose_worker_keeps_dying_is_recorded_and_the_rest_go_on(merchant, monkeypatch):
    monkeypatch.setattr(local, "MOST_ATTEMPTS", 1)
    progress = killing(lambda: multiprocessing.active_children()[0], after_runs=1)
    errors = montecarlo(merchant, runs=3, workers=1, progress=progress).totals["error"]
    assert errors.isna().tolist() == [True, False, True] and "its worker died" in errors.iloc[1]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_script_without_a_main_guard_runs_on_one_worker_and_survives_sigkill(
    uncertain, reference, timeless, tmp_path
):
    options, expected = reference
    (tmp_path / "script.py").write_text(
        "import os\n"
        "from hotstart.studies.api import montecarlo\n"
        "print('began', flush=True)\n"
        f"montecarlo({uncertain!r}, 's.h5', workers=1, **{options!r},\n"
        "           progress=lambda done, total: done == 5 and os.kill(os.getpid(), 9))\n"
    )
    # The output closes only once the orphaned worker has ended too.
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stdout) == (-signal.SIGKILL, "began\n")
    assert open_study(tmp_path / "s.h5").summary["runs"] == 5
    assert (
        timeless(montecarlo(uncertain, tmp_path / "s.h5", workers=0, resume=True, **options).summary)
        == expected
    )


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and its two workers, each in an empty folder of its own."""
    distributed = pytest.importorskip("distributed")
    processes, contact = [], tmp_path / "scheduler.json"

    def start(*arguments):
        folder = tmp_path / f"process-{len(processes)}"
        folder.mkdir()
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", "dask", *arguments, *loopback, "--scheduler-file", str(contact)]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.05)
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_dask_cluster_gives_the_same_results_though_a_worker_is_killed(
    cluster, uncertain, reference, timeless, tmp_path
):
    (options, expected), (address, (_, worker, _)) = reference, cluster
    progress = killing(lambda: worker, after_runs=3)
    study = montecarlo(
        uncertain, tmp_path / "s.h5", scheduler=address, progress=progress, keep_series=True, **options
    )
    assert progress.has_killed and timeless(study.summary) == expected
    assert study.results(4).summary["profit"] == expected["scenarios"][4]["profit"]


def test_without_dask_the_message_says_what_to_install(merchant, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dask\[distributed\]"):
        montecarlo(merchant, tmp_path / "s.h5", runs=1, scheduler="unused")
    assert not (tmp_path / "s.h5").exists()
