"""Properties that the results of any small case must have, whatever its units. `checks.disagreements` tests them."""
