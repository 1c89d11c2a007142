"""A combined-cycle unit's fuel, CO2 and heat at any load, derived from its datasheet."""

from hotstart_models.thermodynamics.calibration import Calibration, CalibrationError, calibrate
from hotstart_models.thermodynamics.combined_cycle import CombinedCycle, Operation, cogeneration_surface
from hotstart_models.thermodynamics.datasheet import Datasheet

__all__ = [
    "Calibration",
    "CalibrationError",
    "CombinedCycle",
    "Datasheet",
    "Operation",
    "calibrate",
    "cogeneration_surface",
]
