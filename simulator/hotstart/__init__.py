"""Hotstart simulates a year of operation of combined-cycle and CHP plants.

The names in `__all__` are the public interface. They are imported on first use, to keep start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hotstart.errors import HotstartError, InputError, RunError

if TYPE_CHECKING:
    from hotstart.case.case import Case
    from hotstart.case.loading import load_case
    from hotstart.results.results import Results, open_results
    from hotstart.series import inspect_file
    from hotstart.simulation import simulate
    from hotstart.studies.api import montecarlo, sweep
    from hotstart.studies.scenarios.draw import draw_scenario
    from hotstart.studies.study import Study, open_study

__all__ = [
    "Case",
    "HotstartError",
    "InputError",
    "Results",
    "RunError",
    "Study",
    "draw_scenario",
    "inspect_file",
    "load_case",
    "montecarlo",
    "open_results",
    "open_study",
    "simulate",
    "sweep",
]

_MODULE_OF = {
    "Case": "case.case",
    "Results": "results.results",
    "load_case": "case.loading",
    "open_results": "results.results",
    "Study": "studies.study",
    "draw_scenario": "studies.scenarios.draw",
    "inspect_file": "series",
    "montecarlo": "studies.api",
    "open_study": "studies.study",
    "simulate": "simulation",
    "sweep": "studies.api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
