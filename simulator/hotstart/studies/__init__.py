"""Many runs of one case: Monte Carlo, sweeps and comparisons."""
