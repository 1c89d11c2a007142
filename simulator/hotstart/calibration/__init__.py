"""A released import path. The code is in `unit_data.calibration`."""
