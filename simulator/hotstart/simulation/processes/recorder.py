"""The recorder reports progress and writes a checkpoint every few seconds."""

import time

from hotstart.simulation.context import Events, RunContext, Turn

CHECKPOINT_EVERY_S = 2.0


def start(run: RunContext) -> None:
    if run.journal or run.progress:
        run.env.process(_recorder(run))


def _recorder(run: RunContext) -> Events:
    saved_at, first = time.perf_counter(), run.state.step
    # Only where a window is about to be solved is the state, with the solver's memory, all there is to keep.
    for step in [*range(first, run.steps, run.case.advance_steps), run.steps]:
        yield run.turn(step, Turn.RECORD)
        if run.journal and step > first and time.perf_counter() - saved_at >= CHECKPOINT_EVERY_S:
            run.journal.save(run.log, run.state, run.solver.memory())
            saved_at = time.perf_counter()
        if run.progress:
            run.progress(step, run.steps)
