"""Whatever gives or takes energy, and where."""

from collections.abc import Iterator

from pydantic import BaseModel

from hotstart.audit.evidence import Audit, Values
from hotstart.run_data import Columns

_NODE_KEYS = {"power": "bus", "heat": "heat_node"}
_SIGNS = {"_mw": 1, "_discharge_mw": 1, "_use_mw": -1, "_charge_mw": -1}


def placed(audit: Audit) -> Iterator[tuple[str, BaseModel, Columns]]:
    """The name, keys and series of each unit, load, contract and market."""
    spec, sections = audit.spec, audit.data.sections
    yield from ((member.name, member.spec, member.columns) for member in audit.members())
    yield from ((name, keys, sections["loads"][name]) for name, keys in spec.loads.items())
    yield from ((name, keys, sections["contracts"][name]) for name, keys in spec.contracts.items())
    for name, keys in (("demand", spec.demand), ("spot", spec.market)):
        if keys:
            yield name, keys, sections["markets"][name]


def node_of(keys: BaseModel, carrier: str) -> str | None:
    """Its bus or heat node; None without a network."""
    return dict(keys).get(_NODE_KEYS.get(carrier, ""))


def injections_mw(columns: Columns, carrier: str) -> Iterator[tuple[int, Values]]:
    """The series that enter a carrier's balance, each with 1 if it supplies and -1 if it takes."""
    signs = {carrier + suffix: sign for suffix, sign in _SIGNS.items()}
    signs |= {"bought_mw": 1, "sold_mw": -1} if carrier == "power" else {}
    return ((sign, columns[quantity]) for quantity, sign in signs.items() if quantity in columns)
