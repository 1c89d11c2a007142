"""The keys of a case that say how a unit starts and stops."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from hotstart_models.core.spec import Minutes, NonNegative, Spec

MAX_TRAJECTORY_H = 168


class StartSpec(Spec):
    """One type of start."""

    offline_below: Minutes | None = Field(
        None, description="Applies after strictly less time offline than this. The coldest type has none."
    )
    cost: NonNegative = Field(0.0, description="Paid in the first step of the start.")
    profile_mw: tuple[NonNegative, ...] | None = Field(
        None, max_length=MAX_TRAJECTORY_H, description="Output in each hour before the unit is dispatchable."
    )
    duration: Minutes | None = Field(
        None, description="Instead of a profile: step i of n delivers the minimum output times i / n."
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.profile_mw is not None and self.duration is not None:
            yield "duration", "give either duration or profile_mw, not both"
        if (self.duration or 0) > MAX_TRAJECTORY_H * 60:
            yield "duration", f"is longer than the limit of {MAX_TRAJECTORY_H}h"


class StopSpec(Spec):
    """How a unit stops."""

    cost: NonNegative = Field(0.0, description="Paid in the first step that is no longer dispatchable.")
    profile_mw: tuple[NonNegative, ...] = Field(
        (), max_length=MAX_TRAJECTORY_H, description="Output in each hour after the last dispatchable step."
    )


class InitialSpec(Spec):
    """A unit's state when the run begins. Empty means offline for long."""

    online_for: Minutes | None = Field(None, description="Time since its start began. It is dispatchable.")
    offline_for: Minutes | None = Field(None, description="Time since it went offline.")
    mw: NonNegative | None = Field(
        None, description="Output in the step before the run; default its minimum."
    )

    @property
    def is_online(self) -> bool:
        return self.online_for is not None or (self.offline_for is None and bool(self.mw))

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.offline_for is not None and self.online_for is not None:
            yield "offline_for", "give either online_for or offline_for, not both"
        elif self.offline_for is not None and self.mw:
            yield "mw", "an offline unit has no output"


def as_list(value: Any) -> Any:
    """Let a case give one entry where a list is allowed."""
    return [value] if isinstance(value, dict | Spec) else value


class CommitmentSpec(Spec):
    """The keys of anything that is started and stopped."""

    min_up: Minutes = Field(
        0, description="Least time from the first step of a start to the last dispatchable step."
    )
    min_down: Minutes = Field(0, description="Least time offline; always at least one step.")
    starts: dict[str, StartSpec] = Field(
        default_factory=dict, max_length=20, description="Types of start by name. Time offline decides which."
    )
    stop: StopSpec = Field(default_factory=StopSpec, description="Cost and trajectory of a stop.")
    initial: Annotated[tuple[InitialSpec, ...], BeforeValidator(as_list)] = Field(
        (), description="State before the run: one entry for all copies, or a list with one for each."
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        thresholds = [start.offline_below for start in self.starts.values()]
        if self.starts and thresholds.count(None) != 1:
            yield "starts", "exactly one type, the coldest, must have no offline_below"
        elif len(set(thresholds)) < len(thresholds):
            yield "starts", "two types have the same offline_below"

    def initial_of(self, member: int) -> InitialSpec:
        if not self.initial:
            return InitialSpec()
        return self.initial[member if len(self.initial) > 1 else 0]
