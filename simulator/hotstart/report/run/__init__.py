"""The parts of a run's report. Each yields nothing where the case has nothing to show."""
