"""The windows cover the run, and what each claims to have proven follows from its objective and bound."""

import numpy as np

from hotstart.audit.evidence import ABSOLUTE_TOLERANCE, Audit

PROVEN = 0


def check(audit: Audit) -> None:
    windows, summary = audit.data.tables["windows"], audit.data.summary
    firsts, objective, bound, scale, gap = (
        windows[n] for n in ("step", "objective", "bound", "scale", "gap")
    )
    reach_next = firsts + windows["steps"] >= np.append(firsts[1:], audit.steps)
    is_covered = firsts[0] == 0 and reach_next.all() and summary["windows"] == len(firsts)
    audit.require("windows", "run", is_covered, "the windows do not cover the run")
    is_below = bound <= objective + ABSOLUTE_TOLERANCE + 1e-7 * (np.abs(objective) + scale)
    audit.require("bound", "windows", is_below, "a bound is above its own plan's objective", firsts)
    rounding = 1e-6 + (1e-6 + 1e-8 * np.abs(objective)) / scale
    follows = np.isclose(gap, np.maximum(objective - bound, 0) / scale, rtol=0, atol=rounding)
    audit.require("windows", "gap", follows, "a gap does not follow from its objective and bound", firsts)
    is_true = (windows["status"] != PROVEN) | (gap <= audit.spec.solver.gap + rounding)
    audit.require("proven", "windows", is_true, "is marked proven with a larger gap than asked", firsts)
    # JSON has no infinity, so a run with a window that has no bound may state none.
    worst = np.inf if summary["worst_gap"] is None else summary["worst_gap"]
    audit.require("totals", "summary.worst_gap", worst == gap.max(), f"{worst:g} should be {gap.max():g}")
