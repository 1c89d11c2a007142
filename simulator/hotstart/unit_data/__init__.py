"""Units from datasheets and measurements."""
