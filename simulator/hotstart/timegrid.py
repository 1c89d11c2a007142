"""The steps of a run: UTC and whole minutes inside, local days and months outside."""

import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache, cached_property
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


@cache
def parse_zone(name: str) -> tzinfo:
    """Read an IANA name such as `Europe/Riga`, or a fixed offset such as `+01:00`."""
    if (offset := _OFFSET.fullmatch(name.strip())) and int(offset[2]) <= 14:
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(shift if offset[1] == "+" else -shift)
    known = {zone.lower(): zone for zone in available_timezones()}
    if name.strip().lower() in known:
        return ZoneInfo(known[name.strip().lower()])
    close = get_close_matches(name.lower(), known, n=1)
    hint = f"did you mean {known[close[0]]}?" if close else 'use a name such as Europe/Riga, or "+01:00"'
    raise ValueError(f"unknown time zone {name!r}; {hint}")


@dataclass(frozen=True)
class TimeGrid:
    """`steps` equal steps from `start_minute`, which counts UTC minutes since 1970."""

    start_minute: int
    steps: int
    step_minutes: int
    timezone: str

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def end_minute(self) -> int:
        return self.start_minute + self.steps * self.step_minutes

    @cached_property
    def minutes(self) -> NDArray[np.int64]:
        """The start of each step, in UTC minutes since 1970."""
        return np.arange(self.start_minute, self.end_minute, self.step_minutes, dtype=np.int64)

    @cached_property
    def index(self) -> pd.DatetimeIndex:
        """The start of each step in local time."""
        utc = pd.to_datetime(self.minutes * 60, unit="s", utc=True)
        return utc.tz_convert(parse_zone(self.timezone)).rename("time")

    def stamp(self, step: int) -> str:
        """The local start of a step, for messages."""
        utc = pd.Timestamp((self.start_minute + int(step) * self.step_minutes) * 60, unit="s", tz="UTC")
        return utc.tz_convert(parse_zone(self.timezone)).isoformat(timespec="minutes")
