"""Each spelling of a clock change must give 0, 1, 2 ... on consecutive UTC hours."""

import pandas as pd
import pytest

from hotstart.errors import InputError

BERLIN, CHICAGO = "Europe/Berlin", "America/Chicago"
SPRING, AUTUMN = "2024-03-31", "2024-10-27"
US_SPRING, US_AUTUMN = "2024-03-10", "2024-11-03"


def day(date, labels, header="date,hour,v", joint=","):
    return header + "\n" + "".join(f"{date}{joint}{label},{value}\n" for value, label in enumerate(labels))


def clocks(hours, suffix=""):
    return [f"{hour:02}:00{suffix}" for hour in hours]


def stamps(date, labels, name="time"):
    return day(date, labels, f"{name},v", " ")


def reverse(content):
    header, *rows = content.splitlines()
    return "\n".join([header, *rows[::-1]])


def shuffle(content):
    header, *rows = content.splitlines()
    return "\n".join([header, *(rows[11 * i % len(rows)] for i in range(len(rows)))])


SHORT, LONG = [0, 1, *range(3, 24)], [0, 1, 2, 2, *range(3, 24)]
FLAGGED = [f"{h:02}:00,{'NY'[i == 2]}" for i, h in enumerate([1, 2, 2, *range(3, 25)])]
SUMMER_FLAG = [f"{h:02}:00,{i < 3}" for i, h in enumerate(LONG)]
WITH_DST = [*clocks([1, 2]), "02:00 DST", *clocks(range(3, 25))]
HOURS_3A_3B = ",".join(
    ["date", "Hour 1", "Hour 2", "Hour 3A", "Hour 3B", *(f"Hour {h}" for h in range(4, 25))]
)
FORMS = {
    "spring hour absent": (stamps(SPRING, clocks(SHORT)), SPRING, BERLIN),
    "spring hour blank": (stamps(SPRING, clocks(SHORT)) + f"{SPRING} 02:00,\n", SPRING, BERLIN),
    "23 counted hours": (day(SPRING, range(1, 24)), SPRING, BERLIN),
    "hour 3 left out": (day(SPRING, [1, 2, *range(4, 25)]), SPRING, BERLIN),
    "ends that skip 03:00": (stamps(US_SPRING, clocks([1, 2, *range(4, 25)])), US_SPRING, CHICAGO),
    "ends that skip 02:00": (stamps(US_SPRING, clocks([1, *range(3, 25)])), US_SPRING, CHICAGO),
    "autumn hour twice": (stamps(AUTUMN, clocks(LONG)), AUTUMN, BERLIN),
    "twice, newest first": (reverse(stamps(AUTUMN, clocks(LONG))), AUTUMN, BERLIN),
    "twice, as ranges": (day(AUTUMN, [f"{h:02} - {(h + 1) % 24:02}" for h in LONG]), AUTUMN, BERLIN),
    "25 counted hours": (shuffle(day(AUTUMN, range(1, 26))), AUTUMN, BERLIN),
    "hour 25 in its place": (day(US_AUTUMN, [1, 2, 25, *range(3, 25)]), US_AUTUMN, CHICAGO),
    "hours 2A and 2B": (
        shuffle(stamps(AUTUMN, [*clocks([0, 1]), "2A:00", "2B:00", *clocks(LONG[4:])])),
        AUTUMN,
        BERLIN,
    ),
    "hour 02X": (shuffle(day(US_AUTUMN, [1, 2, "02X", *range(3, 25)])), US_AUTUMN, CHICAGO),
    "DST after the stamp": (shuffle(stamps(US_AUTUMN, WITH_DST)), US_AUTUMN, CHICAGO),
    "ends that repeat 01:00": (stamps(US_AUTUMN, clocks([1, *range(1, 25)])), US_AUTUMN, CHICAGO),
    "repeated-hour flag": (shuffle(day(US_AUTUMN, FLAGGED, "date,hour,Repeated,v")), US_AUTUMN, CHICAGO),
    "summer flag": (shuffle(day(AUTUMN, SUMMER_FLAG, "date,time,is_dst,v")), AUTUMN, BERLIN),
    "zone names": (
        shuffle(stamps(AUTUMN, clocks(LONG[:3], " CEST") + clocks(LONG[3:], " CET"))),
        AUTUMN,
        BERLIN,
    ),
    "offsets": (shuffle(stamps(AUTUMN, clocks(LONG[:3], "+02") + clocks(LONG[3:], "+01"))), AUTUMN, BERLIN),
    "columns 3A and 3B": (f"{HOURS_3A_3B}\n{AUTUMN},{','.join(map(str, range(25)))}\n", AUTUMN, BERLIN),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_clock_change_keeps_every_hour_in_place(load, form):
    content, date, zone = FORMS[form]
    hours = 23 if date in (SPRING, US_SPRING) else 25
    loaded = load(content, date, hours, zone=zone)
    assert (loaded.values.tolist(), loaded.filled_steps) == (list(range(hours)), 0)


@pytest.mark.parametrize(("date", "periods"), [(SPRING, 46), (AUTUMN, 50)])
def test_settlement_periods_count_through_the_change(load, date, periods):
    content = day(date, range(1, periods + 1), "date,period,v")
    assert load(content, date, periods, step=30, zone="Europe/London").values.tolist() == list(range(periods))


def test_an_unmarked_autumn_hour_in_shuffled_rows_is_ambiguous(load):
    content = shuffle(stamps(AUTUMN, clocks(LONG)))
    with pytest.raises(InputError, match="which 2024-10-27 02:00 is before the clock change is ambiguous"):
        load(content, AUTUMN, 25, zone=BERLIN)
    assert load(content, AUTUMN, 25, zone=BERLIN, duplicates="mean").values[1:5].tolist() == [1, 2.5, 2.5, 4]


def year(index, name="time"):
    return f"{name},v\n" + "".join(
        f"{stamp},{i}\n" for i, stamp in enumerate(index.strftime("%Y-%m-%d %H:%M"))
    )


IGNORING = year(pd.date_range("2024-03-01", "2024-11-01", freq="h", inclusive="left"))
LOCAL_HOURS = pd.date_range("2024-03-01", "2024-11-01", freq="h", inclusive="left", tz=BERLIN)
JULY = 122 * 24  # hours from 1 March, on a clock that never changes


def test_a_file_that_ignores_the_changes_is_ambiguous_in_summer_only(load):
    assert load(IGNORING, "2024-03-01", 2, zone=BERLIN).values.tolist() == [0, 1]
    with pytest.raises(
        InputError, match=r'ignores the clock changes.*timezone: "\+01:00".*clock_changes: padded'
    ):
        load(IGNORING, "2024-07-01", 2, zone=BERLIN, fill="hold")
    assert load(IGNORING, "2024-07-01", 1, zone=BERLIN, timezone="+01:00").values[0] == JULY - 1
    assert load(IGNORING, "2024-07-01", 1, zone=BERLIN, clock_changes="padded").values[0] == JULY


def test_a_padded_file_lends_its_autumn_hour_to_both(load):
    loaded = load(IGNORING, AUTUMN, 5, zone=BERLIN, clock_changes="padded")
    assert ((loaded.values - loaded.values[0]).tolist(), loaded.filled_steps) == ([0, 1, 2, 2, 3], 1)


@pytest.mark.parametrize("zone", ["UTC", "Europe/Riga", "America/New_York"])
def test_a_wrong_zone_is_caught_even_far_from_the_change(load, zone):
    with pytest.raises(InputError, match=f"not those of {zone}, but fit Europe/Berlin; set timezone"):
        load(year(LOCAL_HOURS), "2024-07-01", 24, zone=zone)


def test_inspect_finds_the_zone_from_the_changes(read):
    found = read(year(LOCAL_HOURS))
    assert (found.gaps, found.duplicates, found.start) == (0, 0, "2024-03-01T00:00+01:00")
    assert "timezone: Europe/Berlin" in found.yaml


def test_inspect_does_not_choose_among_zones_that_change_alike(read):
    assert "timezone" not in read(year(LOCAL_HOURS.tz_convert(CHICAGO))).yaml


@pytest.mark.parametrize(
    ("title", "name", "hour"),
    [
        ("", "time", 0),
        ("", "MTU (CET/CEST)", -1),
        ("", "time_utc", -3),
        ("", "Time (UTC+1)", -2),
        ("", "Time EST", -8),
        ("Time zone:,Europe/London\n\n", "time", -2),
    ],
)
def test_a_zone_that_the_file_names_beats_the_cases(load, title, name, hour):
    content = title + year(pd.date_range("2024-07-01", periods=48, freq="h"), name)
    assert load(content, "2024-07-02", 1, zone="Europe/Riga").values[0] == 24 + hour


def test_an_offset_that_is_wrong_for_an_hour_gives_way_to_the_clock(read):
    offsets = [f"{hour:02}:00+0{0 if hour == 3 else 1}:00" for hour in range(8)]
    found = read(stamps("2024-02-26", offsets))
    assert (found.series.tolist(), found.gaps, found.duplicates) == (list(range(8)), 0, 0)
    assert "the first at 2024-02-26 03:00" in found.notes[0]
