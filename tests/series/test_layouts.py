"""Periods, wide tables, long tables, date order, and files without dates."""

import numpy as np
import pandas as pd
import pytest

from hotstart.errors import InputError


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def hourly(start, hours, form="%Y-%m-%d %H:%M", freq="h"):
    return table(
        "time,v",
        zip(pd.date_range(start, periods=hours, freq=freq).strftime(form), range(hours), strict=True),
    )


@pytest.mark.parametrize(("periods", "step"), [(24, 60), (48, 30), (96, 15), (288, 5)])
@pytest.mark.parametrize("name", ["Period", "Jakso"])
def test_the_count_of_periods_gives_their_length(read, name, periods, step):
    found = read(table(f"Date,{name},v", [("2024-03-01", p + 1, p / 2) for p in range(periods)]))
    assert (found.step_minutes, found.start, found.end) == (
        step,
        "2024-03-01T00:00+00:00",
        "2024-03-02T00:00+00:00",
    )


def test_a_few_periods_do_not_tell_their_length(read):
    content = table("Date,Period,v", [("2024-03-01", p + 1, p / 2) for p in range(6)])
    with pytest.raises(InputError, match="ambiguous; set step"):
        read(content)
    assert read(content, step="30min").end == "2024-03-01T03:00+00:00"


def test_hours_that_could_count_from_0_or_1_are_refused(read):
    content = table("Date,Hour,v", [("2024-03-01", hour, 1.5) for hour in range(5, 9)])
    with pytest.raises(InputError, match="set stamps"):
        read(content)
    assert read(content, stamps="end").start == "2024-03-01T04:00+00:00"


def test_an_hour_and_its_interval_make_quarter_hours(read):
    rows = [("2024-03-01", h + 1, q + 1, 4 * h + q) for h in range(24) for q in range(4)]
    found = read(table("Delivery Date,Delivery Hour,Delivery Interval,v", rows))
    assert (found.step_minutes, found.series["2024-03-01 01:15Z"]) == (15, 5)


@pytest.mark.parametrize("last", ["24:00", "00:00"])
def test_a_day_that_closes_with_midnight_has_end_stamps(load, last):
    times = [f"{h:02}:00" for h in range(1, 24)] + [last]
    content = table(
        "date,time,v", [(f"2024-03-0{d + 1}", t, 24 * d + h) for d in (0, 1) for h, t in enumerate(times)]
    )
    assert load(content, "2024-03-01", 48).values.tolist() == list(range(48))


def test_short_steps_that_run_up_to_midnight_are_ends(read):
    found = read(hourly("2024-03-01 00:05", 288, freq="5min"))
    assert found.start == "2024-03-01T00:00+00:00"
    assert "stamps: end" in found.yaml


def test_hours_that_run_up_to_midnight_need_the_key(load):
    content = hourly("2024-03-01 01:00", 48)
    with pytest.raises(InputError, match="ambiguous; set stamps"):
        load(content, "2024-03-02", 2)
    assert load(content, "2024-03-02", 2, stamps="start").values.tolist() == [23, 24]
    assert load(content, "2024-03-02", 2, stamps="end").values.tolist() == [24, 25]


@pytest.mark.parametrize(
    "label",
    [
        str,
        lambda h: h + 1,
        lambda h: f"HE{h + 1:02}",
        lambda h: f"{h + 1}:00",
        lambda h: f"{h:02}-{h + 1:02}",
    ],
)
def test_a_row_a_day(load, label):
    header = ",".join(map(str, ["Date", *map(label, range(24)), "Mean", "Version"]))
    rows = [(f"1{3 + day}/02/2024", *range(24 * day, 24 * day + 24), 99, "final") for day in range(2)]
    assert load("Prices\n" + table(header, rows), "2024-02-13", 48).values.tolist() == list(range(48))


def test_a_column_a_day(load):
    content = table("Hour,2024-02-13,2024-02-14", [(h + 1, h, 24 + h) for h in range(24)])
    assert load(content, "2024-02-13", 48).values.tolist() == list(range(48))


def test_several_columns_under_each_date(load):
    rows = [(h + 1, h, 0, 24 + h, 0) for h in range(24)]
    content = table(",2024-02-13,,2024-02-14,\nHour,Load,Forecast,Load,Forecast", rows)
    assert load(content, "2024-02-13", 48, column="load").values.tolist() == list(range(48))


def test_named_rows_without_header_or_date(load):
    content = table('"ALPHA",' + ",".join(["7"] * 24), [('"BETA"', *range(24))])
    assert load(content, "2024-02-13", 24, column="beta", date="2024-02-13").values.tolist() == list(
        range(24)
    )
    with pytest.raises(InputError, match="give the first day with date"):
        load(content, "2024-02-13", 24, column="BETA")
    with pytest.raises(InputError, match="name one with column"):
        load(content, "2024-02-13", 24, date="2024-02-13")


