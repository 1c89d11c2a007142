"""The kinds of unit. Each is one module, found by `kinds.unit_specs`."""
