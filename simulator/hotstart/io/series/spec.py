"""The `series` section of a case."""

import codecs
from datetime import date as Date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from hotstart_models.core.spec import MAX_MAGNITUDE, Minutes, Spec

_SOURCES = ("file", "values", "daily", "synthetic")
_FILE_KEYS = (
    *("column", "sheet", "where", "stamps", "date", "time_column", "date_order", "decimal", "encoding"),
    *("step", "clock_changes", "missing", "fill", "duplicates", "from_year"),
)


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


def _boolean_as_text(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


Number = Annotated[float, BeforeValidator(_refuse_boolean), Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
CellText = Annotated[str, BeforeValidator(_boolean_as_text)]


class SyntheticSpec(Spec):
    """A generated series. Swings and noise are fractions of the mean, or degrees for a temperature."""

    shape: Literal["load", "price", "heat", "temperature"] = Field(description="What the series resembles.")
    seed: int = Field(1, ge=0, lt=2**63, description="Series with the same seed share their weather.")
    mean: Number = Field(description="The long-run mean, before price spikes and negative hours.")
    daily_swing: float | None = Field(
        None, ge=0, le=100, description="Half the range of a day. Default: typical of the shape."
    )
    weekend_drop: float | None = Field(
        None, ge=-1, le=1, description="How far a Sunday lies below a working day. Default: typical."
    )
    seasonal_swing: float | None = Field(
        None,
        ge=-100,
        le=100,
        description="Half the range of a year, with a northern winter; negative turns the seasons round.",
    )
    noise: float | None = Field(
        None, ge=0, le=100, description="Standard deviation of the autocorrelated noise. Default: typical."
    )
    spikes_per_year: float = Field(12, ge=0, le=365, description="Prices only: days with a price spike.")
    negative_days_per_year: float = Field(
        8, ge=0, le=365, description="Prices only: days with a few hours of negative prices."
    )
    min: Number | None = Field(None, description="Lower values are raised to this.")
    max: Number | None = Field(None, description="Higher values are cut to this.")

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        return self


class SeriesSpec(Spec):
    """A value that varies in time, from exactly one of `file`, `values`, `daily` and `synthetic`."""

    file: str | tuple[str, ...] | None = Field(
        None, description="A path relative to the case file, a pattern such as `USEP_*.csv`, or a list."
    )
    values: tuple[Number, ...] | None = Field(
        None, description="One value a step from `time.start`. Values past `time.end` are not used."
    )
    daily: tuple[Number, ...] | None = Field(
        None, description="24, 48 or 96 values from midnight, repeated each local day."
    )
    synthetic: SyntheticSpec | None = Field(None, description="A seeded, generated series.")

    column: str | None = Field(
        None, description="The column with the values. Not needed if there is only one column of numbers."
    )
    sheet: str | tuple[str, ...] | None = Field(
        None, description="Sheets of a workbook, or files in a zip. Default: all that have the column."
    )
    where: dict[str, CellText | tuple[CellText, ...]] = Field(
        default_factory=dict, description="Keeps the rows whose column has this value, or one of a list."
    )
    timezone: str | None = Field(
        None, description="The zone of stamps without an offset. Default: the file's, else `time.timezone`."
    )
    stamps: Literal["start", "end"] | None = Field(
        None, description="Whether a stamp marks the start or end of its interval. Default: from the file."
    )
    date: Annotated[Date, Field(ge=Date(1900, 1, 1), le=Date(2200, 1, 1))] | None = Field(
        None, description="The first day, for a file that holds no dates."
    )
    step: Annotated[Minutes, Field(gt=0)] | None = Field(
        None, description="The length of a row's interval, for a file that leaves it open."
    )
    clock_changes: Literal["padded"] | None = Field(
        None, description="`padded`: the stamps follow summer time, although every day has 24 hours."
    )
    missing: tuple[Number, ...] | None = Field(
        None, description="Numbers that stand for no value. Default: -999 or -9999, if far from all the rest."
    )
    time_column: str | tuple[str, ...] | None = Field(
        None, description="The column of stamps, or a date column and an hour column. Default: recognised."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="Order of day, month and year, for a file that leaves it open."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, for a file that leaves it open."
    )
    encoding: str | None = Field(None, description="A code page such as `cp1250`. Default: recognised.")

    fill: Literal["hold", "interpolate", "week"] | Number | None = Field(
        None,
        description="Fills gaps with the last value, a straight line, the nearest week's value or a number, "
        "and averages duplicates. Without it, both are errors.",
    )
    duplicates: Literal["first", "last", "mean", "sum"] | None = Field(
        None, description="What to take where several rows have one time."
    )
    from_year: int | None = Field(
        None, ge=1900, le=2200, description="Maps this year's data onto the run, with weekdays aligned."
    )
    scale: Number = Field(1.0, description="Multiplies every value.")
    offset: Number = Field(0.0, description="Is added to every value, after `scale`.")
    scale_to_peak: Annotated[Number, Field(gt=0)] | None = Field(
        None,
        description="Scales the series, last of all, so that its highest step in the run has this value.",
    )

    @field_validator("file")
    @classmethod
    def _check_paths(cls, file: str | tuple[str, ...] | None) -> str | tuple[str, ...] | None:
        if file is not None and (not file or (isinstance(file, tuple) and not all(file))):
            raise ValueError("the path is empty")
        return file

    @field_validator("daily")
    @classmethod
    def _check_daily(cls, daily: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if daily is not None and len(daily) not in (24, 48, 96):
            raise ValueError(f"expected 24, 48 or 96 values, found {len(daily)}")
        return daily

    @field_validator("fill", mode="before")
    @classmethod
    def _check_fill(cls, fill: Any) -> Any:
        if isinstance(fill, bool | str) and fill not in ("hold", "interpolate", "week"):
            raise ValueError(f"expected hold, interpolate, week or a number, found {fill!r}")
        return fill

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            if encoding is not None:
                "a".encode(codecs.lookup(encoding).name)
        except (LookupError, UnicodeError):
            raise ValueError(f"unknown encoding {encoding!r}; use a name such as cp1250") from None
        return encoding

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        given = [key for key in _SOURCES if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"found {' and '.join(given)}" if given else "found none"
            raise ValueError(f"give exactly one of file, values, daily and synthetic; {found}")
        stray = [key for key in _FILE_KEYS if getattr(self, key) not in (None, {})]
        if self.file is None and stray:
            raise ValueError(f"{stray[0]} applies only to a series read from a file")
        return self
