"""A combined cycle stated by the net capacity and the heat rates of its configurations."""
