"""The keys of a case, a module for each topic."""
