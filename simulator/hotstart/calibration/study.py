"""A released import path for `calibrate_units`."""

from hotstart.unit_data.calibration.study import calibrate_units

__all__ = ["calibrate_units"]
