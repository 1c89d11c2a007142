"""Publishers' own files against the figures that were computed apart from this reader."""
# ruff: noqa: E501

from pathlib import Path

import numpy as np
import pytest

from hotstart.errors import InputError
from hotstart.io.series import inspect_file, load_series
from hotstart.io.series.spec import SeriesSpec
from hotstart.io.yaml_file import read_yaml
from hotstart.timegrid import TimeGrid

NEW_YORK, CHICAGO = "America/New_York", "America/Chicago"

# file, keys, then rows, step, first UTC start, mean, min, max
FILES = [
    ("au-aemo/*", {"column": "RRP", "timezone": "+10:00"}, 7200, 5, "2022-08-31 14:00", 154.90, -79.74, 1025.2),
    ("au-aemo/*", {"column": "totaldemand", "stamps": "end"}, 7200, 5, "2022-09-01", 7521.79, 4196.88, 10902.1),
    ("ccgt-epa*/*07.zip", {"column": "GLOAD", "where": {"facility name": "Langley*"}}, 744, 60, "2018-07-01", 284.07, 178, 297),
    ("co-xm/2016.xls", {}, 8784, 60, "2016-01-01", 299.80, 61.1007, 884.837),
    ("co-xm/dDEC1204.TXT", {"column": "TEBSA", "date": "2017-12-04"}, 24, 60, "2017-12-04", 398, 392, 440),
    ("co-xm/dDEC1204.TXT", {"column": "Total", "date": "2017-12-04"}, 24, 60, "2017-12-04", 7825.33, 5853, 9753),
    ("eu-energinet/*", {"column": "SpotPriceEUR", "where": {"PriceArea": "SE3"}}, 17544, 60, "2022-12-31 23:00", 43.73, -60.04, 707.52),
    ("eu-energinet/*", {"column": "SpotPriceEUR", "where": {"PriceArea": "SE4"}, "time_column": "HourDK"}, 17544, 60, "2022-12-31 23:00", 57.28, -60.04, 699.09),
    ("eu-energy-charts/*", {}, 35040, 15, "2022-12-31 23:00", 95.04, -149.99, 800),
    ("eu-entsoe-excel-resaved/*", {}, 4943, 60, "2021-12-31 23:00", 223.31, 0, 700),
    ("eu-entsoe/Day*_2016*", {}, 8784, 60, "2015-12-31 23:00", 28.98, -130.09, 104.96),
    ("eu-entsoe/GUI*", {}, 8784, 60, "2023-12-31 23:00", 45.57, -20.01, 1896),
    ("eu-nordpool/*", {"column": "LV"}, 8784, 60, "2015-12-31 23:00", 36.09, 4.02, 202.04),
    ("eu-smard/*", {"column": "Deutschland/Luxemburg"}, 8784, 60, "2023-12-31 23:00", 78.51, -135.45, 936.28),
    ("fuel-co2/Carbon*", {"column": "Price"}, 4957, 1440, "2005-04-25", 23.50, 0.01, 98.01),
    ("fuel-co2/Dutch*", {"column": "Price"}, 1623, 1440, "2019-01-02", 46.40, 3.51, 339.195),
    ("fuel-co2/Henry*", {}, 7272, 1440, "1997-01-07", 4.09, 1.05, 23.86),
    ("fuel-co2/emission*", {"column": "Auction Price"}, 208, 1440, "2019-01-07", 24.72, 18.35, 29.46),
    ("gb-neso/*", {"column": "ND", "timezone": "Europe/London"}, 17520, 30, "2022-01-01", 26622.29, 14879, 46147),
    ("heat-flensburg/Temp*", {"column": "T_U", "timezone": "Europe/Berlin"}, 8784, 60, "2015-12-31 23:00", 9.19, -7.059, 26.509),
    ("heat-flensburg/district*", {"column": "Overall heat load"}, 8784, 60, "2016-01-01", 136.23, 19, 383),
    ("sg-demand-usep-2015-2019/*", {"column": "USEP"}, 87648, 30, "2015-01-01", 89.73, -1.01, 1354.86),
    ("sg-ema-demand/half*", {"column": "system_demand_actual"}, 75936, 30, "2012-02-06", 5561.56, 3735.73, 7099),
    ("sg-ema-demand/half*", {"column": "nem_demand_actual"}, 29568, 30, None, 5577.63, 4059, 6944),
    ("sg-emc-usep-2018/*Feb*", {"column": "DEMAND"}, 1344, 30, "2018-02-01", 5628.31, 4464.07, 6676.31),
    ("sg-emc-usep-2023-part/*", {"column": "USEP"}, 1488, 30, "2023-01-01", 220.97, 76.19, 4500),
    ("us-caiso/*", {"column": "MW", "where": {"NODE": "NP15SLAK_5_N001", "LMP_TYPE": "LMP"}}, 721, 60, "2019-11-01 07:00", 41.87, 18.6276, 141.089),
    ("us-ercot/Native*", {"column": "ERCOT", "timezone": CHICAGO}, 8784, 60, "2020-01-01 06:00", 43463.07, 27491.4, 74327.8),
    ("us-ercot/rpt*", {"where": {"Settlement Point": "HB_HOUSTON"}, "timezone": CHICAGO}, 8328, 60, "2025-01-01 06:00", 34.97, -0.1, 772.08),
    ("us-nyiso/*", {"column": "LBMP", "where": {"Name": "N.Y.C."}, "timezone": NEW_YORK}, 23, 60, "2017-03-12 05:00", 49.73, 39.86, 77),
    ("us-pjm/*", {"column": "mw", "timezone": NEW_YORK}, 8760, 60, "2025-01-01 05:00", 94539.01, 63296.9, 160154),
    ("weather-open-meteo/*", {"timezone": "Europe/Berlin"}, 17544, 60, "2022-12-31 22:00", 10.98, -9.5, 31.1),
]  # fmt: skip


