"""Dynamic programmes for windows in which commitment, and at most one store, link the steps.

`docs/solver.md` explains the method and why its bounds are valid. The loops are compiled with numba.
"""
