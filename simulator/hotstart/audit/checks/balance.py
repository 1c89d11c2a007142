"""Energy is conserved in every step, over the whole system."""

import numpy as np

from hotstart.audit.coverage import balanced_carriers
from hotstart.audit.evidence import Audit

_SIGNS = {"_mw": 1, "_discharge_mw": 1, "_use_mw": -1, "_charge_mw": -1}


def check(audit: Audit) -> None:
    system = audit.data.system
    for carrier in balanced_carriers(audit.data):
        signs = {carrier + suffix: sign for suffix, sign in _SIGNS.items()}
        signs |= {"bought_mw": 1, "sold_mw": -1} if carrier == "power" else {}
        sides = {1: np.zeros(audit.steps), -1: np.zeros(audit.steps)}
        for _, columns in audit.data.members():
            for quantity in signs.keys() & columns.keys():
                sides[signs[quantity]] += columns[quantity]
        unserved_mw, surplus_mw = (
            system.get(f"{side}_{carrier}_mw", 0.0) for side in ("unserved", "surplus")
        )
        audit.equal("balance", carrier, sides[1] + unserved_mw, sides[-1] + surplus_mw)
        audit.at_least("balance", carrier, np.minimum(unserved_mw, surplus_mw), 0.0)
