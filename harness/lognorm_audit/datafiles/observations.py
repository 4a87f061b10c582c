"""Each row as what is known of it: a value, a limit and its side, or the ends of an interval."""

import re
from dataclasses import replace

import numpy as np

from lognorm_audit.datafiles import censoring_limits, flags, units, words
from lognorm_audit.datafiles.cells import (
    BETWEEN,
    EXACT,
    LEFT,
    NEVER_CALCULATED,
    RIGHT,
    UNCALCULATED,
    quote,
)
from lognorm_audit.datafiles.column import Column, Mask
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers, parse
from lognorm_audit.datafiles.roles import Roles
from lognorm_audit.support.errors import AuditError

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?-[A-Za-z]{3}")


def observe(roles: Roles, reading: Reading) -> Numbers:
    has_ends = "lower" in roles.parts
    for columns, is_used in (([*roles.parts.values(), *roles.by], True), (roles.unused, False)):
        for column in columns if "sheet" in reading.decided else ():
            if UNCALCULATED in column.distinct:
                where = column.about(column.cells.index(UNCALCULATED)).rpartition(": ")[0]
                reading.doubt(f"{where} has {NEVER_CALCULATED}", stops=is_used)
    data = _from_ends(roles, reading) if has_ends else _from_values(roles.main, reading)
    is_written = data.filled & (data.sides != EXACT)  # with a limit of its own
    if "flag" in roles.parts:
        _apply_flag(roles, data, reading)
    if not has_ends:
        censoring_limits.apply(roles, data, is_written, reading)
    for side, how in (
        (LEFT, "<0.5, or give it with --limit"),
        (RIGHT, ">300, or give it with --upper-limit"),
    ):
        problem = f"is censored but gives no limit; write it like {how}"
        roles.main.refuse(~data.filled & (data.sides == side), problem)
    roles.main.refuse(~data.filled & (data.sides == BETWEEN), "is an interval with no ends")
    if not data.filled.any():
        raise AuditError(f"column {roles.main} holds no values")
    data.low = np.where(data.sides == BETWEEN, data.low, data.high)
    return data


def _from_values(column: Column, reading: Reading) -> Numbers:
    data = parse(column, reading)
    for cell, rows in data.others.items():
        if not words.NO_LIMIT.fullmatch(cell):
            _refuse_text(column, cell, rows)
        data.sides[rows] = RIGHT if words.ABOVE.fullmatch(cell) else LEFT
    if (is_range := data.sides == BETWEEN).sum() == 1 and data.exact.any():
        cell = str(column.cells[is_range.argmax()])
        is_bare = re.fullmatch(r"\d+-\d+", cell) is not None
        column.refuse(is_range & is_bare, f"may be a date; write an interval like [{cell}]")
    units.check_cells(column, data, reading)
    return data


def _from_ends(roles: Roles, reading: Reading) -> Numbers:
    lower, upper = roles.parts["lower"], roles.parts["upper"]
    starts, ends = _end(lower, "-", reading), _end(upper, "[+]?", reading)
    units.check_pair(lower, starts, upper, ends)
    lower.refuse(starts.high > ends.high, "is above the upper end")
    kinds = [~starts.filled & ends.filled, starts.filled & ~ends.filled, starts.high < ends.high]
    sides = np.select(kinds, [LEFT, RIGHT, BETWEEN], EXACT)
    return replace(ends, low=starts.high, high=np.fmax(starts.high, ends.high), sides=sides)


def _end(column: Column, sign: str, reading: Reading) -> Numbers:
    numbers = parse(column, reading)
    for cell, rows in numbers.others.items():
        folded = words.fold(cell).replace("−", "-")
        if folded not in words.OPEN_END and not re.fullmatch(f"{sign}(inf|infinity|∞)", folded):
            _refuse_text(column, cell, rows)
    column.refuse(numbers.sides != EXACT, "is not a plain number; leave an open end empty")
    units.check_cells(column, numbers, reading)
    return numbers


