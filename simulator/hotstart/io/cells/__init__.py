"""What the text of one cell or heading means: a name, a date, a time of day, a zone."""
