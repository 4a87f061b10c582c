"""Spreads blocks over this machine's cores or a Dask cluster, and gathers them in order."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing, suppress
from functools import partial
from operator import attrgetter
from typing import Any

import joblib
import numpy as np
import psutil
from joblib.externals import loky
from rich.console import Console
from threadpoolctl import threadpool_limits

from lognorm_audit import __version__
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod, fit_block, join
from lognorm_audit.support.errors import AuditError, import_extra
from lognorm_audit.support.progress import working

Work = Callable[[Design, Any], ByMethod]  # on one piece of a design, which is a block as a rule
Tasks = Iterable[tuple[Design, Any]]
PATIENCE = 15  # seconds to wait for a scheduler, and for a worker whenever it has none
IN_FLIGHT = 1_000  # blocks that are with the workers at one time


def run(
    designs: Sequence[Design],
    jobs: int | None = None,
    scheduler: str | None = None,
    work: Work = fit_block,
    pieces: Callable[[Design], Sequence[Any]] = attrgetter("blocks"),
) -> Iterator[ByMethod]:
    """The estimates of each design in turn."""
    if jobs is not None and scheduler is not None:
        raise AuditError("--jobs counts local processes, so it cannot go with --scheduler")
    tasks = ((design, piece) for design in designs for piece in pieces(design))
    total = sum(len(pieces(design)) for design in designs)
    if scheduler is None:
        cores = joblib.cpu_count()
        results = _on_cores(work, tasks, max(1, min(jobs or cores, cores, total)))
    else:
        results = _on_cluster(work, tasks, scheduler)
    with closing(results), working("Blocks of samples", total) as progress:
        for design in designs:
            parts = []
            for _ in pieces(design):
                parts.append(next(results))
                progress.done += 1
            yield {method: join([part[method] for part in parts]) for method in parts[0]}
        next(results, None)  # lets the workers finish in good order


def stop_if_cancelled() -> None:
    """For long work to call often, since Dask does not interrupt a task that lost its client."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # this is not a worker
            worker = distributed.get_worker()
            if worker.state.tasks[worker.get_current_task()].state == "cancelled":
                raise CancelledError


def _on_one_thread(work: Work, design: Design, piece: Any) -> ByMethod:
    """BLAS splits a long sum among its threads, so their number would change the last bits."""
    with threadpool_limits(1):
        return work(design, piece)


def _end_with(parent: int) -> None:
    """Ends this worker, and what it started, once its parent has gone by whatever cause."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _in_order(submit: Callable[..., Any], work: Work, tasks: Tasks) -> Iterator[Any]:
    """The futures of the tasks, of which no more than IN_FLIGHT are submitted ahead."""
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(submit(_on_one_thread, work, *task))
        if len(pending) == IN_FLIGHT:
            yield pending.popleft()
    while pending:
        yield pending.popleft()


def _on_cores(work: Work, tasks: Tasks, jobs: int) -> Generator[ByMethod, None, None]:
    if jobs == 1:
        yield from (_on_one_thread(work, *task) for task in tasks)
        return
    pool = loky.ProcessPoolExecutor(jobs, initializer=_end_with, initargs=(os.getpid(),))
    try:
        yield from (future.result() for future in _in_order(pool.submit, work, tasks))
    except BrokenExecutor as error:
        raise AuditError(f"a worker process died: {error}") from error
    finally:
        pool.shutdown(kill_workers=True)


def _on_cluster(work: Work, tasks: Tasks, address: str) -> Generator[ByMethod, None, None]:
    distributed = import_extra("distributed", "dask")
    if not address.strip():  # Dask would fall back on a scheduler from its own configuration
        raise AuditError("the scheduler address is empty")
    try:
        with distributed.Client(address, timeout=PATIENCE, set_as_default=False) as client:
            _check_workers(client)
            for future in _in_order(partial(client.submit, pure=False), work, tasks):
                yield _awaited(future, client)
    except (OSError, ValueError, CancelledError, distributed.KilledWorker) as error:
        raise AuditError(f"the Dask cluster at {address} failed: {error}") from error


def _awaited(future: Any, client: Any) -> Any:
    """Dask itself would wait for ever if the last worker left."""
    while True:
        try:
            return future.result(timeout=PATIENCE)
        except TimeoutError:
            if future.status == "error":
                raise
            _wait_for_a_worker(client)


def _wait_for_a_worker(client: Any) -> None:
    if client.nthreads():
        return
    cluster = f"the Dask cluster at {client.scheduler.address}"
    Console(stderr=True, markup=False, highlight=False, soft_wrap=True).print(
        f"Waiting up to {PATIENCE} s, as {cluster} has no workers."
    )
    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError:
        raise AuditError(f"{cluster} has no workers: none joined within {PATIENCE} s") from None


def _check_workers(client: Any) -> None:
    """Another version on a worker would change the results without a word."""

    def installed() -> str:  # nested, so that it can be sent to a worker without the package
        try:
            import lognorm_audit
        except ImportError:
            return "none"
        return lognorm_audit.__version__

    def numpy_version() -> str:
        import numpy

        return numpy.__version__

    _wait_for_a_worker(client)
    for worker, version in client.run(installed).items():
        if version != __version__:
            raise AuditError(f"worker {worker} needs lognorm-audit {__version__}; it has {version}")
    for worker, version in client.run(numpy_version).items():
        if version != np.__version__:  # which draws the samples, and is recorded with the results
            raise AuditError(f"worker {worker} needs NumPy {np.__version__}; it has {version}")
