"""Real processes: local workers, and a Dask cluster on loopback."""

import json
import multiprocessing
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from hotstart import InputError, RunError
from hotstart.studies import cluster as dask_workers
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


def test_a_cluster_refuses_other_code_blames_the_right_run_and_reports_its_last_loss(
    cluster, merchant, monkeypatch, tmp_path
):
    """One cluster serves all three, since each worker takes seconds to start."""
    address, path = cluster[0], tmp_path / "s.h5"

    def pose_as(version):
        from hotstart.studies import cluster as module

        module.code_version = lambda: version

    def die_in(scenario):
        import os

        from hotstart.studies import cluster as module
        from hotstart.studies.job import run_job

        module.run_job = lambda plan, job: os._exit(1) if job.scenario == scenario else run_job(plan, job)

    with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
        client.run(pose_as, "0.1+other", workers=list(client.nthreads())[:1])
        with pytest.raises(RunError, match=r"a worker has Hotstart 0\.1\+other, but this machine has"):
            montecarlo(merchant, runs=4, scheduler=address)
        client.run(pose_as, dask_workers.code_version())
        client.run(die_in, 1)
    monkeypatch.setattr(dask_workers, "MOST_ATTEMPTS", 1)
    errors = montecarlo(merchant, runs=5, scheduler=address).totals["error"]
    assert errors.notna().tolist() == [False, True, False, False, False]

    monkeypatch.setattr(dask_workers, "WAIT_FOR_WORKER_S", 0.5)
    lost = pytest.raises(RunError, match=r"no workers left\. The runs so far are in .* --resume")
    with lost, pytest.warns(UserWarning, match="lost its last worker"):
        montecarlo(merchant, path, runs=5, scheduler=address)
    assert open_study(path).totals["error"].isna().tolist() == [True, False]


def test_more_workers_than_windows_can_wait_for_are_all_heard(monkeypatch):
    def wait_as_on_windows(pipes, timeout=None):
        if len(pipes) > 63:
            raise ValueError("need at most 63 handles")
        return multiprocessing.connection.wait(pipes, timeout)

    monkeypatch.setattr(local, "wait", wait_as_on_windows)
    ends = [multiprocessing.Pipe(duplex=False) for _ in range(70)]
    workers = [SimpleNamespace(pipe=near, number=number) for number, (near, _) in enumerate(ends)]
    ends[69][1].send("done")
    assert [worker.number for worker in local._ready(workers)] == [69]


def test_without_dask_the_message_says_what_to_install(merchant, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dask\[distributed\]"):
        montecarlo(merchant, tmp_path / "s.h5", runs=1, scheduler="unused")
    assert not (tmp_path / "s.h5").exists()
