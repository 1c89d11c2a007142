"""Recording a run, and writing, reading and exporting its results."""
