"""The keys of limits and of long-term guidance."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

from hotstart_models.commitment.spec import as_list
from hotstart_models.core.spec import Minutes, Number, Spec, format_minutes, parse_minutes
from hotstart_models.units.base import UnitSpec

CALENDAR_PERIODS = ("day", "month", "year", "run")
#: Quantities that add up from a flow in MW; all others have a flow of their own name.
ENERGIES = ("power_mwh", "heat_mwh", "steam_mwh")
QUANTITIES = (*ENERGIES, "fuel_mwh", "co2_t", "starts", "online_h")


def _parse_period(value: object) -> str | int:
    if isinstance(value, str) and value in CALENDAR_PERIODS:
        return value
    try:
        minutes = round(parse_minutes(value))
    except ValueError:
        minutes = 0
    if minutes <= 0:
        raise ValueError(f"should be day, month, year, run or a duration such as 8h or 7d, not {value!r:.60}")
    return minutes


#: A calendar period by name, or whole minutes.
Period = Annotated[
    str | int,
    PlainValidator(_parse_period),
    PlainSerializer(lambda per: per if isinstance(per, str) else format_minutes(per), return_type=str),
    WithJsonSchema({"type": "string", "examples": [*CALENDAR_PERIODS, "8h"]}),
]


class UnitSelection(Spec):
    """Keys that say which units count."""

    units: Annotated[tuple[str, ...], BeforeValidator(as_list)] | None = Field(
        None, description="The units that count together; default all."
    )
    fuel: str | None = Field(None, description="Count only units that burn this fuel.")

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.units == ():
            yield "units", "is empty; leave it out to count all units"

    def covers(self, name: str, unit: UnitSpec) -> bool:
        return name in (self.units or [name]) and self.fuel in (None, unit.fuel_name)


class _Amounts(Spec):
    quantity: str = Field(
        description="power_mwh, heat_mwh, steam_mwh, fuel_mwh, co2_t, a pollutant as in nox_kg, starts or online_h."
    )
    max: Number | None = Field(None, description="Most in a period.")
    min: Number | None = Field(None, description="Least in a period.")
    per: Period = Field("run", description="A local day, month or year; run; or a duration from the start.")


# Keys stand in the order of the first release, on which a case's fingerprint depends.
class LimitSpec(UnitSelection, _Amounts):
    """A most or a least of something, in each period. A period that the run cuts short keeps its whole amount."""

    name: str | None = Field(
        None,
        pattern=r"^[^\x00-\x1f\x7f]{1,200}$",
        description="Its name in results; default limit1, limit2...",
    )
    used: Number = Field(0.0, description="What the first period had already counted before the run.")

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        if self.max is None and self.min is None:
            yield "max", "a limit needs max, min or both"
        elif self.max is not None and self.min is not None and self.min > self.max:
            yield "min", f"{self.min:g} is above max, {self.max:g}"
        for key, amount in (("max", self.max), ("min", self.min), ("used", self.used)):
            if (amount or 0) < 0 and self.quantity != "co2_t":
                yield key, "must not be negative; only CO2 can be removed"


class GuidanceSpec(Spec):
    """Steers windows by a coarse plan of the rest of the run. `guidance: false` turns it off."""

    enabled: bool | None = Field(
        None, description="Default: only for limits and stores that outlast what a window looks ahead."
    )
    renew_every: Minutes | None = Field(
        None, description="Default: a fiftieth of the run, from a day to a week; sooner near a period's end."
    )
