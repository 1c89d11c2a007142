"""Sheets -> a header and columns of cells. Knows nothing of the run."""
