"""Pyomo model -> matrices -> HiGHS."""
