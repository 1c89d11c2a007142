"""Users' files -> arrays on the case's time grid.

The names below are imported on first use, so that `hotstart.series.spec` stays light.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hotstart.series.inspection import Inspection, inspect_file
    from hotstart.series.loading import LoadedSeries, load_series
    from hotstart.series.tables.files import read_table
    from hotstart.series.tables.table import Table

__all__ = ["Inspection", "LoadedSeries", "Table", "inspect_file", "load_series", "read_table"]

_MODULE_OF = {
    "LoadedSeries": "loading",
    "load_series": "loading",
    "Inspection": "inspection",
    "inspect_file": "inspection",
    "Table": "tables.table",
    "read_table": "tables.files",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
