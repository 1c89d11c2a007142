"""The periods of IEC 62325 market documents, such as ENTSO-E's: a start, a resolution and numbered points."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from hotstart.errors import InputError
from hotstart.io.formats import limits
from hotstart.io.formats.documents import Tree

_RESOLUTION = re.compile(r"P(T?)([1-9]\d{0,3})([YMWDH])")
_MINUTES = {"TM": 1, "TH": 60, "D": 1440, "W": 7 * 1440}
_MONTHS = {"M": 1, "Y": 12}
_LISTS = ("TimeSeries", "Period", "Available_Period")
_FIXED_BLOCKS = "A01"  # in any other type of curve, a point holds until the next


def _listed(tree: Tree) -> list[Tree]:
    """XML does not tell a list of one from a single element."""
    return tree if isinstance(tree, list) else [tree]


@dataclass
class Positions:
    """Gives each position of a period its times. One that is left out repeats the last."""

    source: str
    rows: int = 0

    def timed(self, tree: Tree, curve_type: Tree = "") -> Tree:
        if isinstance(tree, list):
            return [self.timed(item, curve_type) for item in tree]
        if isinstance(tree, str):
            return tree
        if {"timeInterval", "resolution", "Point"} <= tree.keys():
            return {
                "resolution": tree["resolution"],
                "Point": self._points(tree, curve_type != _FIXED_BLOCKS),
            }
        # A TimeSeries' own mRID only counts the days.
        children = {key: item for key, item in tree.items() if key != "mRID"} if "Period" in tree else tree
        return {
            key: self.timed(
                _listed(item) if key in _LISTS and not isinstance(item, str) else item,
                tree.get("curveType", curve_type),
            )
            for key, item in children.items()
        }

    def _points(self, period: dict[str, Tree], repeats: bool) -> list[Tree]:
        times = self._times(period["timeInterval"], str(period["resolution"]))
        given: dict[int, dict[str, Tree]] = {}
        for point in _listed(period["Point"]):
            values = dict(point) if isinstance(point, dict) else {}
            position = str(values.pop("position", ""))[:12]
            if not position.isdecimal() or not 1 <= int(position) <= len(times) or int(position) in given:
                raise InputError(
                    f"{self.source}: the period from {times[0]['start']} has {len(times)} steps, and position "
                    f"{position!r} is outside them or given twice"
                )
            given[int(position)] = values
        points: list[Tree] = []
        last: dict[str, Tree] = {}
        for number, time in enumerate(times, 1):
            last = given.get(number, last if repeats else {})
            points.append(time | last)
        return points

    def _times(self, interval: Tree, resolution: str) -> list[dict[str, Tree]]:
        start, end = (self._instant(interval, side) for side in ("start", "end"))
        match = _RESOLUTION.fullmatch(resolution)
        if not match or (unit := match[1] + match[3]) not in _MINUTES | _MONTHS:
            raise InputError(f"{self.source}: the resolution {resolution[:30]!r} is not known")
        size = int(match[2])
        step = (
            timedelta(minutes=size * _MINUTES[unit])
            if unit in _MINUTES
            else timedelta(30.44 * size * _MONTHS[unit])
        )
        if (count := round((end - start) / step)) < 1:
            raise InputError(
                f"{self.source}: the period from {start:%Y-%m-%dT%H:%MZ} is shorter than {resolution}"
            )
        self.rows += count
        limits.check_shape(self.source, self.rows, 4, limits.MAX_DOCUMENT_VALUES)
        if unit.startswith("T"):
            edges = [f"{start + step * n:%Y-%m-%dT%H:%MZ}" for n in range(count + 1)]
            return [{"start": edges[n], "end": edges[n + 1]} for n in range(count)]
        day = (start + timedelta(hours=12)).date()  # days are local, and begin within hours of UTC's
        if unit in _MINUTES:
            return [{"start": str(day + step * n)} for n in range(count)]
        months = (day.year * 12 + day.month - 1 + size * _MONTHS[unit] * n for n in range(count))
        return [{"start": f"{month // 12}-{month % 12 + 1:02}-01"} for month in months]

    def _instant(self, interval: Tree, side: str) -> datetime:
        text = str(interval.get(side, "")) if isinstance(interval, dict) else ""
        try:
            instant = datetime.fromisoformat(text)
            if instant.tzinfo and 1900 <= instant.year <= 2200:
                return instant.astimezone(UTC)
        except ValueError:
            pass
        raise InputError(
            f"{self.source}: a period's {side} is {text[:40]!r}; expected 2024-01-01T23:00Z or the like"
        )
