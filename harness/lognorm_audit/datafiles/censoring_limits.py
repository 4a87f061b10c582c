"""The limits of censored values that are given apart from them: in a column, or as one number."""

import numpy as np

from lognorm_audit.datafiles import pairs, units, words
from lognorm_audit.datafiles.cells import BETWEEN, EXACT, LEFT, RIGHT, take_apart
from lognorm_audit.datafiles.column import Column, Floats, Mask
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers, parse
from lognorm_audit.datafiles.roles import Roles
from lognorm_audit.support.errors import AuditError


def apply(roles: Roles, data: Numbers, is_written: Mask, reading: Reading) -> None:
    """`is_written` marks the cells, like <0.5, that carry a limit of their own."""
    layout, is_unmarked = reading.layout, "flag" not in roles.parts and LEFT not in data.sides
    if layout.limit is not None:
        _below(roles, data, is_written, is_unmarked, reading)
    else:
        _below_unasked(roles, data, is_unmarked and not data.sides.any(), reading)
    if layout.upper_limit is not None:
        limits = _limits("upper_limit", roles, data, reading)
        reached = data.exact & (data.high >= limits) & (RIGHT not in data.sides)
        wanted = reached | ((data.sides == RIGHT) & ~data.filled)
        data.sides[wanted], data.high[wanted] = RIGHT, limits[wanted]
        reading.notes.append(f"Values taken to lie above the upper limit: {wanted.sum():,}.")
    if column := roles.parts.get("other_end"):
        ends = _limits("other_end", roles, data, reading)
        rows = (np.abs(data.sides) == 1) & data.filled & ~np.isnan(ends)
        is_beyond = np.sign(ends - data.high) == data.sides
        column.refuse(rows & ~is_beyond, "is not on the side of the value that is censored")
        data.low[rows], data.high[rows] = np.sort([ends, data.high], axis=0)[:, rows]
        data.sides[rows] = BETWEEN


def _limits(part: str, roles: Roles, data: Numbers, reading: Reading) -> Floats:
    if column := roles.parts.get(part):
        return _column(column, roles.main, data, reading)
    written = take_apart(getattr(reading.layout, part))
    assert written  # or it would name a column
    stated = "comma" if reading.mark == "comma" else reading.layout.decimal
    try:
        limit = pairs.number(written.high, pairs.decimal_mark([written.high], stated))
    except pairs.NotANumberError:
        raise AuditError(f"the limit {written.high} is beyond the range of float64") from None
    return np.full(len(data.high), float(limit))


def _column(column: Column, main: Column, data: Numbers, reading: Reading) -> Floats:
    limits = parse(column, reading)
    units.check_pair(main, data, column, limits)
    return limits.high


def _below(
    roles: Roles, data: Numbers, is_written: Mask, is_unmarked: bool, reading: Reading
) -> None:
    limits, is_constant = _limits("limit", roles, data, reading), "limit" not in roles.parts
    below, equal = (data.exact & test(data.high, limits) for test in (np.less, np.equal))
    if is_unmarked:
        # Where zeros stand for the nondetects, a value at the limit was observed.
        is_observed = is_constant and below.any() and not data.high[below].any()
        if below.any() and equal.any():
            reading.doubt(
                f"{roles.main.about(int(equal.argmax()))} equals the limit, and other values lie "
                f"below it; the {equal.sum():,} at the limit are read as "
                + ("exact" if is_observed else "nondetects; if not, mark the nondetects with <")
            )
        is_empty = ~data.filled & (data.sides == EXACT) & ~np.isnan(limits) & (not is_constant)
        data.sides[below | (equal & (not is_observed)) | is_empty] = LEFT
    wanted = (data.sides == LEFT) & ~np.isnan(limits) & ~(is_written & is_constant)
    data.high[wanted] = (np.fmax(data.high, limits) if is_constant else limits)[wanted]
    if is_constant:
        reading.notes.append(
            f"Nondetects without a limit of their own have the limit {limits[0]:g}."
        )


def _below_unasked(roles: Roles, data: Numbers, is_unmarked: bool, reading: Reading) -> None:
    """A column named like RL gives nondetects the limits that they lack, and changes no number."""
    value, taken = roles.main, roles.parts.get("limit")
    for column in [taken] if taken else roles.named(words.LIMIT) if is_unmarked else []:
        limits = _column(column, value, data, reading)
        how = f"pass --limit {column}; if not, pass --ignore {column}"
        not_above = ~np.isnan(limits) & ~(data.high > limits) & is_unmarked
        value.refuse(not_above, f"is not above its limit; if such rows are nondetects, {how}")
        wanted = (data.sides == LEFT) & ~np.isnan(limits)
        differs = wanted & data.filled & (data.high != limits)
        value.refuse(differs, f"is not this nondetect's limit; to censor at the limit, {how}")
        data.high[wanted] = limits[wanted]
