"""When a unit may start and stop. Written once, and used by every kind of unit."""
