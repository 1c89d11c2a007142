"""What the planner expects of each series."""

from collections.abc import Mapping

from hotstart_models.setting import Array
from hotstart_models.window import window_of


class Outlook:
    """Perfect foresight: the expected values are the actual ones."""

    def __init__(self, actual: Mapping[str, Array]) -> None:
        self.actual = actual

    def expected(self, known_step: int, first_step: int, length: int) -> dict[str, Array]:
        """`length` values of each series from `first_step` on, as expected when `known_step` begins."""
        return {name: window_of(values, first_step, length) for name, values in self.actual.items()}
