"""The same three hours, saved in every way: each must give the same series."""

import pytest

from hotstart.errors import InputError

CLEAN = "time,price\n2024-01-15 00:00,1234.5\n2024-01-15 01:00,-7.25\n2024-01-15 02:00,30\n"
ROWS = CLEAN.splitlines()


def semicolons(*values, header="time;price"):
    return header + "\n" + "".join(f"2024-01-15 0{hour}:00;{value}\n" for hour, value in enumerate(values))


def with_stamps(form):
    return "time;price\n" + "".join(f"{form(h)};{v}\n" for h, v in enumerate((1234.5, -7.25, 30)))


SAVED = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "dos end of file": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "single spaces": CLEAN.replace(",", " "),
    "aligned columns": CLEAN.replace(",", "    "),
    "declared separator": "sep=:\ntime:price\n2024011500:1234.5\n2024011501:-7.25\n2024011502:30\n",
    "space after the comma": CLEAN.replace(",", ", "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "blank first column": "".join(f",{row}\n" for row in ROWS),
    "index column": "".join(f"{i - 1 if i else ''},{row}\n" for i, row in enumerate(ROWS)),
    "all quoted": "".join('"' + row.replace(",", '","') + '"\n' for row in ROWS),
    "lines wrapped in quotes": "".join('"' + row.replace(",", ',""') + '"""\n' for row in ROWS),
    "wrapped, then saved with semicolons": "".join(f'"{row}";;\n' for row in ROWS),
    "cells kept as text by a formula": "".join('="' + row.replace(",", '",') + "\n" for row in ROWS),
    "decimal comma": semicolons("1234,5", "-7,25", "30"),
    "thousands point": semicolons("1.234,5", "-7,25", "30"),
    "thousands comma": semicolons("1,234.5", "-7.25", "30"),
    "thousands space": semicolons("1\xa0234,5", "\u22127,25", "+30"),
    "thousands apostrophe": semicolons("1'234.5", "7.25-", "3e1"),
    "accounting": semicolons("$1,234.50", "($7.25)", "$30.00"),
    "unit in each cell": semicolons("1.234,50 €", "-7,25 €", "30,00 €"),
    "full-width digits": CLEAN.replace("30", "\uff13\uff10").replace("price", "price\uff08EUR\uff09"),
    "one stray byte": ("Öl, Größe, Maß, Wärme\n" + CLEAN).encode() + b"\xa9 us\n",
    "titles": "Day-ahead prices, hourly\nCreated,2024-02-01 09:00\n2024-02-01\n\n" + CLEAN,
    "comments": "# exported 2024-02-01; 3 rows\n" + CLEAN,
    "row of units": CLEAN.replace("price\n", "price\n,EUR/MWh\n"),
    "full row of units": CLEAN.replace("price\n", "price\nyyyy-mm-dd hh:mm,[EUR/MWh]\n"),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n\n,\n"),
    "footer": CLEAN + "Total,1257.25\n\nSource: the operator, 2024\n",
    "header repeated": CLEAN.replace("-7.25\n", "-7.25\ntime,price\n"),
    "newest first": "\n".join([ROWS[0], *ROWS[:0:-1]]),
    "shuffled": "\n".join(ROWS[i] for i in (0, 2, 3, 1)),
    "value before time": "".join(",".join(row.split(",")[::-1]) + "\n" for row in ROWS),
    "header with a line break": CLEAN.replace("price", '"Price\n(EUR/MWh)"'),
    "name in capitals with a unit": CLEAN.replace("price", " PRICE [€/MWh]"),
}
STAMPS = [
    "2024-01-15T0{}:00:00Z",
    "2024-01-15T0{}:00:00.000+00:00",
    "2024-01-15 0{}:00:00 UTC",
    "2024/1/15 {}:00",
    "15.01.2024 0{}.00",
    "15.1.24, {}:00",
    "01/15/2024 {}:00",
    "15-JAN-24 0{}:00",
    "Mon, 15 Jan 2024 0{}:00:00 GMT",
    "Monday, January 15, 2024 {}:00",
    "15. Jänner 2024 0{}:00 Uhr",
    "15 janv. 2024 0{}h00",
    "15 de enero de 2024 {}:00",
    "15 января 2024 0{}:00",
    "15JAN2024:0{}:00:00",
    "2024年1月15日 {}:00",
    "2024. 01. 15. 0{}:00",
    "202401150{}",
    "202401150{}00",
    "20240115:0{}00",
    "20240115T0{}0000Z",
]
SAVED |= {form: with_stamps(form.format) for form in STAMPS}
SAVED |= {
    "twelve-hour clock": with_stamps(lambda h: f"1/15/2024 {h or 12}:00:00 AM"),
    "another offset": with_stamps(lambda h: f"2024-01-15 0{h + 5}:30+0530"),
    "interval": with_stamps(lambda h: f"15.01.2024 0{h}:00 - 15.01.2024 0{h + 1}:00"),
    "iso interval": with_stamps(lambda h: f"2024-01-15T0{h}:00Z/2024-01-15T0{h + 1}:00Z"),
    "interval that looks like an offset": with_stamps(lambda h: f"2024-01-15 0{h}:00-0{h + 1}:00"),
    "interval to :59": with_stamps(lambda h: f"2024-01-15 0{h}:00 - 0{h}:59"),
    "serials": with_stamps(lambda h: f"{45306 + h / 24:.5f}"),
    "seconds since 1970": with_stamps(lambda h: 1705276800 + 3600 * h),
    "milliseconds since 1970": with_stamps(lambda h: 1705276800000 + 3600000 * h),
    "a logger's jitter": with_stamps(
        ["2024-01-15 0:00:02", "2024-01-15 0:59:58", "2024-01-15 2:00:01"].__getitem__
    ),
}
SPLIT_TIMES = {
    "date;time": lambda h: f"15.01.2024;0{h}:00",
    "date;time ending": lambda h: f"15.01.2024;0{h + 1}:00",
    "Date;Hours": lambda h: f"15.01.2024;0{h}\xa0-\xa00{h + 1}",
    "Datum;von;bis": lambda h: f"15.01.2024;0{h}:00;0{h + 1}:00",
    "date;hour": lambda h: f"2024-01-15 00:00:00;{h}",
    "Fecha;Hora": lambda h: f"20240115;{h + 1}",
    "Date;HE": lambda h: f"2024-01-15;HE0{h + 1}",
    "Date;Time": lambda h: f"45306;{h / 24}",
    "YEAR;MO;DY;HR": lambda h: f"2024;1;15;{h}",
    "Vuosi;Kuu;Pva;Klo": lambda h: f"2024;01;15;0{h}:00",
    "id;Stichtag;Stunde": lambda h: f"7;20240115;{h}",
    "Date;Hour": lambda h: f"15012024;{h}",
    "date;Hour": lambda h: f"{'' if h else '2024-01-15'};{h}",
    "end;start": lambda h: f"2024-01-15 0{h + 1}:00;2024-01-15 0{h}:00",
    "issued;valid": lambda h: f"2024-01-14 12:00;2024-01-15 0{h}:00",
    "local;HourUTC": lambda h: f"2024-01-15 0{h + 1}:00;2024-01-15 0{h}:00",
}
SAVED |= {header: with_stamps(form).replace("time", header, 1) for header, form in SPLIT_TIMES.items()}


