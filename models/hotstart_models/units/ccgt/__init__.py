"""The combined cycle: a committed plant, committed turbines, and the rules that tie them together."""
