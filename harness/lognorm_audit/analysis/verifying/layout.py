"""Accounts as lines of text: in full for a few groups, and as one table for many."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from lognorm_audit.analysis.fitting import text
from lognorm_audit.analysis.verifying.wording import Account, Block, Row
from lognorm_audit.datafiles import Group

HEADINGS = ["", "claim", "reference", "correct digits", "error / std. error", "verdict"]
MOST_IN_FULL = 3  # groups
_MOST_COLUMNS = 6  # of claims, in a table with a row for each group
_MOST_NAMED = 12

Accounts = Sequence[tuple[Group, Account]]


def lines(account: Account) -> list[str]:
    shown = []
    for block in account.blocks:
        if any(row.correct_digits for row in block.rows):
            shown += [f"{block.title}, against the reference", *_table(block), ""]
    return [*shown, account.headline, *account.remarks]


def _table(block: Block) -> list[str]:
    width = len(HEADINGS) + any(row.own for row in block.rows)
    rows = [
        [r.name, r.claim, r.reference, r.correct_digits, r.standard_errors, r.finding, r.own]
        for r in block.rows
    ]
    return text.aligned([row[:width] for row in ([*HEADINGS, "our own"], *rows)])


def table_headline(accounts: Sequence[Account]) -> str:
    counts = Counter(account.standing for account in accounts)
    total = f"{len(accounts)} group{'s' * (len(accounts) > 1)}"
    if set(counts) == {"right"}:
        is_declared = any(account.is_declared for account in accounts)
        return f"Every claim is right, {'by the declared method, ' * is_declared}in {total}."
    return f"Of {total}: {', '.join(f'{count} {name}' for name, count in counts.most_common())}."


def table_lines(accounts: Accounts, left_out: Sequence[str]) -> list[str]:
    if len(accounts) > MOST_IN_FULL:
        shown = [*_methods(accounts), "", "Every group", *_figures(accounts), *_remarks(accounts)]
    else:
        shown = []
        for group, account in accounts:
            heading = f"Group {group.name}, {text.tally([group])}"
            shown += ["", *[heading] * bool(group.name), *lines(account)]
        table = [["group", "verdict"], *([g.name or "all", a.standing] for g, a in accounts)]
        shown += ["", "Every group", *text.aligned(table)]
    shown += ["", table_headline([account for _, account in accounts])]
    return shown + [f"Left out by --group: {listed(left_out)}."] * bool(left_out)


def _methods(accounts: Accounts) -> list[str]:
    groups = defaultdict(list)
    for group, account in accounts:
        for block in account.blocks:
            groups[f"{', '.join(row.name for row in block.rows)}: {block.title}"].append(group.name)
    methods = [f"  {method} ({_some(names, len(accounts))})" for method, names in groups.items()]
    return ["", "Methods", *sorted(methods)]


def _figures(accounts: Accounts) -> list[str]:
    names = list(dict.fromkeys(row.name for _, account in accounts for row in account.rows))
    names = names if len(names) <= _MOST_COLUMNS else []
    table = [["group", "n", "exact", *names, "verdict"]]
    for group, account in accounts:
        cells = {row.name: _cell(row) for row in account.rows}
        counts = [str(group.sample.n), str(group.tally["exact"])]
        table.append([group.name, *counts, *(cells.get(k, "") for k in names), account.standing])
    is_marked = any("[" in cell for row in table for cell in row[3:])
    key = ["  Where a claim is not right, the reference follows it in brackets."] * is_marked
    return [*text.aligned(table), *key]


def _cell(row: Row) -> str:
    return row.claim if row.finding == "right" else f"{row.claim} [{row.reference or 'no claim'}]"


def _remarks(accounts: Accounts) -> list[str]:
    """Each sentence once, with the groups that it is about."""
    groups = defaultdict(list)
    for group, account in accounts:
        is_unjudged = any(row.reference == "none" for row in account.rows)
        said = [account.headline] * is_unjudged + account.remarks
        for sentence in said:
            groups[sentence].append(group.name)
    remarks = [f"  {_some(names, len(accounts))}: {said}" for said, names in groups.items()]
    return ["", "Remarks", *remarks] if remarks else []


def _some(names: Sequence[str], total: int) -> str:
    return "every group" if len(names) == total else listed(names)


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
