import pytest

from hotstart.unit_data.cache import calibrated


@pytest.fixture(scope="package", autouse=True)
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        calibrated.cache_clear()
        yield


@pytest.fixture
def figures():
    """A datasheet whose full-load fuel is 250 / 0.4 = 625 MW."""
    return {"gas_turbine_mw": 250, "steam_turbine_mw": 125, "exhaust_c": 590, "gas_turbine_efficiency": 0.4}
