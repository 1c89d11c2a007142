"""A seeded search of small cases for results that disagree. In `tests/`, `python -m search` runs a long one."""
