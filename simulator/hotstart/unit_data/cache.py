"""Remembers calibrations, in this process and in the user's cache folder."""

import contextlib
import hashlib
import json
import os
import sys
import tempfile
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from hotstart_models.thermodynamics import Calibration, Datasheet, calibrate
from hotstart_models.thermodynamics.calibration import MODEL_VERSION
from hotstart_models.thermodynamics.gas_turbine import Design

FORMAT_VERSION = 1
_NOT_CALIBRATED = {"site_ambient_c", "stack_c", "fit", "fit_from", "segments"}


def cache_folder() -> Path:
    if chosen := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        base = Path(chosen)
    else:
        base = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return base / "hotstart" / "calibrations"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def _read(key: str) -> tuple[Design, ...]:
    """Nothing, unless the file is whole and was written for this key."""
    with contextlib.suppress(OSError, RuntimeError, ValueError, TypeError, KeyError):
        stored = json.loads((cache_folder() / f"{key}.json").read_bytes())
        if stored["format"] == FORMAT_VERSION and stored["checksum"] == _digest([key, stored["designs"]]):
            return tuple(Design(**design) for design in stored["designs"])
    return ()


def _write(key: str, designs: tuple[Design, ...]) -> None:
    plain = [asdict(design) for design in designs]
    text = json.dumps({"format": FORMAT_VERSION, "checksum": _digest([key, plain]), "designs": plain})
    with contextlib.suppress(OSError, RuntimeError):  # RuntimeError: the user has no home folder
        folder = cache_folder()
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:  # a parallel run never sees half a file
            draft = Path(scratch) / "draft"
            draft.write_text(text, encoding="utf-8")
            draft.replace(folder / f"{key}.json")


@lru_cache(maxsize=256)
def calibrated(datasheet: Datasheet) -> Calibration:
    """`calibrate`, remembered. Raises CalibrationError when no gas turbine matches the datasheet."""
    key = _digest([MODEL_VERSION, datasheet.model_dump(exclude=_NOT_CALIBRATED, exclude_none=True)])
    if designs := _read(key):
        return Calibration(datasheet, designs)
    calibration = calibrate(datasheet)
    _write(key, calibration.designs)
    return calibration
