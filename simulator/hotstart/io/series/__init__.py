"""Users' files -> arrays on the case's time grid.

The names below are imported on first use, so that `spec` stays light.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hotstart.io.series.inspection import Inspection, inspect_file
    from hotstart.io.series.loading import LoadedSeries, load_series

__all__ = ["Inspection", "LoadedSeries", "inspect_file", "load_series"]

_MODULE_OF = {
    "LoadedSeries": "loading",
    "load_series": "loading",
    "Inspection": "inspection",
    "inspect_file": "inspection",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
