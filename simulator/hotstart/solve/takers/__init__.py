"""Shortest paths over (commitment state, output) for units that share nothing but prices.

`docs/solver.md` explains the method and why its bounds are valid. The loops are compiled with numba.
"""
