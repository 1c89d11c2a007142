"""The keys of limits and of long-term guidance."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

from hotstart_models.core.spec import Minutes, NonNegative, Spec, format_minutes, parse_minutes

CALENDAR_PERIODS = ("day", "month", "year", "run")
#: Quantities that add up from a flow in MW; all others have a flow of their own name.
ENERGIES = ("power_mwh", "heat_mwh", "steam_mwh")
QUANTITIES = (*ENERGIES, "fuel_mwh", "co2_t")


def _parse_period(value: Any) -> str | int:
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


class LimitSpec(Spec):
    """A most or a least of something, in each period. A period that the run cuts short keeps its whole amount."""

    quantity: str = Field(
        description="power_mwh, heat_mwh, steam_mwh, fuel_mwh, co2_t, or a pollutant as in nox_kg."
    )
    max: NonNegative | None = Field(None, description="Most in a period.")
    min: NonNegative | None = Field(None, description="Least in a period.")
    per: Period = Field("run", description="A local day, month or year; run; or a duration from the start.")
    units: Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)] | None = (
        Field(None, description="The units whose sum is limited; default all.")
    )
    fuel: str | None = Field(None, description="Count only units that burn this fuel.")
    name: str | None = Field(
        None,
        pattern=r"^[^\x00-\x1f\x7f]{1,200}$",
        description="Its name in results; default limit1, limit2...",
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.max is None and self.min is None:
            yield "max", "a limit needs max, min or both"
        elif self.max is not None and (self.min or 0) > self.max:
            yield "min", f"{self.min:g} is above max, {self.max:g}"
        if self.units == ():
            yield "units", "is empty; leave it out to limit all units"

    def covers(self, name: str, unit: Spec) -> bool:
        return name in (self.units or [name]) and self.fuel in (None, getattr(unit, "fuel", None))


class GuidanceSpec(Spec):
    """Steers windows by a coarse plan of the rest of the run. `guidance: false` turns it off."""

    enabled: bool | None = Field(
        None, description="Default: only for limits and stores that outlast what a window looks ahead."
    )
    renew_every: Minutes | None = Field(
        None, description="Default: a fiftieth of the run, from a day to a week; sooner near a period's end."
    )
