"""The keys for day-ahead schedules."""

from pydantic import Field

from hotstart_models.core.spec import Spec
from hotstart_models.settlement.spec import SettlementSpec


class SettlementKeys(Spec):
    """The top-level keys of this topic."""

    settlement: SettlementSpec | None = Field(
        None, description="Day-ahead schedules, and penalties for deviating from them."
    )
