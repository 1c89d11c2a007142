import signal
import subprocess
import sys

import pandas as pd
import pytest

import hotstart
from hotstart.solve.plan import NoPlanError
from hotstart.solve.tuned import TunedSolver
from support import G, interrupt, small_case

WEEK = {"time.end": "2025-01-08"}
KILLED_RUN = f"""
import os, signal, sys, hotstart
from hotstart.simulation.processes import recorder
recorder.CHECKPOINT_EVERY_S = 0.01
die = lambda done, total: done == 100 and os.kill(os.getpid(), signal.SIGKILL)
hotstart.simulate(hotstart.load_case("merchant-ccgt", {WEEK}), sys.argv[1], progress=die)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_run_resumes_to_the_results_of_an_unbroken_one(tmp_path):
    path, case, seen = tmp_path / "run.h5", hotstart.load_case("merchant-ccgt", WEEK), []
    assert subprocess.run([sys.executable, "-c", KILLED_RUN, path], check=False).returncode == -signal.SIGKILL
    resumed = hotstart.simulate(case, path, resume=True, progress=lambda done, _: seen.append(done))
    assert 0 < seen[0] <= 100
    pd.testing.assert_frame_equal(resumed.steps, hotstart.simulate(case).steps, check_exact=True)
    assert [file.name for file in tmp_path.iterdir()] == ["run.h5"]


@pytest.mark.parametrize("ramp", [{}, {"ramp_mw_per_h": 30}])
def test_ties_break_the_same_way_after_a_resume(tmp_path, monkeypatch, ramp):
    unit = G | ramp | {"min_up": "2h", "starts": {"any": {"cost": 200}}}
    load = [60 + 37 * hour % 200 for hour in range(40)]
    case = small_case(
        dict.fromkeys("ABC", unit),
        series={"load": load},
        demand={"power_mw": "load"},
        length="6h",
        advance="1h",
    )
    case["solver"]["gap"] = 0.02
    interrupt(case, tmp_path / "run.h5", 17, monkeypatch)
    resumed = hotstart.simulate(case, tmp_path / "run.h5", resume=True)
    pd.testing.assert_frame_equal(resumed.steps, hotstart.simulate(case).steps, check_exact=True)


def test_resume_refuses_a_changed_case_or_data_and_a_damaged_checkpoint(tmp_path, monkeypatch):
    path, case = tmp_path / "run.h5", small_case({"G": G}, prices=[50] * 6, length="1h")
    interrupt(case, path, 3, monkeypatch)
    for change in ({"units.G.max_mw": 99}, {"series.price.values.5": 51}):
        with pytest.raises(hotstart.InputError, match="the case or its data changed"):
            hotstart.simulate(hotstart.load_case(case, change), path, resume=True)
    with pytest.raises(hotstart.InputError, match="an unfinished run exists"):
        hotstart.simulate(case, path)
    last = max((tmp_path / "run.h5.partial").iterdir())
    last.write_bytes(last.read_bytes()[:100])
    with pytest.raises(hotstart.InputError, match="damaged"):
        hotstart.simulate(case, path, resume=True)
    last.unlink()
    assert hotstart.simulate(case, path, resume=True).summary["power_mwh"] == 600


def test_a_failed_window_is_saved_and_the_steps_before_it_stay_readable(tmp_path, monkeypatch):
    solve = TunedSolver.plan

    def fail_in_hour_2(solver, now):
        if now.step == 2:
            raise NoPlanError("it is infeasible")
        return solve(solver, now)

    monkeypatch.setattr(TunedSolver, "plan", fail_in_hour_2)
    with pytest.raises(hotstart.RunError, match="2025-01-01T02:00"):
        hotstart.simulate(small_case({"G": G}, prices=[50] * 4, length="1h"), tmp_path / "run.h5")
    partial = hotstart.open_results(tmp_path / "run.h5")
    assert (partial.summary["steps"], partial.summary["complete"], partial.audit()) == (2, False, [])
    assert "COLUMNS" in (tmp_path / "run-step-2.mps").read_text()
