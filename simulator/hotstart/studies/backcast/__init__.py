"""A run beside the record of what the plant really did."""
