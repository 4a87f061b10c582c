"""The three parts of a run of `lognorm-audit papers`, each on the tables chosen."""

from typing import NamedTuple

from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.papers import display, studies
from lognorm_audit.papers.audit import UNCOMPUTABLE, PapersAudit, PublishedAudit
from lognorm_audit.papers.standing import Outcome, Sampling
from lognorm_audit.papers.studies import Rerun, stored

MONTE_CARLO = "Monte Carlo"


class Section(NamedTuple):
    title: str
    outcomes: list[Outcome]
    note: str = ""


def deterministic(audit: PapersAudit, chosen: set[str]) -> Section:
    cells = [cell for cell in audit.deterministic if cell.table in chosen]
    return Section("Deterministic", [audit.recompute(cell) for cell in cells])


def stored_outcome(audit: PapersAudit, chosen: set[str]) -> Section:
    """The Monte Carlo cells, judged on the figures of the last full rerun."""
    cells = [cell for cell in audit.sampled if cell.table in chosen]
    if not cells:
        return Section(MONTE_CARLO, [])
    outcome = stored.read(audit.folder)
    if outcome is None:
        note = f"{len(cells):,} Monte Carlo cells were not rerun: add --monte-carlo."
        return Section(MONTE_CARLO, [], note)
    outcomes = audit.judge(outcome.reruns(cells), outcome.times)
    note = f"{display.disagreements(outcomes)} These are stored figures: --monte-carlo reruns them."
    return Section(f"{MONTE_CARLO}, stored", outcomes, note)


def rerun(
    audit: PapersAudit, chosen: set[str], times: int, jobs: int | None, scheduler: str | None
) -> Section:
    """The Monte Carlo cells, judged on new figures, which must also agree with the stored ones."""
    cells = [cell for cell in audit.sampled if cell.table in chosen]
    if not cells:
        return Section(MONTE_CARLO, [])
    outcome, sampling = stored.read(audit.folder), audit.sampling(times)
    before = outcome.reruns(cells) if outcome else {}
    try:
        now = studies.rerun(cells, times, jobs, scheduler)
    except UNCOMPUTABLE as error:
        fault = f"cannot be simulated: {error!r}"
        return Section(MONTE_CARLO, [Outcome(cell, "", None, fault) for cell in cells])
    same = outcome is not None and outcome.has_the_samples_of(times)
    outcomes = [
        one._replace(fault=one.fault or _moved(before.get(one.cell), now[one.cell], sampling, same))
        for one in audit.judge(now, times)
    ]
    note = (
        f"{display.disagreements(outcomes)} We ran {times} times the papers' replications; a cell "
        f"agrees within its rounding plus {sampling.limit:.2f} standard errors of the two studies."
    )
    return Section(MONTE_CARLO, outcomes, note)


def _moved(before: Rerun | None, now: Rerun, sampling: Sampling, same_samples: bool) -> str | None:
    for old, new in zip(before or (), now, strict=False):
        if old is None or new is None:
            continue
        if not stored.is_repeated(old, new) if same_samples else sampling.has_moved(old, new):
            return f"stale figure: {stored.NAME} has {_shown(old)}, the rerun {_shown(new)}"
    return None


def _shown(figure: Figure) -> str:
    return f"{figure.value:.7g} ± {figure.standard_error:.2g}"


def published(audit: PublishedAudit, chosen: set[str], whole: bool) -> Section:
    cells = [cell for cell in audit.cells if cell.table in chosen]
    skipped = set() if whole else audit.inner_factors() & set(cells)
    outcomes = [audit.recompute(cell) for cell in cells if cell not in skipped]
    in_ledger = sum(audit.erratum(cell) is not None for cell in skipped)
    note = (
        f"Of each long table only the first and last factors were recomputed. --all-factors does "
        f"the other {len(skipped)}, of which the ledger lists {in_ledger}."
    )
    return Section("Published values", outcomes, note if skipped else "")
