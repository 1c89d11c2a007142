"""What limits and payments share: the choice of units, and the quantity that is counted."""

from collections.abc import Iterator, Sequence

from hotstart.case.schema import CaseSpec
from hotstart.io.problems import suggestion, unknown_name
from hotstart_models.core.setting import Setting
from hotstart_models.core.system import System
from hotstart_models.limits.meter import Meter
from hotstart_models.limits.spec import QUANTITIES, UnitSelection
from hotstart_models.units.base import Unit


def unit_quantities(spec: CaseSpec) -> list[str]:
    pollutants = (f"{name}_kg" for unit in spec.units.values() for name in unit.pollutant_specs)
    own = (amount for unit in spec.units.values() for amount in unit.own_amounts)
    return list(dict.fromkeys((*QUANTITIES, *pollutants, *own)))


def unit_meter(quantity: str, selection: UnitSelection, units: Sequence[Unit], setting: Setting) -> Meter:
    return Meter(quantity, [unit for unit in units if selection.covers(unit.name, unit.spec)], setting)


def selection_problems(
    spec: CaseSpec, selection: UnitSelection, key: str, quantity: str, known: Sequence[str]
) -> Iterator[str]:
    """`key` is the one that names the quantity."""
    if quantity not in known:
        hint = suggestion(quantity, known) or "; known: " + ", ".join(known)
        yield f"{key}: unknown quantity {quantity!r}{hint}"
    unknown = [name for name in selection.units or () if name not in spec.units]
    for name in unknown:
        is_copy = any(name in unit.member_names(whole) for whole, unit in spec.units.items())
        yield "units: " + (
            f"{name!r} is one copy, but all of a unit's count together; give the copy a unit of its own"
            if is_copy
            else unknown_name("unit", name, spec.units)
        )
    if selection.fuel is None:
        return
    if selection.fuel not in spec.fuels:
        yield f"fuel: {unknown_name('fuel', selection.fuel, spec.fuels)}"
    elif not unknown and not any(selection.covers(name, unit) for name, unit in spec.units.items()):
        yield f"fuel: none of its units burns {selection.fuel!r}"


def meter_problems(key: str, selection: UnitSelection, meter: Meter, system: System) -> Iterator[str]:
    """A unit that is named for a quantity which it does not have would silently count as zero."""
    lacking = dict.fromkeys(u.name for u in meter.units if meter.flow not in system.flow_rows[u.key])
    if not lacking or (selection.units is None and len(lacking) < len({unit.name for unit in meter.units})):
        return
    cause = "is never started or stopped; give it a min_mw" if meter.counts_commitment else "has none"
    yield f"{key}: cannot count {meter.quantity}, since {next(iter(lacking))} {cause}"
