"""From users' datasheets to units for a case: reading, caching, reporting and plots."""
