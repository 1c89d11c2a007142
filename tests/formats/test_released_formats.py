"""Files stored by a release open in every later one. Comparisons and studies are tested with their topics."""

import shutil
from pathlib import Path

import pytest

import hotstart

FOLDER = Path(__file__).parent


def test_a_stored_run_opens_whole_and_its_case_gives_the_same_answer():
    stored = hotstart.open_results(FOLDER / "run-format-1.h5")
    assert (stored.audit(), len(stored.steps), len(stored.windows)) == ([], 12, 6)
    for case in (stored.case, FOLDER / "case-format-1.yaml"):
        again = hotstart.simulate(case)
        assert again.summary["profit"] == pytest.approx(stored.summary["profit"])
        assert set(stored.steps) <= set(again.steps) and set(stored.summary) <= set(again.summary)


def test_a_stored_checkpoint_resumes(tmp_path):
    shutil.copytree(FOLDER / "checkpoint-format-1", tmp_path / "run.h5.partial")
    seen = []
    resumed = hotstart.simulate(
        FOLDER / "case-format-1.yaml",
        tmp_path / "run.h5",
        resume=True,
        progress=lambda done, _: seen.append(done),
    )
    stored = hotstart.open_results(FOLDER / "run-format-1.h5")
    assert (seen[0], resumed.audit()) == (4, [])
    assert resumed.summary["profit"] == pytest.approx(stored.summary["profit"])
