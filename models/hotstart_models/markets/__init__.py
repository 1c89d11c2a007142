"""Demand, and the markets in which a plant trades."""
