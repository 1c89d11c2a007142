import runpy
from pathlib import Path

import pytest

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/datasheets_against_plants.py"))


def test_part_load_heat_rate_of_langley_gulch_above_half_load(shared):
    hours = SCRIPT["langley_gulch_hours"](shared / "data/ccgt-epa-cems-idaho-2018")
    bands = SCRIPT["by_band"](SCRIPT["heat_rate_errors"](hours[hours["steady"]], 0.65, 590))
    errors = bands.loc[bands["load"] > 0.5, "error"]
    assert len(errors) == 8
    assert errors.abs().max() < 0.05


def test_loss_of_output_with_ambient_temperature_is_as_documented(shared):
    measured, model = SCRIPT["ambient_slopes"](shared / "data/ccgt-uci/Folds5x2_pp.xlsx", 0.65, 590)
    assert (measured, model) == pytest.approx((-0.0047, -0.0058), abs=1e-4)