def _refuse_text(column: Column, cell: str, rows: Mask) -> None:
    if _DATE.match(cell):
        column.refuse(rows, "is a date; a spreadsheet may have made it from a number")
    if cell.startswith("=") and "(" in cell:
        column.refuse(rows, "is a formula that sums up this column; pass --skip ROW")
    problem = "is not a number; correct it, writing a censored value like <0.5 or >300"
    problem += "" if cell.isascii() else " (or is --encoding needed?)"
    if not (flags.says_censored(cell) or re.search("[<>≤≥=]", cell)):
        problem += f"; only if it stands for no value, pass --skip ROW or --missing {quote(cell)}"
    column.refuse(rows, problem)


def _apply_flag(roles: Roles, data: Numbers, reading: Reading) -> None:
    flag, has_ends = roles.parts["flag"], "lower" in roles.parts
    said = flags.sides(flag, roles.main, data, reading)
    is_blank = flag.where(lambda cell: words.fold(cell) in words.BLANK | words.NOT_AVAILABLE)
    if (is_unsaid := data.exact & (said == flags.UNSAID)).any():
        code = quote(str(flag.cells[is_unsaid.argmax()]))
        flag.refuse(
            is_unsaid,
            "is an empty flag, which does not say whether the value is censored; specify that "
            f"with --left-if {code}, --right-if {code} or --exact-if {code}",
        )
    if has_ends:
        # R's Surv(time, time2, event) has any single time first, whichever side the event is on.
        told = {flags.code_of(code) for code in reading.layout.codes}
        is_said = flag.where(lambda cell: flags.code_of(cell) in told) | (BETWEEN in said)
        data.sides[(data.sides == RIGHT) & is_said & np.isin(said, (EXACT, LEFT))] = EXACT
    # A nondetect is often given as the range from 0 to its limit.
    data.sides[(data.sides == BETWEEN) & (data.low == 0) & (said == LEFT)] = LEFT
    # What failed may well have done so before its upper end, but not after every end.
    failed = (said == EXACT) & ((data.sides == BETWEEN) | ((data.sides == LEFT) & has_ends))
    is_open = (said == BETWEEN) & has_ends  # an interval with one end open is one all the same
    agrees = (said == data.sides) | failed | is_open | is_blank
    flag.refuse((data.sides != EXACT) & ~agrees, f"contradicts column {roles.main}")
    flag.refuse(data.exact & (said == BETWEEN), "needs two ends; name them with --lower, --upper")
    applies = (data.sides == EXACT) & (said != flags.UNSAID) & (data.filled | ~is_blank)
    data.sides[applies] = said[applies]


def apply_dilution(column: Column, data: Numbers, reading: Reading) -> None:
    """A reading in a dilution series means: above the step below, and no more than this step."""
    factor, is_positive = reading.layout.dilution, data.high > 0
    steps = np.log2(data.high[data.filled & is_positive][: None if factor else 1000])
    # 0.06 and 0.12 are the usual labels of 1/16 and 1/8.
    is_twofold = bool((np.abs(steps - steps.round()) < 0.1).all())
    if factor is None:
        if is_twofold and len(np.unique(steps.round())) > 3 and data.exact.sum() > 4:
            reading.doubt(
                f"column {column} holds only powers of 2, as a dilution series does; if a reading "
                "of 4 means between 2 and 4, pass --dilution 2"
            )
        return
    column.refuse(data.filled & ~is_positive, "is not a step of a dilution series")
    if factor == 2 and is_twofold:
        data.high[data.filled] = 2 ** steps.round()
    labels, codes = column.encode(data.sides != EXACT)
    includes = np.array([bool(re.match(r"[≥≧⩾]|>=|=>", label)) for label in labels], bool)[codes]
    data.high[np.flatnonzero(data.sides != EXACT)[includes]] /= factor  # ≥64 is above 32
    data.low[data.exact] = data.high[data.exact] / factor
    data.sides[data.exact] = BETWEEN
    reading.notes.append(f"A reading x of the dilution series lies between x/{factor:g} and x.")
