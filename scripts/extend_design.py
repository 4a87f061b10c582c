"""Adds rows to golden/design.csv until every meaningful pair of levels is covered."""

from random import Random

import click

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.corpus.grid import requests, rows, stored_rows
from lognorm_audit.corpus.grid.factors import BLOCKS, Row
from lognorm_audit.corpus.grid.rows import Level, Pair
from lognorm_audit.corpus.grid.samples import UnrealisedError

CANDIDATES = 20  # rows tried for a pair, of which the one that covers the most is kept
SEEDS = 40  # tried for a row
_EASY = {("maxima", "1"), ("spread", "2"), ("ties", "distinct")}  # the least restrictive


def candidates(block: str, pair: Pair, missing: set[Pair], chance: Random) -> list[Row]:
    """Rows that have the pair, those that cover the most missing pairs first."""

    def gain(row: Row, level: Level) -> float:
        gained = sum((level, had) in missing or (had, level) in missing for had in row.items())
        is_easy = not missing and level in _EASY
        return gained + 2 * is_easy + 1.5 * chance.random()

    found = filter(None, (rows.completed(block, dict(pair), gain) for _ in range(CANDIDATES)))
    return sorted(found, key=lambda row: -len(rows.pairs_in([row]) & missing))


def seed_for(row: Row, first: int) -> int | None:
    """A seed whose case has an answer, unless the row asks for a sample with no maximum.

    float64 is only a sieve: a case on which it fails outright is kept, for the reference to answer.
    """
    for seed in range(first, first + SEEDS):
        try:
            case = requests.unanswered_case(row, seed, "")
        except UnrealisedError:
            return None
        status = serving.answer(lognorm_fit, case.request)["status"]
        if status in ("ok", "error") or (status == "no_estimate" and row["maxima"] == "0"):
            return seed
    return None


def next_line(block: str, missing: set[Pair], number: int) -> stored_rows.Line:
    chance = Random(number)
    pair = sorted(missing)[int(chance.random() * len(missing))]
    # The fullest row may ask for too much at once, so easier rows follow it.
    fullest = candidates(block, pair, missing, chance)[:1]
    for row in fullest + candidates(block, pair, set(), chance):
        if (seed := seed_for(row, 1000 * number)) is not None:
            return stored_rows.Line(f"design-{number}", seed, row)
    raise click.ClickException(f"no case of '{block}' was found with {pair}; is a rule missing?")


@click.command()
@click.argument("blocks", nargs=-1, type=click.Choice(BLOCKS))
def main(blocks: tuple[str, ...]) -> None:
    """Cover the given blocks, or all. Then run make_vectors.py --new."""
    lines = stored_rows.read()
    for block in blocks or BLOCKS:
        missing = rows.missing_pairs(block, (line.row for line in lines))
        pairs, before = len(missing), len(lines)
        while missing:
            number = 1 + max(int(line.name.removeprefix("design-")) for line in lines)
            lines.append(next_line(block, missing, number))
            missing -= rows.pairs_in([lines[-1].row])
            stored_rows.write(lines)
        click.echo(f"{block}: {len(lines) - before} rows added for {pairs} pairs")


if __name__ == "__main__":
    main()
