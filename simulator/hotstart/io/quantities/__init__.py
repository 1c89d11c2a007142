"""Numbers written with a unit of measure -> numbers in Hotstart's own units."""
