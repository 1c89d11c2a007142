"""Rules by which operators make day-ahead schedules without a full optimisation."""
