"""Measured operation -> a `thermal` or `chp` unit, by least squares."""

from hotstart.unit_data.fitting.fit import Fit, fit_unit

__all__ = ["Fit", "fit_unit"]