@pytest.mark.parametrize("column", ["price", None])
@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_series(load, form, column):
    assert load(SAVED[form], "2024-01-15", 3, column=column).values.tolist() == [1234.5, -7.25, 30]


def test_a_file_without_a_header_numbers_its_columns(load):
    assert load("\n".join(ROWS[1:]), "2024-01-15", 3, column="2").values.tolist() == [1234.5, -7.25, 30]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Börsenpreis", "cp1252"),
        ("Цена", "cp1251"),
        ("Obciążenie", "cp1250"),
        ("価格", "cp932"),
        ("Ελλάδα", "cp1253"),
    ],
)
def test_a_column_is_found_in_a_legacy_code_page(read, name, encoding):
    content = semicolons("1;5", "2;6", header=f"time;other;{name}").encode(encoding)
    assert read(content, column=name).series.tolist() == [5, 6]


def test_two_header_rows_tell_twin_columns_apart(read):
    content = semicolons("1;2;3;4", "5;6;7;8", header=";North;;South;\ntime;Load;Price;Load;Price")
    assert read(content, column="South Load").series.tolist() == [3, 7]
    with pytest.raises(InputError, match="no column 'Load'"):
        read(content, column="Load")


def test_a_name_never_matches_a_longer_one(read):
    with pytest.raises(InputError, match="no column 'load'; did you mean 'load forecast'"):
        read(semicolons(1, 2, header="time;load forecast"), column="load")


def test_a_mark_that_could_be_either_is_refused_until_settled(read):
    content = semicolons("1.234", "2.345")
    with pytest.raises(InputError, match=r"line 2: '1.234' in 'price' is ambiguous.*decimal"):
        read(content)
    assert read(content, decimal=".").series.tolist() == [1.234, 2.345]
    assert read(content, decimal=",").series.tolist() == [1234, 2345]


def test_another_column_settles_the_decimal_mark(read):
    content = semicolons("1.234;0,5", "2.345;1,5", header="time;load;price")
    assert read(content, column="load").series.tolist() == [1234, 2345]


def test_a_quoted_comma_is_for_thousands_beside_american_dates(read):
    content = 'time,load\n01/15/2024 00:00,"1,234"\n01/15/2024 01:00,"2,345"\n'
    assert read(content).series.tolist() == [1234, 2345]
    with pytest.raises(InputError, match="ambiguous"):
        read(content.replace("01/15", "15/01"))


def test_unquoted_decimal_commas_between_commas_are_refused(read):
    with pytest.raises(InputError, match="line 2: has 3 cells, but the header has 2"):
        read(CLEAN.replace(".", ","))


@pytest.mark.parametrize("stamp", ["2024-13-45 01:00", "2024-01-15 25:61", "2024-01-1x 01:00", ""])
def test_a_value_whose_time_is_unreadable_names_its_line(read, stamp):
    with pytest.raises(InputError, match=r"data.csv, line 3: "):
        read(CLEAN.replace("2024-01-15 01:00", stamp))


def test_a_quote_that_never_closes_names_its_line(read):
    with pytest.raises(InputError, match="line 3: a quote is opened and never closed"):
        read(CLEAN.replace("-7.25", '"-7.25'))


def test_a_sentinel_far_from_the_rest_is_no_value(read):
    assert read(semicolons(3, -999, 5)).gaps == 1
    assert read(semicolons(3, -999, 5), missing=[]).min == -999
    assert read(semicolons(-500, -999, 5)).min == -999


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("time,price\n", "header but no rows"),
        (bytes(range(256)) * 4, "is not a text file"),
        ("<html><body>Sign in</body></html>", "no table"),
        ('{"prices": [1, 2]}', "is JSON"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be read as a workbook"),
        (b"PAR1 cut short", "cannot be read as Parquet"),
        ("a,b\n1.5,2\n3,4\n", "no column of dates"),
        (semicolons("n/e", "n/e"), "has no numbers, only 2 'n/e'"),
    ],
)
def test_a_useless_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=f"data.csv: .*{cause}"):
        read(content)
