"""A seeded search of small cases for results that disagree. `python -m search --help`, from `tests/`, runs a long one."""
