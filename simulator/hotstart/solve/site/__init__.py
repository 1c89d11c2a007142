"""The fast method for one site: a few committed units that share balances, and perhaps a store.

`docs/solver.md` explains the method and why its bounds are valid.
"""
