"""Renews the checksums and the page of errata after an edit in golden/papers/ or published/."""

import click

from lognorm_audit.contract.transcripts import PAPERS
from lognorm_audit.papers import checksums, ledger, page, studies
from lognorm_audit.papers.audit import PapersAudit
from lognorm_audit.papers.published import PUBLISHED
from lognorm_audit.papers.studies import stored
from lognorm_audit.support.files import GOLDEN, write_atomically


@click.command(help=__doc__)
@click.option("--rerun", is_flag=True, help="First rerun the studies and store their outcome.")
@click.option("--jobs", type=click.IntRange(min=1), help="Local processes.  [default: all cores]")
def main(rerun: bool, jobs: int | None) -> None:
    if rerun:
        reruns = studies.rerun(PapersAudit().sampled, studies.TIMES, jobs)
        write_atomically(PAPERS / stored.NAME, stored.render(reruns, studies.TIMES))
    errata = page.render(ledger.entries(PAPERS), ledger.entries(PUBLISHED))
    write_atomically(GOLDEN.parent / "docs" / "evidence/errata.md", errata)
    for folder in (PAPERS, PUBLISHED):
        write_atomically(folder / checksums.NAME, checksums.listing(folder))


if __name__ == "__main__":
    main()
