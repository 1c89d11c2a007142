"""The keys for a run that starts from the end of an earlier one."""

from pydantic import Field

from hotstart.case.keys.time import Stamp
from hotstart_models.core.spec import Number, Spec


class LastStepSpec(Spec):
    """What the earlier run had stored of a unit or a turbine. The audit holds `initial` against it."""

    statuses: tuple[tuple[int, int], ...] = Field(
        (), description="Its last three stretches of one status, each as the status and its minutes."
    )
    mw: Number | None = Field(None, description="Its main output.")
    level_mwh: Number | None = Field(None, description="A store's level.")


class StartFromSpec(Spec):
    """What loading makes of `start_from: FILE`. The file is then no longer needed."""

    file: str = Field(description="The earlier run.")
    at: Stamp = Field(description="The moment whose state was taken.")
    last_step: dict[str, LastStepSpec] = Field(description="Each copy and turbine that was carried on.")


class ContinuationKeys(Spec):
    """The top-level keys of this topic."""

    start_from: str | StartFromSpec | None = Field(
        None,
        description="The results file of an earlier run. Its state at time.start, by default its end, replaces "
        "`initial`, `initial_mwh` and `used`.",
    )
