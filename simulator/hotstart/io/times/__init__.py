"""The time columns of a table -> UTC intervals."""
