"""Hotstart simulates a year of operation of combined-cycle and CHP plants."""
