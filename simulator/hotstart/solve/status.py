"""How a solve can end, and how a window is recorded. It imports no solver."""

from enum import Enum

#: How a plan was found or proven. Results store the position, so only append.
RUNGS = ("relaxation", "shifted_plan", "dynamic_programme", "local_search", "branch_and_bound", "plain")
#: Likewise. A window is `unproven` if its solver gave up short of the gap for another reason than time.
WINDOW_STATUSES = ("proven", "time_limit", "unproven")


class SolveStatus(Enum):
    """Each value completes the sentence "the window has no plan: ..."."""

    OPTIMAL = "it was solved"
    TARGET_REACHED = "the search stopped at a plan that was good enough"
    INFEASIBLE = "its constraints contradict each other"
    UNBOUNDED = "its profit has no limit; look for something that can be bought and sold again without a cap"
    INFEASIBLE_OR_UNBOUNDED = "either its constraints contradict each other, or its profit has no limit"
    TIME_LIMIT = "none was found within solver.time_limit"
    WORK_LIMIT = "none was found within the solver's limit on nodes or iterations"
    OUT_OF_MEMORY = "the solver ran out of memory"
    INTERRUPTED = "the solver was interrupted"
    REFUSED_OPTION = "the solver refused an option"
    REFUSED_MODEL = "the solver refused its numbers; look for a size or a price that is far too large"
    NUMERICAL_FAILURE = "the solver failed numerically; look for a size or a price that dwarfs all others"


class NoPlanError(Exception):
    """A window has no solution, or none was found."""

    def __init__(self, cause: SolveStatus | str, detail: str = "") -> None:
        self.status = cause if isinstance(cause, SolveStatus) else None
        text = cause.value if isinstance(cause, SolveStatus) else cause
        super().__init__(f"{text} ({detail})" if detail else text)
