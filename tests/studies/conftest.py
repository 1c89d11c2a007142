import copy
import json

import numpy as np
import pytest

from support import G, small_case


@pytest.fixture(scope="session")
def merchant_keys():
    """G for twelve hours at prices about its cost, so that scenarios differ and each takes milliseconds."""
    return small_case({"G": G}, prices=np.random.default_rng(1).uniform(20, 80, 12).round().tolist())


@pytest.fixture
def merchant(merchant_keys):
    return copy.deepcopy(merchant_keys)


@pytest.fixture
def merchant_file(merchant, tmp_path):
    path = tmp_path / "merchant.json"
    path.write_text(json.dumps(merchant))
    return path


@pytest.fixture(scope="session")
def timeless():
    """A study's summary without what may differ between attempts."""

    def strip(summary):
        return summary | {"scenarios": [run | {"wall_s": None} for run in summary["scenarios"]]}

    return strip
