"""Workers of a Dask cluster. Cases and results travel over its connections, so no disk is shared."""

import logging
import pickle
import threading
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from itertools import islice
from typing import Any

from hotstart.errors import InputError, RunError
from hotstart.studies.outcome import Outcome, run_job
from hotstart.studies.plan import Job, StudyPlan

_CONNECT_S = 10
_JOBS_PER_THREAD = 2
#: Pyomo is not thread-safe, so a worker with several threads still runs one job at a time.
_ONE_AT_A_TIME = threading.Lock()


def _unpack(packed: bytes, hotstart_version: str) -> StudyPlan:
    if version("hotstart") != hotstart_version:
        raise RunError(
            f"a worker has Hotstart {version('hotstart')}, but this machine has {hotstart_version}"
        )
    return pickle.loads(packed)


def _run(plan: StudyPlan, scenario: int, variant: int) -> Outcome:
    with _ONE_AT_A_TIME:
        return run_job(plan, Job(scenario, variant))


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask logs a lost scheduler as a traceback; the study reports it as a message."""
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler. It only connects; nothing here listens."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install it with: pip install "hotstart[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False, direct_to_workers=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: cannot connect to a Dask scheduler there ({error})"
        ) from None
    with _without_tracebacks(), client:
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers yet; waiting for one", stacklevel=2)
        yield client


def run_on_cluster(plan: StudyPlan, jobs: Iterator[Job], client: Any) -> Generator[Outcome, None, None]:
    """Outcomes as they arrive. Dask runs a dead worker's jobs again."""
    from distributed import KilledWorker, as_completed

    pending: dict[Any, Job] = {}
    arriving = as_completed(loop=client.loop)

    def top_up() -> None:
        """Only a few jobs wait at a time, so memory stays flat, and workers that join late get work."""
        room = _JOBS_PER_THREAD * max(1, sum(client.nthreads().values())) - len(pending)
        for job in islice(jobs, max(room, 0)):
            future = client.submit(_run, shared_plan, *job, pure=False)
            pending[future] = job
            arriving.add(future)

    try:
        # A task rather than scattered data, since the scheduler can then restore it after any worker's death.
        shared_plan = client.submit(_unpack, pickle.dumps(plan), version("hotstart"), pure=False)
        top_up()
        for future in arriving:
            job = pending.pop(future)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = Outcome(job, error="its worker died each time that it was tried; out of memory?")
            future.release()
            yield outcome
            top_up()
    except (CancelledError, OSError, RuntimeError) as error:
        raise RunError(
            f"the cluster was lost ({str(error).splitlines()[0] if str(error) else 'no reply'})"
        ) from None
    except ImportError as error:
        raise RunError(f"the scheduler and every worker need Hotstart installed ({error})") from None
