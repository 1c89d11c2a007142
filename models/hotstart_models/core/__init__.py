"""Specs, components, flows, windows, the carried state and the balances."""
