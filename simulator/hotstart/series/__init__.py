"""Users' files -> arrays on the case's time grid.

The names below are imported on first use, so that `hotstart.series.spec` stays light.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hotstart.series.loading import LoadedSeries, load_series

__all__ = ["LoadedSeries", "load_series"]

_MODULE_OF = {"LoadedSeries": "loading", "load_series": "loading"}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
