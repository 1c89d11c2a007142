"""One reading of a table's times, with what was assumed and what stays in doubt."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hotstart.io.localtime import Ints
from hotstart.io.times.placing import Placed, Written


class Doubt(NamedTuple):
    """Something that `inspect` notes, and that stops a run which uses any of the intervals given."""

    message: str
    start: Ints
    end: Ints


@dataclass
class Interpretation:
    """`rows` are the table's rows that `written` and `placed` describe. `keys` pin down this reading."""

    rows: Ints
    written: Written
    placed: Placed
    zone: str
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)
    alternative: str = ""  # how to choose the other reading, where the file allows two

    def doubt(self, message: str, where: np.ndarray | bool = True) -> None:
        rows = self.placed.is_kept & where
        self.doubts.append(Doubt(message, self.placed.start[rows], self.placed.end[rows]))
