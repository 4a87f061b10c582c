"""How many units each row stands for, and the columns that may say so but are not used."""

import numpy as np

from lognorm_audit.datafiles import words
from lognorm_audit.datafiles.cells import BETWEEN, EXACT, LEFT, RIGHT, listing
from lognorm_audit.datafiles.column import Column, Floats, Ints
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers, whole_numbers
from lognorm_audit.datafiles.roles import Roles
from lognorm_audit.support.errors import AuditError

Counts = dict[int, Floats]  # the units that are as the row says (EXACT), below it and above it
_PARTS = {EXACT: "count", LEFT: "left_count", RIGHT: "right_count"}


def read(roles: Roles, data: Numbers, reading: Reading) -> Counts:
    layout = reading.layout
    columns = {side: roles.parts[part] for side, part in _PARTS.items() if part in roles.parts}
    counts = {EXACT: np.full(len(data.high), float(LEFT not in columns))}
    for side, column in columns.items():
        needed = data.filled & column.where(bool) if len(columns) > 1 else data.filled
        counts[side] = np.nan_to_num(whole_numbers(column, needed, 0, reading))
        is_lost = ~data.filled & (counts[side] > 0)
        column.refuse(is_lost, "is a count without a value; give one, or pass --skip ROW")
        if side != EXACT:
            is_bound = (data.sides == EXACT) | ((data.sides == BETWEEN) & (side == RIGHT))
            column.refuse(~is_bound & (counts[side] > 0), "needs a plain value in its row")
    if LEFT in columns:
        if (RIGHT in columns) == bool(layout.total):
            raise AuditError("--left-count needs either --right-count or --total")
        if layout.total:
            counts[RIGHT] = totals(roles, data, reading) - counts[LEFT] - counts[EXACT]
            columns[LEFT].refuse(data.filled & (counts[RIGHT] < 0), "exceeds the total")
    return counts


def totals(roles: Roles, data: Numbers, reading: Reading) -> Floats:
    if "total" in roles.parts:
        return whole_numbers(roles.parts["total"], data.filled, 1, reading)
    return np.full(len(data.high), min(float(reading.layout.total or 0), 2.0**54))


def check_unused(numeric: dict[Column, Numbers], roles: Roles, data: Numbers, groups: Ints) -> None:
    """Whole numbers are counts if their name says so, or if the rows form a frequency table."""
    if not numeric:
        return
    is_once, is_ordered = _shape(data, groups, least=2 if len(numeric) > 1 else 3)
    is_alone = len(numeric) == 1
    found: list[Column] = []
    whole: list[Column] = []
    for column, numbers in numeric.items():
        own = numbers.high[data.filled & numbers.filled]
        kinds, is_whole = len(np.unique(own)), ((own >= 0) & (own == np.floor(own))).all()
        is_serial = kinds == len(own) > 3 and (
            kinds == np.ptp(own) + 1 or column.is_named(words.ROW_NUMBER)
        )
        if column.is_chosen or is_serial or (own == 1).all():
            continue
        are_shares = is_ordered and not is_whole and np.isclose(own.sum(), (1, 100), 0.01).any()
        is_named = is_whole and own.max() > 1 and column.is_named(words.COUNTED)
        if are_shares or is_named or column.is_named(words.PERHAPS_COUNT):
            found.append(column)
        elif is_whole and own.max() > 1 and not column.is_named(words.COVARIATE):
            is_table = is_ordered and (is_alone or own.min() <= 10)
            # In no order, a life table still shows by its censoring and its counts of 1.
            is_life_table = is_once and data.sides.any() and kinds > 2 and 1 <= own.min() <= 3
            is_life_table = is_life_table and (is_alone or np.median(own) == 1)
            (found if is_table or is_life_table else whole).append(column)
    found += whole if found and is_ordered else []  # such as the numbers inspected
    if len(found) == 1 and not roles.parts.keys() & _PARTS.values():
        way_out = f"if it says how often each value occurs, pass --count {found[0]}"
        way_out += "; for units found failed by then, or withdrawn then, use --left-count or"
        way_out += " --right-count"
    else:
        way_out = (
            "name the units at each value with --count, those found failed by then with "
            "--left-count, those still working with --right-count, or all inspected with --total"
        )
    if found:
        raise AuditError(
            f"column {listing(found)} may count units, and is not used; {way_out}; "
            "use --ignore only if it holds no counts"
        )


def _shape(data: Numbers, groups: Ints, least: int) -> tuple[bool, bool]:
    """Whether each group lists a value once for each side, and whether in `least` ordered steps."""
    lists, values = (4 * groups + data.sides)[data.filled], data.high[data.filled]
    order = np.argsort(lists, kind="stable")
    steps = np.diff(values[order])[np.diff(lists[order]) == 0]
    if len(steps) < (1 if BETWEEN in data.sides else least):
        return False, False
    is_once = len(np.unique(values + 1j * lists)) >= 0.8 * len(values)
    return is_once, is_once and max((steps > 0).mean(), (steps < 0).mean()) > 0.8
