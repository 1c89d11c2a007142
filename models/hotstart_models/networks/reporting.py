"""What the reports of lines and pipes share."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hotstart_models.core.setting import Array

#: A flow this close to a limit is at it.
AT_LIMIT_MW = 1e-4


def added_up(branches: Mapping[str, Mapping[str, NDArray[np.generic]]], quantity: str) -> Array:
    return np.sum([columns[quantity] for columns in branches.values()], axis=0)


def over_the_run(by_step: Mapping[str, Array], step_h: float) -> dict[str, float]:
    """MW become MWh, and counts of branches become branch-hours."""
    return {name: float(values.sum()) * step_h for name, values in by_step.items()}
