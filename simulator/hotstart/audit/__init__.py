"""Re-checks a finished run from its stored series and its case alone. It shares no code with the formulation."""
