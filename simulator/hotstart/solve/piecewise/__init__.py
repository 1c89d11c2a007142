"""Convex piecewise-linear costs, and the small simplex method that traces them. The fast methods share both."""
