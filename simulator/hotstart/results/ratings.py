"""The few facts about a case that key figures rest on. A results file stores them, so it needs no model."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from hotstart.run_data import Ratings, RunData

if TYPE_CHECKING:
    from hotstart.case.case import Case
    from hotstart_models.units.base import Unit


def rate(case: "Case", units: Iterable["Unit"]) -> Ratings:
    """A capacity is the stated one, although cold air may let a plant exceed it."""
    from hotstart_models.units.committed_spec import CommittedSpec

    spec, capacity_mw = case.spec, dict.fromkeys(case.spec.units, 0.0)
    bases = set()
    for unit in units:
        most_mw = float(unit.net_power_range_mw()[1])
        if most_mw and isinstance(unit.spec, CommittedSpec) and unit.spec.output_flow == "power_mw":
            most_mw = unit.spec.output_range_mw()[1] * len(unit.members)
        capacity_mw[unit.name] += most_mw
        bases |= {unit.fuel.basis} if unit.fuel else set()
    return Ratings(capacity_mw, spec.market.price_per_mwh if spec.market else None, sorted(bases))


def ratings_of(data: RunData) -> Ratings:
    """Release 0.1 stored none, and they then come from its case."""
    if data.ratings is None:
        from hotstart.case.assembly import make_setting

        case, setting = data.case, make_setting(data.case)
        data.ratings = rate(
            case, (u for name, keys in case.spec.units.items() for u in keys.units(name, setting))
        )
    return data.ratings
