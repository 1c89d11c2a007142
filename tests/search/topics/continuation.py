"""A run that starts from an earlier one."""

ORDER = 99
_WHY = "it needs a stored run; the property continuing_equals_one_solve makes one of each drawn case"
NOT_DRAWN = dict.fromkeys(["CaseSpec.start_from", "StartFromSpec.*", "LastStepSpec.*"], _WHY)


def draw(d):
    """Nothing."""