@pytest.mark.parametrize(("file", "keys", "rows", "step", "start", "mean", "low", "high"), FILES)
def test_a_published_file_gives_its_known_figures(shared, file, keys, rows, step, start, mean, low, high):
    found = inspect_file(shared / "data" / file, **keys)
    assert (found.rows, found.step_minutes) == (rows, step)
    assert found.mean == pytest.approx(mean, abs=0.0051)
    assert (found.min, found.max) == pytest.approx((low, high), rel=5e-6)
    assert start is None or found.series.index[0].tz_convert(None) == np.datetime64(start)
    assert found.duplicates == (8 if "emission" in file else 0)
    assert found.gaps == 0 or step == 1440


def test_a_download_without_values_is_refused_with_that_cause(shared):
    with pytest.raises(InputError, match=r"has no numbers, only 8,760 'n/e'"):
        inspect_file(shared / "data/eu-entsoe/Day-ahead Prices_201901010000-202001010000.csv")


def year_grid(first_utc, steps, step, zone):
    return TimeGrid(int(np.datetime64(first_utc, "m").astype(int)), steps, step, zone)


def test_monthly_files_equal_the_same_year_from_one_file(shared):
    specs = {
        "months": SeriesSpec(file="sg-emc-usep-2018/USEP_*.csv", column="USEP"),
        "one": SeriesSpec(file="sg-demand-usep-2015-2019/*.csv", column="USEP"),
    }
    loaded = load_series(specs, year_grid("2017-12-31T16:00", 17520, 30, "Asia/Singapore"), shared / "data")
    assert np.array_equal(loaded["months"].values, loaded["one"].values)


def test_the_district_heating_case_loads_as_written(shared):
    path = Path(shared / "cases/district-heating-2016.yaml")
    specs = {name: SeriesSpec(**keys) for name, keys in read_yaml(path)["series"].items()}
    loaded = load_series(specs, year_grid("2015-12-31T23:00", 8784, 60, "Europe/Berlin"), path.parent)
    assert [series.values.mean() for series in loaded.values()] == pytest.approx([136.23, 36.09], abs=0.005)
    assert [series.filled_steps for series in loaded.values()] == [0, 0]
