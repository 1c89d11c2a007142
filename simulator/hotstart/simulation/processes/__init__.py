"""One module for each SimPy process, with a function `start(run)` that adds it where the case needs it."""
