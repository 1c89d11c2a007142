"""Files -> tables -> series on the time grid, and safe writing."""
