"""Rows that read well but are not observations: totals, controls, and codes for no value."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from lognorm_audit.datafiles import selection, words
from lognorm_audit.datafiles.cells import listing, quote
from lognorm_audit.datafiles.column import Column, Floats, Mask
from lognorm_audit.datafiles.evidence import Profile
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers
from lognorm_audit.datafiles.roles import Roles
from lognorm_audit.support.command_lines import join_command
from lognorm_audit.support.errors import AuditError

_FOOTER = 5  # rows at the end that may be an unlabelled sum or mean
_NINES = re.compile(r"-9|-?9{2,}(\.9+|8|90+)?|-?9\.9+e\+\d+|-?([78])\2{3,}(\.\2+)?")
_STATISTICS: dict[str, Callable[[Floats], Any]] = {
    "sd|std": lambda x: x.std(ddof=1),
    "mean|average|avg": np.mean,
    "median": np.median,
    "min": np.min,
    "max": np.max,
    "n|count": len,
}


def _doubt(
    column: Column, found: Mask, problem: str, reading: Reading, stops: object = True
) -> None:
    """All such rows are named at once."""
    indices = [
        i for i in np.flatnonzero(found).tolist() if not reading.layout.keeps(column.rows[i])
    ]
    if indices:
        rows = ",".join(map(str, column.rows[indices[:200]]))
        how = f"to leave out such rows, pass --skip {rows}; if they are data, pass --keep {rows}"
        reading.doubt(f"{column.about(indices[0])} {problem}; {how}", stops)


def check_controls(roles: Roles, reading: Reading) -> None:
    """Blanks, spikes, duplicates and standards, in whichever columns they are named."""
    found, named, filters = np.zeros(len(roles.main.rows), bool), [], []
    for column in roles.unused:
        rows = _controls(column)
        rows[rows] = [not reading.layout.keeps(row) for row in column.rows[rows]]
        if (rows & ~found).any() and not (rows.all() or column.is_chosen):
            found |= rows
            named.append(column)
            filters += [word for text in _filters(column, rows) for word in ("--where", text)]
        elif column.is_named(words.SAMPLE_TYPE) and not (column.has_at_most(1) or column.is_chosen):
            cells = listing([*map(quote, column.distinct[:13])])
            reading.doubt(
                f"column {column} holds {cells}; if some are controls, drop them with --where; "
                f"if not, pass --ignore {column}"
            )
    if named:
        numbers, first = roles.main.rows[found].tolist(), named[0]
        cells = listing([*map(quote, first.encode(_controls(first))[0][:13])])
        more = f" and {len(numbers) - 100:,} more" if len(numbers) > 100 else ""
        raise AuditError(
            f"column {listing(named)} labels a laboratory's controls ({cells}) in row "
            f"{', '.join(map(str, numbers[:100]))}{more}; to leave them out, pass "
            f"{join_command(filters)}; if they are samples, pass --ignore {first}"
        )


def _controls(column: Column) -> Mask:
    if column.is_named(words.NOTES):  # "found in the blank" is said of a sample
        return column.where(
            lambda c: len(c.split()) < 3 and words.CONTROL.fullmatch((c.split() or [""])[-1])
        )
    sure, perhaps = (column.where(w.search) for w in (words.CONTROL, words.PERHAPS_CONTROL))
    matches = filter(None, map(words.PERHAPS_CONTROL.search, column.forms[0]))
    kinds = {m[0].lower() for m in matches if m[0].isupper() or m[0] == m.string}  # not Cal Creek
    is_typed = sure.any() or column.is_named(words.SAMPLE_TYPE)
    is_typed |= len(kinds - {"ms", "mb"}) > 1  # which are also a state and a province
    return sure | perhaps if is_typed and not (sure | perhaps).all() else sure


def _filters(column: Column, rows: Mask) -> list[str]:
    """The fewest conditions that drop just these rows."""
    controls, samples = column.encode(rows)[0], column.encode(~rows)[0]
    if len(samples) == 1:
        return [f"{column.option}={samples[0]}"]
    matches = (words.CONTROL.search(c) or words.PERHAPS_CONTROL.search(c) for c in controls)
    patterns = sorted({f"*{match[0].lower()}*" for match in matches if match})
    is_safe = len(controls) > 6 and not any(
        selection.matching(column, p)[~rows].any() for p in patterns
    )
    return [f"{column.option}!={cell}" for cell in (patterns if is_safe else controls)]


def check_labels(roles: Roles, data: Numbers, reading: Reading) -> None:
    columns = [column for column in roles.unused + roles.by if not column.is_chosen]
    for column in columns:
        if (is_labelled := column.where(words.SUMMARY.fullmatch)).any():
            _check_summaries(column, is_labelled, data, reading)
    # A total, or a formula filled down too far, has none of the labels that all other rows have.
    labels = [
        column.where(bool)[data.filled]
        for column in columns
        if column.is_label or not column.is_numeric
    ]
    last = max((int(np.flatnonzero(has).max(initial=-1)) + 1 for has in labels), default=0)
    if last > max(3, 2 * (data.filled.sum() - last)) and any(has[:last].all() for has in labels):
        is_stray = data.filled & (np.cumsum(data.filled) > last)
        _doubt(roles.main, is_stray, "has no label, unlike every row above", reading)


def _check_summaries(column: Column, is_labelled: Mask, data: Numbers, reading: Reading) -> None:
    """`SD` may be a state and `Total` a fraction, so the value must bear such a label out."""
    labels = column.encode(is_labelled)[0]
    if is_labelled.sum() > max(len(labels), len(is_labelled) / 3):
        return  # on so many rows it is a category
    plain = np.flatnonzero(data.filled & ~is_labelled)
    for label in labels[:50]:
        found = np.flatnonzero((column.coded[1] == column.distinct.index(label)) & data.filled)
        if not len(found):
            continue
        is_name = words.ALSO_A_NAME.fullmatch(label) or len(np.unique(data.high[found])) > 2
        above = plain[plain < found[0]]
        is_sure = (
            len(plain) < 5
            or not is_name
            or _bears_out(label, data.high[found[0]], data.high[above], data.exact[above])
        )
        if is_sure or not words.ALSO_A_NAME.fullmatch(label) or found[0] > plain[-1]:
            problem = f"{'labels' if is_sure else 'may label'} a summary, not an observation"
            _doubt(column, is_labelled & data.filled, problem, reading, is_sure)
            break


def _bears_out(label: str, value: float, above: Floats, is_exact: Mask) -> bool:
    """A spreadsheet's functions pass over text such as <2, and over no flagged number."""
    kinds = (f for name, f in _STATISTICS.items() if re.fullmatch(name, label, re.IGNORECASE))
    statistic = next(kinds, np.sum)
    samples = (sample for sample in (above, above[is_exact]) if len(sample) > 1)
    return any(math.isclose(value, statistic(sample), rel_tol=0.03) for sample in samples)


