"""What the titles, comments and footnotes of a table say about its times."""

import re
from collections.abc import Iterator, Sequence

from hotstart.io.cells import words as known
from hotstart.io.cells.names import words
from hotstart.io.cells.stamp_forms import looks_like_date
from hotstart.io.cells.zones import SHORT_NAMES, StatedZone, format_offset, offset_of_hours, zone_in
from hotstart.io.formats.sheet import Row
from hotstart.io.tables.table import Table

_ABOUT_ZONE = re.compile(
    r"time.?zone|zeitzone|fuseau|\btz\b|utc.?offset|\b(?:times?|stamps|hours) (?:are |is )?in\b",
    re.IGNORECASE,
)
_ABOUT_TIME = (
    known.TIME | known.HOUR | known.DATE | {"times", "timestamps", "stamps", "dates", "zeiten", "zeitangaben"}
)
_PLAINLY_A_ZONE = re.compile(r"\b(?:CES?T|MES?Z|EEST|[ECMP][DP]T|AE[SD]T)\b|\([A-Z]{3,4}\)|/")
_ORDINARY_WORDS = re.compile(rf"\b(?:WEST|(?![A-Z]+\b)(?i:{'|'.join(sorted(SHORT_NAMES))}))\b")
_ENDING = re.compile(
    r"\b(?:hours?|intervals?|periods?)[- ]ending"
    r"|\bend of (?:the |each |their |its )?(?:\w+ )?(?:interval|period|hour)\b",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"(?<![\d./-])(?:\d{1,4}[-./]\w{1,3}[-./]\d{2,4}|\d\d?\.? [^\W\d]{3,10}\.? \d{4}|[^\W\d]{3,10}\.? \d\d?, ?\d{4})"
    r"(?![\d/])"
)
_FOOTNOTE_ROWS = 8
_LONGEST_REMARK = 1_000


def _remarks(table: Table) -> list[Row]:
    """The titles, and the last rows if they are sentences. What only dates the download is blanked."""
    last = [
        tuple(cells[row].as_py() for cells in table.columns[:4])
        for row in range(len(table))[-_FOOTNOTE_ROWS:]
    ]
    notes = [row for row in last if re.match(r"[#*\s]*[^\W\d]+:? [^\W\d]", row[0]) and not any(row[1:])]
    return [tuple(_about_the_data(row)) for row in (*table.titles, *notes)]


def _about_the_data(row: Row) -> Iterator[str]:
    follows_label = False
    for cell in row:
        is_recording = bool(words(cell) & known.RECORDING)
        is_stamp = (is_recording or follows_label) and re.search(r"\d[-./:]\d|\d{4}", cell)
        yield "" if is_stamp and not _ABOUT_ZONE.search(cell) else cell[:_LONGEST_REMARK]
        follows_label = is_recording and not is_stamp


def zone_in_titles(table: Table, time_column: str, *, is_daily: bool = False) -> StatedZone:
    """The zone given for this column, else the one labelled as the file's, else the only one mentioned.

    A mere mention does not move whole days, as it is then about something else, such as a closing time.
    """
    rows = _remarks(table)
    for_column = re.compile(
        rf"(?<![\w-])(?<!local ){re.escape(time_column)} (?:is |are )?in ([^,;]+)", re.IGNORECASE
    )
    for match in filter(None, (for_column.search(cell) for row in rows for cell in row)):
        if (stated := zone_in([match[1]])).zones:
            return StatedZone(stated.zones)
    if labelled := next(_labelled_zones(rows), None):
        return labelled
    mentioned = {_mentioned_zones(cell) for row in rows for cell in row if cell} - {()}
    return StatedZone(mentioned.pop()) if len(mentioned) == 1 and not is_daily else StatedZone()


def _labelled_zones(rows: Sequence[Row]) -> Iterator[StatedZone]:
    """Such as `Time zone: UTC`, with the value in the label's cell, beside it or below it."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            below = rows[row + 1][column : column + 1] if row + 1 < len(rows) else ()
            near = [cell.rpartition(":")[2].strip(), *cells[column + 1 : column + 2], *below]
            if words(cell) == {"utc", "offset", "seconds"}:
                for seconds in (int(text) for text in near if re.fullmatch(r"-?[0-4]?\d{1,4}", text)):
                    yield StatedZone((format_offset(seconds // 60),), is_firm=True)
            elif label := _ABOUT_ZONE.search(cell):
                texts = [cell.replace(label[0], " "), *near[1:]]
                yield from (StatedZone(stated.zones) for text in texts if (stated := zone_in([text])).zones)
                if not label[0].lower().endswith(" in"):
                    yield from (StatedZone((zone,)) for text in near if (zone := _as_offset(text)))


def _as_offset(text: str) -> str | None:
    return text if re.fullmatch(r"[-+](?:0\d|1[0-4]):[034][05]", text) else offset_of_hours(text)


def _mentioned_zones(cell: str) -> tuple[str, ...]:
    """WEST may be a region and EST a country, so a short name needs capitals, and a word about time."""
    if not (words(cell) & _ABOUT_TIME or _PLAINLY_A_ZONE.search(cell)):
        return ()
    if len(re.findall(r"\d:\d\d(?::\d\d)?", cell)) == 1:  # the moment of the download
        return ()
    return zone_in([_ORDINARY_WORDS.sub("", cell)]).zones


def titles_say_ends(table: Table) -> bool:
    return table.conventions.stamps_are_ends or any(
        _ENDING.search(cell) for row in _remarks(table) for cell in row
    )


def dates_in(rows: Sequence[Row]) -> list[str]:
    """The distinct days that these titles name, as they are written."""
    lines = (", ".join(filter(None, _about_the_data(row))) for row in rows)
    return list(
        dict.fromkeys(date for line in lines for date in _DATE.findall(line) if looks_like_date(date))
    )
