"""HiGHS has called a warm-started solution optimal that missed a balance by 0.003 MW."""

import numpy as np

from hotstart.solve import highs
from support import G, column, run, small_case


class Drifting:
    """A HiGHS whose values are slightly off until it factors its basis afresh."""

    def __init__(self, solver):
        self._solver, self._drift = solver, 0.003

    def __getattr__(self, name):
        return getattr(self._solver, name)

    def clearSolver(self):
        self._drift = 0.0
        self._solver.clearSolver()

    def getSolution(self):
        solution = self._solver.getSolution()
        values = np.array(solution.col_value)
        solution.col_value = values + self._drift * (values > 1)
        return solution


def test_values_that_drifted_off_the_rows_are_solved_again(monkeypatch):
    exact = highs.new_highs
    monkeypatch.setattr(highs, "new_highs", lambda *given, **options: Drifting(exact(*given, **options)))
    results = run(small_case({"G": G}, series={"load": [70, 80]}, demand={"power_mw": "load"}))
    assert column(results, "G.power_mw") == [70, 80]