def test_a_blank_line_in_a_bare_list_does_not_move_the_values_below(read):
    found = read("load\n1\n2\n\n4\n", date="2024-02-13", step="30min")
    assert (found.gaps, found.series["2024-02-13 01:30Z"]) == (1, 4)


def test_numbered_hours_without_dates_count_on_from_the_date(load):
    content = table("hour,load", [(h + 1, h / 2) for h in range(30)])
    assert load(content, "2024-02-14", 2, date="2024-02-13").values.tolist() == [12, 12.5]


LONG = table(
    "time,Zone,v", [(f"2024-03-01 0{h}:00", z, h + 10 * i) for h in range(3) for i, z in enumerate("AB")]
)


def test_a_long_table_is_filtered(load):
    assert load(LONG, "2024-03-01", 3, where={"zone": "b"}).values.tolist() == [10, 11, 12]
    assert load(LONG, "2024-03-01", 3, duplicates="sum").values.tolist() == [10, 12, 14]
    with pytest.raises(InputError, match="choose one with where, as 'Zone' has 'A', 'B'"):
        load(LONG, "2024-03-01", 3)
    with pytest.raises(InputError, match="no row has 'C' in 'Zone'; it has 'A', 'B'"):
        load(LONG, "2024-03-01", 3, where={"Zone": "C"})


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d/%m/%y %H:%M", "%y-%m-%d %H:%M"])
@pytest.mark.parametrize("days", [3, 15])
def test_the_whole_column_decides_the_order_of_a_date(read, form, days):
    assert read(hourly("2024-02-01", 24 * days, form)).start == "2024-02-01T00:00+00:00"


def test_one_day_that_reads_both_ways_is_refused(read):
    content = hourly("2024-02-01", 24, "%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match=r"line 2: .*\(2024-02-01 or 2024-01-02\).*date_order"):
        read(content)
    assert read(content, date_order="mdy").start.startswith("2024-01-02")
    assert read(content, date="2024-02-01").start.startswith("2024-02-01")
    assert read(content.replace("time", "time (dd/mm/yyyy)")).start.startswith("2024-02-01")


def test_twelve_months_could_be_twelve_days(read):
    with pytest.raises(InputError, match="date_order"):
        read(hourly("2024-01-01", 12, "%d/%m/%Y", "MS"))
    assert read(hourly("2024-01-01", 24, "%d/%m/%Y", "MS")).end == "2026-01-01T00:00+00:00"


def test_days_and_months_that_a_spreadsheet_swapped_are_put_back(load):
    days = pd.date_range("2023-01-01", "2023-12-31")
    cells = [day.strftime("%Y-%d-%m" if day.day <= 12 else "%d/%m/%Y") for day in days]
    values = load(table("date,v", zip(cells, range(365), strict=True)), "2023-01-01", 8760).values
    assert np.array_equal(values[::24], np.arange(365))


def test_the_step_may_change_within_a_file(load):
    content = hourly("2025-09-30", 24) + hourly("2025-10-01", 96, freq="15min").partition("\n")[2]
    assert load(content, "2025-09-30 23:00", 6, step=15).values.tolist() == [23, 23, 23, 23, 0, 1]


def test_periods_may_go_from_hours_to_quarter_hours(load):
    days = {"2025-09-29": 24, "2025-09-30": 24, "2025-10-01": 96}
    content = table("date,period,v", [(day, p + 1, p / 2) for day, n in days.items() for p in range(n)])
    assert load(content, "2025-09-30 23:30", 4, step=15).values.tolist() == [11.5, 11.5, 0, 0.5]


def test_a_column_that_fills_every_other_row_has_the_longer_step(read):
    stamps = pd.date_range("2024-03-01", periods=96, freq="15min")
    found = read(table("time,v", [(stamp, "" if i % 2 else i) for i, stamp in enumerate(stamps)]))
    assert (found.step_minutes, found.gaps) == (30, 0)


def test_a_row_of_totals_does_not_count_as_a_period(read):
    rows = [("2024-03-01", p + 1, 0.5) for p in range(48)]
    found = read(table("Date,Period,v", [*rows, ("Total", 1176, 24)]))
    assert (found.rows, found.non_numbers) == (48, {})
    assert "totals or footers: 1, the first at" in found.notes[-1]


def test_readings_every_ten_seconds_are_averaged(load):
    content = hourly("2024-03-01", 60, "%Y-%m-%d %H:%M:%S", "10s")
    assert load(content, "2024-03-01", 2, step=5).values == pytest.approx([14.5, 44.5])
