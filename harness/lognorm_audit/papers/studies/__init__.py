"""Reruns the papers' Monte Carlo studies, and replays the two that went wrong."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import msgspec

from lognorm_audit.benchmark.simulation import workers
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod
from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.contract.transcripts import Cell
from lognorm_audit.papers.studies import designs, lost_term, observed_expansion, procedures

TIMES = 10  # the papers' replications, in the stored outcome and by default
ROTATION = 30  # days


class Experiment(NamedTuple):
    covers: Callable[[Cell], bool]
    study: Callable[[Cell, int], designs.Study]
    work: workers.Work


AS_DESCRIBED = Experiment(lambda cell: True, designs.study, procedures.fit_block)
REPLAYS = {
    "lost-term": Experiment(lost_term.covers, designs.study, lost_term.fit_block),
    "observed-expansion": Experiment(
        observed_expansion.covers, observed_expansion.study, observed_expansion.fit_block
    ),
}


class Rerun(NamedTuple):
    """Our figure for a cell, and the replay's if there is one."""

    study: Figure
    replay: Figure | None = None


def replay_of(cell: Cell) -> str | None:
    return next((name for name, replay in REPLAYS.items() if replay.covers(cell)), None)


def rerun(
    cells: Sequence[Cell], times: int, jobs: int | None = None, scheduler: str | None = None
) -> dict[Cell, Rerun]:
    """From `times` each paper's replications."""
    studied = _run(AS_DESCRIBED, cells, times, jobs, scheduler)
    replayed: dict[Cell, Figure] = {}
    for replay in REPLAYS.values():
        replayed |= _run(replay, cells, times, jobs, scheduler)
    return {cell: Rerun(studied[cell], replayed.get(cell)) for cell in cells}


def in_rotation(cells: Sequence[Cell], day: int) -> list[Cell]:
    """The cells of every thirtieth design, so that any thirty days in a row rerun them all."""
    turns: dict[bytes, int] = {}
    keys = [msgspec.json.encode(designs.study(cell, TIMES)[0]) for cell in cells]
    return [
        cell
        for cell, key in zip(cells, keys, strict=True)
        if (turns.setdefault(key, len(turns)) - day) % ROTATION == 0
    ]


def _run(
    experiment: Experiment,
    cells: Sequence[Cell],
    times: int,
    jobs: int | None,
    scheduler: str | None,
) -> dict[Cell, Figure]:
    distinct: dict[bytes, Design] = {}
    readers: dict[bytes, list[tuple[Cell, Callable[[ByMethod], Figure]]]] = {}
    for cell in filter(experiment.covers, cells):
        design, reader = experiment.study(cell, times)
        key = msgspec.json.encode(design)  # cells with the same design share one run
        distinct[key] = design
        readers.setdefault(key, []).append((cell, reader))
    if not distinct:
        return {}
    runs = workers.run(list(distinct.values()), jobs, scheduler, experiment.work)
    return {
        cell: reader(results)
        for results, key in zip(runs, distinct, strict=True)
        for cell, reader in readers[key]
    }
