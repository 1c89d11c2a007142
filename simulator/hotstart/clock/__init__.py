"""The SimPy processes and what they share."""
