"""Rows that read well but are not observations: totals, controls, and codes for no value."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from lognorm_audit.datafiles import words
from lognorm_audit.datafiles.cells import quote
from lognorm_audit.datafiles.column import Column, Floats, Mask
from lognorm_audit.datafiles.evidence import Profile
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers
from lognorm_audit.datafiles.roles import Roles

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


def _doubt(about: str, row: int, problem: str, reading: Reading, stops: object = True) -> None:
    if not reading.layout.keeps(row):
        how = f"to leave it out, pass --skip {row}; if it is data, pass --keep {row}"
        reading.doubt(f"{about} {problem}; {how}", stops)


def check_labels(roles: Roles, data: Numbers, reading: Reading) -> None:
    for column in roles.unused + roles.by:
        wordy = [cell for cell in column.distinct if not cell.isdigit()]
        controls = set(filter(words.CONTROL.fullmatch, wordy)) if column in roles.unused else set()
        if 0 < len(controls) < len(column.distinct):
            for index in np.flatnonzero(column.where(controls.__contains__) & data.filled).tolist():
                problem = "labels a laboratory's control, not an observation"
                _doubt(column.about(index), column.rows[index], problem, reading)
        if labels := set(filter(words.SUMMARY.fullmatch, wordy)):
            _check_summaries(column, labels, data, reading)


def _check_summaries(column: Column, labels: set[str], data: Numbers, reading: Reading) -> None:
    """`SD` may be a state and `Total` a fraction, so the value must bear such a label out."""
    is_labelled = column.where(labels.__contains__)
    if is_labelled.sum() > max(len(labels), len(is_labelled) / 3):
        return  # on so many rows it is a category
    plain = np.flatnonzero(data.filled & ~is_labelled)
    for label in sorted(labels, key=column.distinct.index):
        found = np.flatnonzero(column.where(label.__eq__) & data.filled).tolist()
        is_name = bool(words.ALSO_A_NAME.fullmatch(label))
        is_sure = len(plain) < 5 or not (is_name or len(np.unique(data.high[found])) > 2)
        if found and not is_sure and len(above := plain[plain < found[0]]) > 1:
            is_sure = _bears_out(label, data.high[found[0]], data.high[above], data.exact[above])
        for index in found if is_sure else found[:1]:
            is_odd = len(found) == 1 and len(set(map(len, column.distinct))) > 1
            if is_sure or not is_name or (is_odd and not plain[0] < index < plain[-_FOOTER]):
                problem = f"{'labels' if is_sure else 'may label'} a summary, not an observation"
                _doubt(column.about(index), column.rows[index], problem, reading, is_sure)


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
                _doubt(column.about(index), row, "is the sum of the rows above", reading)
            tolerance = min(abs(value) * 10.0 ** (1 - digits) / 2, (top - above.min()) / 500)
            is_long = digits > 3 and len(cell) > longest
            if (is_apart or is_long) and abs(value - total / len(above)) < tolerance:
                _doubt(column.about(index), row, "is the mean of the rows above", reading)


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
        end, sign = ("least", "<") if value == profile.values[exact].min() else ("greatest", ">")
        why = " (a format or a colour may mark them)" if "sheet" in reading.decided else ""
        reading.doubt(
            f"{column.about(pile[0])} is the {end} exact value, and many rows share it as they "
            f"would a limit{why}; if they are censored, write them like {sign}{value:g}; "
            f"if they are exact, pass --keep {row}"
        )
