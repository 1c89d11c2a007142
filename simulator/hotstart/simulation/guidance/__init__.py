"""Long-term guidance: a coarse plan of the rest of the run, turned into aims for the windows."""
