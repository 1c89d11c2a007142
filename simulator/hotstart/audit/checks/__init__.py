"""One module for each family of rules, with a function `check(audit)`."""
