"""From a file's intervals, and from the other sources, onto the steps of a run."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from hotstart.errors import InputError
from hotstart.io.series import load_series
from hotstart.io.series.spec import SeriesSpec


def series(start, freq, values, form="%Y-%m-%d %H:%M"):
    stamps = pd.date_range(start, periods=len(values), freq=freq).strftime(form)
    rows = (f"{stamp},{value}\n" for stamp, value in zip(stamps, values, strict=True) if value is not None)
    return "time,v\n" + "".join(rows)


def test_finer_data_is_averaged_and_coarser_held(load):
    content = series("2024-01-01", "30min", [10, 20, 60, 0.1])
    assert load(content, "2024-01-01", 2).values.tolist() == [15, 30.05]
    assert load(content, "2024-01-01 01:00", 4, step=15).values.tolist() == [60, 60, 0.1, 0.1]
    assert load(content, "2024-01-01", 3, step=20).values.tolist() == [10, 15, 20]


def test_scale_then_offset_then_peak(load):
    content = series("2024-01-01", "h", [1, 2, 9])
    assert load(content, "2024-01-01", 2, scale=10, offset=5).values.tolist() == [15, 25]
    assert load(content, "2024-01-01", 2, offset=2, scale_to_peak=100).values.tolist() == [75, 100]


GAPPY = series("2024-01-01", "h", [0, 10, None, "n/a", 40, 50])


def test_a_gap_names_the_file_and_its_first_stamps(load):
    stamps = r"2024-01-01T02:00\+00:00, 2024-01-01T03:00\+00:00"
    with pytest.raises(
        InputError, match=rf"^series.s: data.csv: has a gap.* 2 of the run's steps: {stamps}.*n/a"
    ):
        load(GAPPY, "2024-01-01", 6)
    assert load(GAPPY, "2024-01-01", 2).filled_steps == 0


@pytest.mark.parametrize(("fill", "middle"), [("hold", [10, 10]), ("interpolate", [20, 30]), (0, [0, 0])])
def test_what_is_filled_is_counted(load, fill, middle):
    loaded = load(GAPPY, "2024-01-01", 6, fill=fill)
    assert (loaded.values.tolist(), loaded.filled_steps) == ([0, 10, *middle, 40, 50], 2)


def test_a_gap_in_part_of_a_step_is_a_gap(load):
    content = series("2024-01-01", "15min", [8, 8, None, 8, 8, 8, 8, 8])
    with pytest.raises(InputError, match="has a gap"):
        load(content, "2024-01-01", 2)
    assert load(content, "2024-01-01", 2, fill=0).values.tolist() == [6, 8]


def test_a_gap_takes_the_week_before(load):
    content = series("2024-01-01", "h", [None if hour == 200 else hour for hour in range(240)])
    assert load(content, "2024-01-09 07:00", 3, fill="week").values.tolist() == [199, 200 - 168, 201]


def test_a_duplicate_names_both_lines(load):
    content = series("2024-01-01", "h", [1, 2, 3]) + "2024-01-01 01:00,6\n"
    with pytest.raises(InputError, match=r"duplicate.*2024-01-01T01:00.*line 3 and line 5"):
        load(content, "2024-01-01", 3)
    for keys, value in (({"fill": "hold"}, 4), ({"duplicates": "first"}, 2), ({"duplicates": "last"}, 6)):
        loaded = load(content, "2024-01-01", 3, **keys)
        assert (loaded.values.tolist(), loaded.filled_steps) == ([1, value, 3], 1)


def test_data_must_cover_the_run(load):
    content = series("2024-01-01", "h", [1, 2])
    with pytest.raises(InputError, match=r"does not cover the run.*2024-01-01T02:00"):
        load(content, "2024-01-01", 3)
    assert load(content, "2024-01-01", 3, fill="hold").filled_steps == 1
    with pytest.raises(InputError, match="from_year"):
        load(content, "2025-01-01", 3, fill="hold")


def test_traded_prices_hold_over_weekends_and_follow_local_days(load):
    content = series("2024-03-25", "B", range(10), "%Y-%m-%d")  # Monday to the Friday after the clock change
    loaded = load(content, "2024-03-25", 14 * 24 - 1, zone="Europe/Berlin")
    assert np.bincount(loaded.values.astype(int)).tolist() == [24] * 4 + [71] + [24] * 4 + [72]
    assert loaded.filled_steps == 0


def test_three_weeks_without_a_price_are_a_gap(load):
    content = series("2024-01-01", "B", [1] * 10 + [None] * 15 + [2] * 10, "%Y-%m-%d")
    with pytest.raises(InputError, match="has a gap"):
        load(content, "2024-01-01", 40 * 24)


def test_a_daily_series_with_weekends_must_have_every_day(load):
    content = series("2024-01-01", "D", [None if day == 20 else day for day in range(60)], "%Y-%m-%d")
    with pytest.raises(InputError, match=r"has a gap.*2024-01-21T00:00"):
        load(content, "2024-01-01", 30 * 24)


@pytest.mark.parametrize(("freq", "form"), [("MS", "%Y-%m"), ("MS", "%b %Y"), ("ME", "%d.%m.%Y")])
def test_a_monthly_price_holds_for_its_month(load, freq, form):
    values = load(series("2024-01-01", freq, [0, 1, 2], form), "2024-01-01", 91 * 24).values
    assert np.bincount(values.astype(int)).tolist() == [31 * 24, 29 * 24, 31 * 24]


def test_another_year_keeps_weekday_and_clock_time(load, make_grid):
    source = pd.date_range("2016-01-01", "2017-01-01", freq="h", inclusive="left", tz="Europe/Riga")
    codes = source.day_of_year * 1000 + source.day_of_week * 100 + source.hour
    content = "time,v\n" + "".join(f"{t.isoformat()},{code}\n" for t, code in zip(source, codes, strict=True))
    values = load(content, "2030-01-01", 8760, zone="Europe/Riga", from_year=2016).values
    run = make_grid("2030-01-01", 8760, zone="Europe/Riga").index
    assert np.array_equal(values // 100 % 10, run.day_of_week)
    assert (values % 100 != run.hour).sum() <= 1  # the hour that 2016 skipped
    assert np.abs(values // 1000 - run.day_of_year).max() < 7


def test_inline_values_may_outlast_the_run_but_not_fall_short(load):
    assert load(None, "2024-01-01", 2, values=[1, 2, 3]).values.tolist() == [1, 2]
    with pytest.raises(InputError, match="has 3 values, but the run has 4 steps"):
        load(None, "2024-01-01", 4, values=[1, 2, 3])


def test_a_daily_profile_follows_the_local_clock(load):
    assert load(None, "2024-03-31", 4, zone="Europe/Berlin", daily=range(24)).values.tolist() == [0, 1, 3, 4]
    assert load(None, "2024-03-31", 2, daily=range(48)).values.tolist() == [0.5, 2.5]


@pytest.mark.parametrize("shape", ["load", "price", "heat", "temperature"])
def test_a_synthetic_value_depends_only_on_its_time_and_seed(load, shape):
    keys = {"synthetic": {"shape": shape, "mean": 50}, "zone": "Europe/Riga"}
    week = load(None, "2024-03-01", 7 * 48, step=30, **keys).values
    assert load(None, "2024-03-03", 24, **keys).values == pytest.approx(week[96:144].reshape(-1, 2).mean(1))
    keys["synthetic"]["seed"] = 2
    assert not np.allclose(load(None, "2024-03-01", 7 * 48, step=30, **keys).values, week)


def test_synthetic_years_have_their_shapes(load):
    def year(**keys):
        return load(None, "2024-01-01", 52 * 168, synthetic={"mean": 100, **keys}).values

    heat, price, air = year(shape="heat"), year(shape="price"), year(shape="temperature")
    assert [heat.mean(), price.mean()] == pytest.approx([100, 100], rel=0.05)
    assert heat[:700].mean() > 4 * heat[4500:5200].mean()
    assert np.corrcoef(heat, air)[0, 1] < -0.8
    assert 0 < (price < 0).sum() < 100 and price.max() > 300
    days = year(shape="load", seasonal_swing=0).reshape(52, 7, 24)
    assert days[:, 6].mean() < 0.93 * days[:, 1].mean() and days[..., 4].mean() < 0.8 * days[..., 14].mean()
    assert days[:9].mean() == pytest.approx(days[26:35].mean(), rel=0.02)


def test_every_series_problem_is_listed(make_grid, tmp_path):
    specs = {"a": SeriesSpec(file="no.csv"), "b": SeriesSpec(values=[1, 2]), "c": SeriesSpec(values=[1])}
    with pytest.raises(InputError) as error:
        load_series(specs, make_grid("2024-01-01", 2), tmp_path)
    assert [line[:9] for line in str(error.value).splitlines()] == ["series.a:", "series.c:"]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"file": "a", "values": [1]},
        {"values": [True]},
        {"daily": [1]},
        {"values": [1], "fill": 0},
        {"file": "a", "fill": "x"},
    ],
)
def test_a_contradictory_spec_is_refused(keys):
    with pytest.raises(ValidationError):
        SeriesSpec(**keys)


def test_a_spec_survives_json():
    spec = SeriesSpec(file=["a", "b"], where={"id": 7, "ok": True}, date="2024-01-01", step="30min", fill=0)
    assert SeriesSpec(**spec.model_dump(mode="json")) == spec
