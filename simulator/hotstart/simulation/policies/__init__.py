"""How day-ahead schedules are made."""
