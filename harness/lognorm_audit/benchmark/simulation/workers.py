"""Spreads blocks over this machine's cores or a Dask cluster, and gathers them in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing, nullcontext
from typing import Any

import joblib
import numpy as np
from rich.console import Console
from rich.progress import Progress
from threadpoolctl import threadpool_limits

from lognorm_audit import __version__
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod, fit_block, join
from lognorm_audit.support.errors import AuditError, import_extra

Work = Callable[[Design, int], ByMethod]
Tasks = Iterable[tuple[Design, int]]
PATIENCE = 15  # seconds to wait for a scheduler, and for a worker whenever it has none
IN_FLIGHT = 1_000  # blocks on a cluster at one time


def run(
    designs: Sequence[Design],
    jobs: int | None = None,
    scheduler: str | None = None,
    work: Work = fit_block,
) -> Iterator[ByMethod]:
    """The estimates of each design in turn, with a progress bar if there is a terminal."""
    if jobs is not None and scheduler is not None:
        raise AuditError("--jobs counts local processes, so it cannot go with --scheduler")
    tasks = ((design, block) for design in designs for block in design.blocks)
    if scheduler is None:
        cores = joblib.cpu_count()
        blocks = sum(len(design.blocks) for design in designs)
        results = _on_cores(work, tasks, max(1, min(jobs or cores, cores, blocks)))
    else:
        results = _on_cluster(work, tasks, scheduler)
    console = Console(stderr=True)
    progress = Progress(console=console, transient=True)
    with closing(results), progress if console.is_terminal else nullcontext():
        bar = progress.add_task("Simulating", total=sum(len(design.blocks) for design in designs))
        for design in designs:
            parts = []
            for _ in design.blocks:
                parts.append(next(results))
                progress.advance(bar)
            yield {method: join([part[method] for part in parts]) for method in parts[0]}
        next(results, None)  # lets the workers finish in good order


def _on_one_thread(work: Work, design: Design, block: int) -> ByMethod:
    """BLAS splits a long sum among its threads, so their number would change the last bits."""
    with threadpool_limits(1):
        return work(design, block)


def _on_cores(work: Work, tasks: Tasks, jobs: int) -> Generator[ByMethod, None, None]:
    parallel = joblib.Parallel(n_jobs=jobs, return_as="generator")
    try:
        yield from parallel(joblib.delayed(_on_one_thread)(work, *task) for task in tasks)
    except BrokenExecutor as error:
        raise AuditError(f"a worker process died: {error}") from error


def _on_cluster(work: Work, tasks: Tasks, address: str) -> Generator[ByMethod, None, None]:
    distributed = import_extra("distributed", "dask")
    if not address.strip():  # Dask would fall back on a scheduler from its own configuration
        raise AuditError("the scheduler address is empty")
    try:
        with distributed.Client(address, timeout=PATIENCE, set_as_default=False) as client:
            _check_workers(client)
            pending: deque[Any] = deque()
            for task in tasks:
                pending.append(client.submit(_on_one_thread, work, *task, pure=False))
                if len(pending) == IN_FLIGHT:
                    yield _awaited(pending.popleft(), client)
            while pending:
                yield _awaited(pending.popleft(), client)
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