def check_footer(column: Column, data: Numbers, blank_rows: list[int], reading: Reading) -> None:
    """An unlabelled sum or mean of the rows above."""
    filled, exact = np.flatnonzero(data.filled), data.exact
    samples = [(rows, data.high[rows]) for rows in (filled, np.flatnonzero(exact))]
    for index in (index for index in filled[-_FOOTER:].tolist() if exact[index]):
        cell, row, value = str(column.cells[index]), column.rows[index], data.high[index]
        is_it = np.arange(len(exact)) == index
        digits = sum(map(str.isdigit, cell.lstrip("-0.,").rstrip("0")))
        is_apart = blank_rows[-1:] == [row - 1] and len(blank_rows) < index / 2
        longest = max((len(str(c)) for c in column.cells[max(0, index - 200) : index]), default=0)
        for above in (values[: np.searchsorted(rows, index)] for rows, values in samples):
            if len(above) < 4:
                continue
            total, top = float(above.sum()), float(above.max())
            # Within the data's range, or in a short list, a match could well be chance.
            is_large = len(above) > 5 and total > 2 * top > 0
            if (is_apart or is_large) and math.isclose(value, total, rel_tol=1e-9):
                _doubt(column, is_it, "is the sum of the rows above", reading)
            tolerance = min(abs(value) * 10.0 ** (1 - digits) / 2, (top - above.min()) / 500)
            is_long = digits > 3 and len(cell) > longest
            if (is_apart or is_long) and abs(value - total / len(above)) < tolerance:
                _doubt(column, is_it, "is the mean of the rows above", reading)


def check_nines(column: Column, data: Numbers, reading: Reading) -> None:
    """A number made of nines and far outside the rest is a code for no value."""
    is_checked = data.filled & (np.abs(data.sides) != 1)  # a limit may well be >999
    rest, codes = data.high[is_checked], []
    for extreme in (np.max, np.min):
        while len(rest) and _NINES.fullmatch(f"{extreme(rest):.15g}"):
            codes.append(extreme(rest))
            rest = rest[rest != codes[-1]]
    for code in codes if len(rest) > 2 else ():
        own, others = (np.log(code), np.log(rest)) if min(rest.min(), code) > 0 else (code, rest)
        gap = max(own - others.max(), others.min() - own) / others.std()
        is_alone = code < 0 < rest.min()  # the only negative number
        is_long = is_alone or abs(code) >= 999
        index = int((is_checked & (data.high == code)).argmax())
        is_far = is_alone or gap > (0.25 if is_long else 1)
        if is_far and not reading.layout.keeps(column.rows[index]):
            reading.doubt(
                f"{column.about(index)} lies outside the other values; if it stands for no value, "
                f"pass --missing {quote(str(column.cells[index]))}; if it is data, "
                f"pass --keep {column.rows[index]}",
                stops=is_alone or (is_long and gap > 1),
            )


def check_pile(column: Column, data: Numbers, profile: Profile, reading: Reading) -> None:
    """Limits that have lost their marks still show as a pile at one end."""
    exact = data.exact[profile.rows]
    pile = profile.rows[profile.piled_end(exact)]
    if len(pile) and not reading.layout.keeps(row := column.rows[pile[0]]):
        value = data.high[pile[0]]
        is_least = value == profile.values[exact].min()
        end, option = ("least", "--limit") if is_least else ("greatest", "--upper-limit")
        # A 0 stands for a limit that the file does not give.
        way_out = f"{option} {value}" if value and not data.sides.any() else ""
        why = " (a format or a colour may mark them)" if "sheet" in reading.decided else ""
        reading.doubt(
            f"{column.about(pile[0])} is the {end} exact value, and many rows have it, "
            f"as values censored at a limit would{why}; if they are censored, "
            f"{f'pass {way_out}' if way_out else 'write them with < or > and their limit'}; "
            f"if they are exact, pass --keep {row}"
        )
