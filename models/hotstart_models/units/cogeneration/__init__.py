"""The surface of a cogenerating combined cycle, and ratios that hold for a day."""
