import json

import pytest

from hotstart.unit_data import cache
from hotstart_models.thermodynamics import Datasheet, calibrate


@pytest.fixture
def searches(monkeypatch, tmp_path):
    """The datasheets that were really calibrated, with an empty cache."""
    seen = []

    def counted(sheet):
        seen.append(sheet)
        return calibrate(sheet, starts=2)

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(cache, "calibrate", counted)
    return seen


def in_a_new_process(**figures):
    return cache.calibrated.__wrapped__(Datasheet(**figures))


def test_a_calibration_is_found_again_whatever_the_site_and_fit(figures, searches):
    first = in_a_new_process(**figures)
    assert in_a_new_process(**figures) == first
    assert in_a_new_process(**figures, site_ambient_c=30, fit="curve").designs == first.designs
    assert len(searches) == 1


def test_other_figures_or_another_model_are_calibrated_afresh(figures, searches, monkeypatch):
    in_a_new_process(**figures)
    in_a_new_process(**figures, ambient_c=20)
    in_a_new_process(**figures, method="published")
    monkeypatch.setattr(cache, "MODEL_VERSION", -1)
    in_a_new_process(**figures)
    assert len(searches) == 4


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:50],
        lambda text: "[]",
        lambda text: text.replace("48685", "48686"),
        lambda text: json.dumps({**json.loads(text), "format": 2}),
    ],
)
def test_a_damaged_file_is_replaced(figures, searches, damage):
    first = in_a_new_process(**figures)
    (file,) = cache.cache_folder().iterdir()
    file.write_text(damage(file.read_text()))
    assert in_a_new_process(**figures) == in_a_new_process(**figures) == first
    assert len(searches) == 2


def test_a_cache_that_cannot_be_written_is_harmless(figures, searches, tmp_path):
    (tmp_path / "hotstart").write_text("a file where the folder should be")
    assert in_a_new_process(**figures) == in_a_new_process(**figures)
    assert len(searches) == 2


def test_a_file_of_format_1_is_read(figures, searches, monkeypatch, request):
    monkeypatch.setattr(cache, "MODEL_VERSION", 1)
    monkeypatch.setattr(cache, "cache_folder", lambda: request.path.parent / "cache-format-1")
    assert in_a_new_process(**figures).design.ambient_k == 288.15
    assert not searches
