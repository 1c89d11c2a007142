"""Each kind of download, in small synthetic files laid out as their publishers lay them out."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from hotstart.errors import InputError
from hotstart.io.series import inspect_file, load_series
from hotstart.io.series.spec import SeriesSpec

SMALL = Path(__file__).parent / "small_files"
BERLIN = "Europe/Berlin"


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def cells(values, mark=","):
    return mark.join(map(str, values))


@pytest.fixture
def checked(make_grid):
    """Inspect, and see that the lines proposed give a case the same values at the same times."""

    def run(file, **keys):
        found = inspect_file(file, **keys)
        (proposed,) = yaml.safe_load(found.yaml)["series"].values()
        first = found.series.index[0].tz_convert("UTC").tz_localize(None)
        steps = (pd.Timestamp(found.end) - pd.Timestamp(found.start)) // pd.Timedelta(
            minutes=found.step_minutes
        )
        grid = make_grid(first, steps, found.step_minutes)
        loaded = load_series({"s": SeriesSpec(**proposed)}, grid, Path(), with_gaps=["s"])["s"].values
        assert (
            loaded[(found.series.index.as_unit("s").asi8 // 60 - grid.start_minute) // grid.step_minutes]
            == found.series
        ).all()
        return found

    return run


@pytest.mark.parametrize(
    ("name", "keys", "rows", "mean", "start"),
    [
        ("typical-year.epw", {"column": "7"}, 48, 6.25, "1995-01-31T00:00+01:00"),
        ("typical-year.epw", {}, 48, 6.25, "1995-01-31T00:00+01:00"),
        (
            "record-types.csv",
            {"column": "RRP", "where": {"REGIONID": "NSW1"}},
            6,
            43.5,
            "2020-03-01T00:00+00:00",
        ),
        ("zone-as-column-name.csv", {}, 24, 20.75, "2021-07-01T00:00-07:00"),
        ("zone-in-title.csv", {}, 24, 111.5, "2021-07-01T00:00+00:00"),
        ("repeated-hour-starred.csv", {"timezone": "America/Edmonton"}, 48, None, "2021-11-07T00:00-06:00"),
        ("dated-in-title-*.csv", {"column": "LMP"}, 48, 56.5, "2022-06-14T00:00-05:00"),
        ("dated-in-title-*.csv", {"where": {"Value": "LMP"}}, 48, 56.5, "2022-06-14T00:00-05:00"),
        ("records.json", {"where": {"PriceArea": "DK1"}}, 3, 11, "2023-01-01T00:00+00:00"),
        ("positions.xml", {}, 6, 170 / 6, "2024-01-01T23:00+00:00"),
    ],
)
def test_a_small_file_gives_its_right_value(checked, name, keys, rows, mean, start):
    found = checked(SMALL / name, **keys)
    assert (found.rows, found.duplicates, found.start) == (rows, 0, start)
    assert found.mean == pytest.approx(mean or pd.read_csv(SMALL / name).iloc[:, 1].mean())


@pytest.mark.parametrize(
    ("name", "zone", "start"),
    [
        ("zone-as-column-name.csv", "America/Denver", "00:00-07:00"),
        ("zone-in-title.csv", BERLIN, "00:00+00:00"),
    ],
)
def test_a_timezone_that_contradicts_the_file_is_noted_and_refused(checked, load, name, zone, start):
    found = checked(SMALL / name, timezone=zone)
    assert found.start.endswith(start) and any("contradicts" in note for note in found.notes)
    with pytest.raises(InputError, match=f"timezone {zone} contradicts"):
        load((SMALL / name).read_text(), "2021-07-01 10:00", 2, timezone=zone)


def test_a_timezone_stands_if_the_clock_changes_or_time_column_back_it(load):
    local = pd.date_range("2024-03-09", periods=72, freq="h", tz="America/New_York").strftime(
        "%Y-%m-%d %H:%M"
    )
    content = lines("Time (EST),v", *(f"{time},{n}" for n, time in enumerate(local)))
    assert load(content, "2024-03-11 05:00", 1, timezone="America/New_York").values[0] == 48
    titled = (SMALL / "zone-in-title.csv").read_text()
    assert load(titled, "2021-07-01", 1, timezone=BERLIN, time_column="time").values[0] == 102


HOURS = [f"2021-07-01 {hour:02}:00,{hour}" for hour in range(24)]


@pytest.mark.parametrize(
    ("title", "offset"),
    [
        ("Prices (CET)", "+02:00"),
        ("All times are Pacific Standard Time", "-08:00"),
        ("Hourly load - Eastern Prevailing Time", "-04:00"),
        ("Zeitangaben in MEZ/MESZ", "+02:00"),
        ("# Timezone: UTC+05:30", "+05:30"),
        ("Source,Time Zone\nNSRDB,-7", "-07:00"),
        ('"# Units: local_time in Asia/Tokyo, time in UTC-3"', "-03:00"),
        ("Created 2024-01-05 10:00 EST", "+00:00"),
        ("Generated:,2024-01-05 10:00 (EST)", "+00:00"),
        ("01:49:40 GMT-0600 (Central Standard Time)", "+00:00"),
        ("Load by hour for zone WEST", "+00:00"),
        ("Cette heure est libre", "+00:00"),
    ],
)
def test_a_title_states_the_zone_unless_it_is_about_something_else(read, title, offset):
    assert read(lines(title, "time,v", *HOURS)).start == f"2021-07-01T00:00{offset}"


def test_a_zone_after_each_range_is_the_files(load):
    ranges = (f"15.01.2024 0{n}:00 - 15.01.2024 0{n + 1}:00 (UTC),{n}" for n in range(4))
    assert load(lines("MTU,v", *ranges), "2024-01-15 02:00", 1, zone=BERLIN).values[0] == 1


def test_a_footnote_states_the_zone_and_a_title_the_ends(read):
    assert read(lines("time,v", *HOURS, "Note: all times in EST")).start == "2021-07-01T00:00-05:00"
    assert read(lines("Hour ending values", "time,v", *HOURS[3:9])).start == "2021-07-01T02:00+00:00"


@pytest.mark.parametrize(("zone", "value"), [("America/Chicago", 11), ("Asia/Shanghai", 12)])
def test_cst_is_chinas_time_in_china(load, zone, value):
    assert load(lines("time CST,v", *HOURS), "2021-07-01 12:00", 1, zone=zone).values[0] == value


def test_a_day_of_the_year_beside_a_clock_named_after_its_zone(read):
    found = read(
        lines("Year,DOY,PST,Temp [deg C]", *(f"2021,182,{hour * 100},{hour}.5" for hour in range(24)))
    )
    assert (found.start, found.rows) == ("2021-07-01T00:00-08:00", 24)


def typical_hours():
    """The start of each hour of a year, whose months come from 1990 to 2001."""
    return [time.replace(year=1989 + time.month) for time in pd.date_range("2001", periods=8760, freq="h")]


TYPICAL_YEARS = {
    "TMY3": (
        '722040,"MELBOURNE, AP",FL,-5.0,28.1,-80.6,11\nDate (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C)',
        lambda time, n: f"{time:%m/%d/%Y},{time.hour + 1:02}:00,{n}",
        "-05:00",
    ),
    "PVGIS": (
        "Latitude (decimal degrees): 45.000\nmonth,year\n1,1990\n2,1991\ntime(UTC),T2m",
        lambda time, n: f"{time:%Y%m%d:%H%M},{n}",
        "UTC",
    ),
    "NSRDB": (
        "Source,Location ID,City,Latitude,Longitude,Time Zone\nNSRDB,1,-,39.7,-105.2,-7\n"
        "Year,Month,Day,Hour,Minute,Temperature",
        lambda time, n: f"{time.year},{time.month},{time.day},{time.hour},0,{n}",
        "-07:00",
    ),
}


@pytest.mark.parametrize("kind", TYPICAL_YEARS)
def test_a_typical_year_serves_a_run_of_any_year(load, kind):
    head, row, zone = TYPICAL_YEARS[kind]
    content = lines(head, *(row(time, n) for n, time in enumerate(typical_hours())))
    values = load(content, "2027-12-31", 62 * 24, zone=zone).values
    assert values[::24].tolist() == [24 * day for day in (364, *range(59), 58, 59)]  # 28 February twice


def test_an_epw_file_serves_any_year_and_its_missing_values_are_gaps(load, read):
    content = (SMALL / "typical-year.epw").read_text()
    assert load(content, "2031-01-31", 48, zone=BERLIN, column="dry bulb").values.mean() == 6.25
    assert read(content.replace(",0.5,-1.0,", ",99.9,-1.0,", 1)).gaps == 1


def test_a_year_that_is_mistyped_or_skipped_makes_no_typical_year(read):
    hours = ["2020-01-14 22:00", "2020-01-14 23:00", "2021-01-15 00:00", "2021-01-15 01:00"]
    assert read(lines("time,v", *(f"{hour},1" for hour in hours))).gaps > 8000


MMS = lines(
    "C,NEMP.WORLD,DISPATCHIS,AEMO,PUBLIC,2024/03/03,13:30:11,1,DISPATCHIS,1",
    "I,DISPATCH,CASE,2,SETTLEMENTDATE,RUNNO,OBJECTIVE",
    'D,DISPATCH,CASE,2,"2024/03/03 04:05:00",1,-5',
    *(
        row
        for table, price in (("PRICE", 50), ("OLDPRICE", 70))
        for row in (
            f"I,DISPATCH,{table},5,LASTCHANGED,SETTLEMENTDATE,REGIONID,RRP",
            *(
                f'D,DISPATCH,{table},5,"2024/03/03 04:0{n}:07","2024/03/03 04:{5 * n:02}:00",SA1,{price + n}'
                for n in (1, 2, 3)
            ),
        )
    ),
    'C,"END OF REPORT",12',
)


def test_a_report_of_several_tables_is_in_market_time(read, load):
    found = read(MMS, column="RRP", where={"table": "PRICE"})
    assert (found.start, found.series.tolist()) == ("2024-03-03T04:00+10:00", [51, 52, 53])
    with pytest.raises(InputError, match="'table' has 'PRICE', 'OLDPRICE'"):
        load(MMS, "2024-03-02 18:00", 3, step=5, column="RRP")


def test_hours_1_3_4_in_spring_in_a_column_of_their_own(load):
    content = lines("Date,HE,v", *(f"2022-03-13,{hour},{n}" for n, hour in enumerate([1, *range(3, 25)])))
    assert load(content, "2022-03-13", 23, zone="America/Edmonton").values.tolist() == list(range(23))


def titled_day(date, hours, first=0):
    title = f"Mercado de electricidad;Fecha Emisión :13/01/2022 - 13:20;;{date};Precio (EUR/MWh)"
    return lines(
        title, "", f";{cells(hours, ';')};", f"Precio;{cells(range(first, first + len(hours)), ',5;')},5;"
    )


@pytest.mark.parametrize(
    ("date", "hours"),
    [
        ("27/03/2022", range(1, 24)),
        ("27/03/2022", [1, 2, *range(4, 25)]),
        ("27/03/2022", [f"{hour:02}:00" for hour in (0, 1, *range(3, 24))]),
        ("30/10/2022", range(1, 26)),
        ("30/10/2022", [f"H{hour}" for hour in range(1, 26)]),
        ("30/10/2022", [1, 2, 3, 3, *range(4, 25)]),
        ("30/10/2022", [1, 2, "3A", "3B", *range(4, 25)]),
        ("30/10/2022", [f"{hour:02}:00" for hour in (0, 1, 2, *range(2, 24))]),
    ],
)
def test_a_day_may_have_23_or_25_columns(load, date, hours):
    day = "-".join(reversed(date.split("/")))
    values = load(titled_day(date, hours), day, len(hours), zone="Europe/Madrid").values
    assert values.tolist() == [hour + 0.5 for hour in range(len(hours))]


@pytest.mark.parametrize("header", [f"date,{cells(range(1, 25))}\n", f"date,{cells(range(1, 26))}\n", ""])
@pytest.mark.parametrize(("first", "hours"), [("2022-03-26", 23), ("2022-10-29", 25)])
def test_a_row_may_have_23_or_25_cells(load, header, first, hours):
    edges, days = np.cumsum([0, 24, hours, 24]), pd.date_range(first, periods=3)
    rows = (f"{day:%Y-%m-%d},{cells(range(*edges[n : n + 2]))}" for n, day in enumerate(days))
    assert load(header + lines(*rows), first, edges[-1], zone=BERLIN).values.tolist() == list(
        range(edges[-1])
    )


def test_the_order_of_a_titles_date_comes_from_the_other_files_or_the_name(write, tmp_path):
    day = titled_day("01/02/2022", range(1, 25))
    with pytest.raises(InputError, match="'01/02/2022' in its title is ambiguous"):
        inspect_file(write(day, "a.txt"))
    assert inspect_file(write(day, "20220102_da.csv")).start.startswith("2022-01-02")
    write(titled_day("31/01/2022", range(1, 25)), "b.txt")
    assert inspect_file(tmp_path / "*.txt").end.startswith("2022-02-02")


def test_blocks_of_hours_under_their_dates(load):
    hours = [f"{hour:02}:00 - {(hour + 1) % 24:02}:00" for hour in range(24)]
    blocks = [
        lines(
            f"{14 + day}.01.2024", "MTU,Block 1", *(f"{hour},{24 * day + n}" for n, hour in enumerate(hours))
        )
        for day in range(2)
    ]
    assert load("Generation\n" + "".join(blocks), "2024-01-14", 48).values.tolist() == list(range(48))


TIMES = [f"2024-01-15T0{hour}:00Z" for hour in range(3)]
VALUES = [1.125, 2.125, 3.125]
PAIRS = list(zip(TIMES, VALUES, strict=True))
DOCUMENTS = {
    "deep": (
        {
            "response": {
                "total": 3,
                "warnings": [{"value": "x"}],
                "data": [{"period": t, "value": str(v)} for t, v in PAIRS],
            }
        },
        {"column": "value"},
    ),
    "bare list": (
        [{"publishTime": f"2024-01-15T09:0{v:.0f}Z", "startTime": t, "price": v} for t, v in PAIRS],
        {},
    ),
    "within records": (
        {
            "units": [
                {"unit": {"name": name}, "values": [{"start_date": t, "value": v * k} for t, v in PAIRS]}
                for name, k in (("A", 1), ("B", 2))
            ]
        },
        {"where": {"name": "A"}},
    ),
    "times outside": (
        {
            "data": [
                {"startTime": t, "data": [{"fuel": "gas", "mw": v}, {"fuel": "oil", "mw": 0}]}
                for t, v in PAIRS
            ]
        },
        {"where": {"fuel": "gas"}},
    ),
    "a list a zone": (
        {zone: [{"t": t, "p": v * k} for t, v in PAIRS] for zone, k in (("DK1", 1), ("DK2", 2))},
        {"where": {"list": "DK1"}},
    ),
    "side by side": (
        {
            "utc_offset_seconds": 3600,
            "hourly": {"time": [f"2024-01-15T0{n}:00" for n in (1, 2, 3)], "air": VALUES},
        },
        {},
    ),
    "named lists": (
        {
            "unix_seconds": [1705276800 + 3600 * n for n in range(3)],
            "types": [{"name": "Gas", "data": VALUES}, {"name": "Oil", "data": [0, 0, None]}],
        },
        {"column": "Gas"},
    ),
    "pairs": (
        {
            "meta_data": {"version": 1},
            "series": [[1705276800000 + 3600000 * n, v] for n, v in enumerate(VALUES)],
        },
        {},
    ),
    "hours beside days": (
        {"hourly": {"time": TIMES, "air": VALUES}, "daily": {"time": ["2024-01-15"], "sun": [5]}},
        {},
    ),
    "epochs": (
        [
            {"start_timestamp": 1705276800 + 3600 * n, "end_timestamp": 1705280400 + 3600 * n, "p": v}
            for n, v in enumerate(VALUES)
        ],
        {},
    ),
    "periods beside stamps": (
        [
            {"settlementDate": "2024-01-15", "settlementPeriod": int(v), "startTime": t, "p": v}
            for t, v in PAIRS
        ],
        {"column": "p"},
    ),
    "split": ({"columns": ["a", "b"], "index": TIMES, "data": [[v, 0] for v in VALUES]}, {"column": "a"}),
    "keyed by time": ({"price": dict(PAIRS), "load": dict.fromkeys(TIMES, 0)}, {"column": "price"}),
}


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_json(checked, write, kind):
    document, keys = DOCUMENTS[kind]
    found = checked(write(json.dumps(document)), **keys)
    assert (found.series.tolist(), found.series.index[0]) == (VALUES, pd.Timestamp(TIMES[0]))


def test_json_lines_and_records_in_xml(read):
    assert read(lines(*(json.dumps({"t": t, "v": v}) for t, v in PAIRS))).series.tolist() == VALUES
    records = "".join(f'<Table at="{t}"><v unit="MW">{v}</v></Table>' for t, v in PAIRS)
    assert read(f"<Set><made>2025</made>{records}</Set>").series.tolist() == VALUES


def period(start, end, resolution, points, curve="A03", unit="A"):
    listed = "".join(
        f"<Point><position>{n}</position><quantity>{v}</quantity></Point>" for n, v in points.items()
    )
    return (
        f"<TimeSeries><mRID>{start}</mRID><curveType>{curve}</curveType><MktPSRType><PowerSystemResources>"
        f"<name>{unit}</name></PowerSystemResources></MktPSRType><Period><timeInterval><start>2024-01-15T0{start}:00Z"
        f"</start><end>2024-01-15T0{end}:00Z</end></timeInterval><resolution>{resolution}</resolution>{listed}"
        "</Period></TimeSeries>"
    )


def market_document(*periods):
    return f'<?xml version="1.0"?><GL_MarketDocument xmlns="urn:x"><mRID>7</mRID>{"".join(periods)}</GL_MarketDocument>'


def test_a_position_left_out_repeats_the_last_but_in_fixed_blocks(read):
    assert inspect_file(SMALL / "positions.xml", column="price").series.tolist() == [10, 20, 20, 20, 50, 50]
    assert read(market_document(period(0, 3, "PT60M", {1: 5, 3: 7}, curve="A01"))).gaps == 1


def test_periods_differ_in_resolution_and_in_unit(load):
    hours, quarters = period(0, 1, "PT60M", {1: 5}), period(1, 2, "PT15M", {1: 6, 4: 8})
    content = market_document(hours, quarters, period(0, 2, "PT60M", {1: 99}, unit="B"))
    assert load(content, "2024-01-15", 8, step=15, where={"name": "A"}).values.tolist() == [
        5,
        5,
        5,
        5,
        6,
        6,
        6,
        8,
    ]
    with pytest.raises(InputError, match="'resolution' has 'PT60M', 'PT15M'"):
        load(market_document(period(1, 2, "PT60M", {1: 5}), quarters), "2024-01-15 01:00", 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY e "1">]><a><b>&e;</b><b>2</b></a>', "declares XML entities"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "data.csv">]><a>&e;</a>', "declares XML entities"),
        ("<a>" * 50 + "</a>" * 50, "limit of 40 levels"),
        ("[" * 50 + "]" * 50, "limit of 40 levels"),
        ("[" * 100_000, "limit of 40 levels"),
        ("[" + "1," * 10_000_001, "limit of 10,000,000 values"),
        ('{"a": [\n{"t": 1,}]}', "line 2: is not valid JSON"),
        ('[{"t": "2024-01-15", "v": 1, "v": 2}]', "the key 'v' twice"),
        ("<a>\n<b></a>", "line 2: is not valid XML"),
        ("<Ack><Reason><text>No matching data</text></Reason></Ack>", "it says 'No matching data'"),
        (market_document(period(0, 2, "PT60M", {3: 1})), "position '3' is outside"),
        (market_document(period(0, 2, "PT1M", {1: 1}).replace("<end>2024", "<end>2199")), "limit of"),
    ],
    ids=range(12),
)
def test_a_faulty_document_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


RECORDS = {
    "ENTSO-E library": (
        lines(
            "DateTime (UTC)\tResolutionCode\tGenerationUnitName\tActualGenerationOutput(MW)\tUpdateTime(UTC)",
            *(
                f"2024-01-15 0{hour}:00:00.000\tPT60M\tB{unit}\t{mw}\t2024-01-20 10:{hour}{unit}:11"
                for hour, mw in ((3, "1250.00"), (0, "0.00"), (1, "310.50"), (2, ""))
                for unit in (1, 2)
            ),
        ),
        {"where": {"GenerationUnitName": "B1"}},
    ),
    "ENTSO-E page": (
        lines(
            '"MTU","B1 - Actual Aggregated [MW]"',
            *(
                f'"15.01.2024 0{n + 1}:00 - 15.01.2024 0{n + 2}:00 (CET/CEST)","{mw}"'
                for n, mw in enumerate((0, 310.5, "n/e", 1250))
            ),
        ),
        {},
    ),
    "SMARD": (
        lines(
            "Datum von;Datum bis;B1 [MWh] Originalauflösungen",
            *(
                f"15.01.2024 0{n + 1}:00;15.01.2024 0{n + 2}:00;{mw}"
                for n, mw in enumerate((0, "310,5", "-", "1.250"))
            ),
        ),
        {"timezone": BERLIN},
    ),
    "two units summed": (
        lines(
            "time,Facility ID,unit,mw",
            *(f"2024-01-15 0{n}:00,7,GT,{mw}" for n, mw in enumerate((0, 300, 300, 1000))),
            *(f"2024-01-15 0{n}:00,7,ST,{mw}" for n, mw in enumerate((0, 10.5, "n/e", 250))),
        ),
        {"where": {"Facility ID": 7}, "duplicates": "sum"},
    ),
    "CAMPD": (
        lines(
            "Facility ID,Unit ID,Date,Hour,Operating Time,Gross Load (MW)",
            *(
                f"7,CT1,2024-01-15,{n},{row}"
                for n, row in enumerate(("0.00,", "0.50,310.5", "1.00,", "1.00,1250"))
            ),
        ),
        {"column": "Gross Load"},
    ),
}


@pytest.mark.parametrize("kind", RECORDS)
def test_a_plants_record_keeps_its_gaps_and_its_hours_off(write, make_grid, kind):
    content, keys = RECORDS[kind]
    spec = SeriesSpec(file=str(write(content)), **keys)
    values = load_series({"s": spec}, make_grid("2024-01-15", 5), Path(), with_gaps=["s"])["s"].values
    np.testing.assert_array_equal(values, [0, 310.5, np.nan, 1250, np.nan])


@pytest.mark.parametrize("keys", [{}, {"clock_changes": "padded"}, {"step": "1h"}])
def test_24_rows_on_every_day_read_in_a_case_as_inspect_read_them(checked, write, keys):
    hours = pd.date_range("2024-03-30", periods=96, freq="h")
    found = checked(
        write(lines("time,v", *(f"{t},{n + 1}" for n, t in enumerate(hours)))), timezone=BERLIN, **keys
    )
    is_padded = "clock_changes" in keys
    assert found.end == ("2024-04-03T00:00+02:00" if is_padded else "2024-04-03T00:00+01:00")
    assert ("# assumes standard time" in found.yaml) != is_padded


def test_inspect_has_a_flag_for_clock_changes(cli, write):
    done = cli("inspect", write(lines("time,v", *HOURS)), "--timezone", BERLIN, "--clock-changes", "padded")
    assert "clock_changes: padded" in done.out


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Дата;Цена", "Время;Мощность, МВт", "ДАТА;НАГРУЗКА", "t;Цена", "Час;Ціна", "t;Север"]),
        ("gbk", ["时间;负荷", "日期;电价", "t;功率", "t;北京", "时间;温度(℃)"]),
        ("cp949", ["날짜;가격", "일시;전력수요", "t;기온"]),
        ("cp932", ["日時;価格", "t;エリアプライス"]),
        ("cp1253", ["Ημερομηνία;Τιμή"]),
        ("cp1252", ["Zeit;Wärme", "t;Température °C"]),
    ],
)  # fmt: skip
def test_a_few_words_tell_their_code_page(read, encoding, names):
    for header in names:
        content = lines(header, "2024-01-15 00:00;1", "2024-01-15 01:00;2").encode(encoding)
        assert read(content).column == header.split(";")[1]
