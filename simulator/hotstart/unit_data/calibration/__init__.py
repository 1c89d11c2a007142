"""From users' datasheets to units for a case: reading, calibrating and writing."""
