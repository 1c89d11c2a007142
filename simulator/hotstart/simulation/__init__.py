"""The SimPy clock and those who act on it."""
