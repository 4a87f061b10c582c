"""Which column plays which part."""

import re
from dataclasses import dataclass, replace

from lognorm_audit.datafiles import flags, selection, words
from lognorm_audit.datafiles.cells import is_number, listing, take_apart, take_range
from lognorm_audit.datafiles.column import Column
from lognorm_audit.datafiles.layout import Layout, Reading
from lognorm_audit.datafiles.neighbours import Neighbours
from lognorm_audit.datafiles.selection import look_up
from lognorm_audit.support.errors import AuditError

_PARTS = (
    *("value", "lower", "upper", "flag", "limit", "upper_limit", "other_end"),
    *("count", "left_count", "right_count", "rank", "total"),
)


@dataclass
class Roles:
    parts: dict[str, Column]
    by: list[Column]
    unused: list[Column]  # neither given a part nor ignored
    ignored: list[Column]
    against: Column | None = None

    @property
    def main(self) -> Column:
        return self.parts.get("value") or self.parts["upper"]

    def take(self, **parts: Column) -> None:
        self.parts |= parts
        self.unused = [column for column in self.unused if column not in parts.values()]

    def named(self, pattern: re.Pattern[str]) -> list[Column]:
        return [column for column in self.unused if column.is_named(pattern)]

    def measurements(self, layout: Layout) -> list[Column]:
        """The unused columns that could hold values."""
        has_header = any(column.name for column in [*self.unused, *self.parts.values()])
        has_ranks = "rank" in self.parts or self.named(words.RANK)
        others = (words.LIMIT, words.RANK, words.COUNT, *([words.TOTAL] if has_ranks else []))
        return [
            column
            for column in self.unused
            if not (has_header and column.is_label)
            and not any(map(column.is_named, others))
            and column.is_numeric
            and not flags.is_coded(column, layout)
        ]

    def neighbours(self, layout: Layout) -> Neighbours:
        return Neighbours(self.main, self.measurements(layout), self.ignored)


def assign(columns: list[Column], reading: Reading) -> Roles:
    layout = reading.layout
    roles = _as_told(columns, reading)
    if layout.stack:
        return _stacked(roles, reading)
    if not {"value", "lower"} & roles.parts.keys():
        _find_values(roles, layout)
    for column in (c for c in roles.named(words.QUANTITY) if not any(c.distinct)):
        message = f"column {column} is empty; fill in its counts, or pass --ignore {column}"
        reading.doubt(message, stops=column.is_named(words.COUNT))
    is_counted = layout.count or layout.left_count
    if not is_counted and ("lower" in roles.parts or holds_classes(roles.main)):
        _take_count(roles, words.TALLY)  # before `failed` is taken for a flag
    if "flag" not in roles.parts:
        _find_flag(roles, layout)
    if layout.codes and "flag" not in roles.parts:
        reading.notes.append("No column holds the codes given, so none is read as a flag.")
    roles.unused = [column for column in roles.unused if any(column.texts())]
    if "value" in roles.parts and layout.limit is None:
        _find_limit(roles, layout)
    _find_ranks(roles, layout)
    if not (is_counted or "count" in roles.parts):
        _find_count(roles)
    for_values = (layout.limit, layout.upper_limit, layout.other_end, layout.dilution)
    if "lower" in roles.parts and (any(for_values) or "rank" in roles.parts):
        raise AuditError("lower and upper ends take no limit, other end, dilution or ranks")
    return roles


def _as_told(columns: list[Column], reading: Reading) -> Roles:
    layout = reading.layout
    if (layout.lower is None) != (layout.upper is None) or (layout.lower and layout.value):
        raise AuditError("pass either --value, or both --lower and --upper")
    told = {part: getattr(layout, part) for part in _PARTS if getattr(layout, part) is not None}
    parts = {
        part: look_up(columns, name, part)
        for part, name in told.items()
        if not _is_constant(part, name, columns, reading)
    }
    by = [look_up(columns, name, "by") for name in layout.by]
    ignored = list({look_up(columns, name, "ignore") for name in layout.ignore})
    against = look_up(columns, layout.against, "against") if layout.against else None
    used = [*parts.values(), *by, *ignored, *filter(None, [against])]
    for column in used:
        if used.count(column) > 1:
            raise AuditError(f"column {column} is named by two options")
    unused = [c for c in columns if c not in used and (c.name or any(c.texts()))]
    return Roles(parts, by, unused, ignored, against)


def _is_constant(part: str, text: str, columns: list[Column], reading: Reading) -> bool:
    """`--limit 2` is the second column if that could hold limits, and otherwise the number."""
    layout = reading.layout
    if part == "total":
        return text.isdecimal()
    if "limit" not in part or not is_number(text) or any(c.name == text for c in columns):
        return False
    told = {"value": layout.value, "flag": layout.flag, "count": layout.count}
    taken = [look_up(columns, name, option) for option, name in told.items() if name]
    free = [c for c in columns if c.is_numeric and c not in taken and not c.is_label]
    free = [column for column in free if not (layout.stack or flags.is_coded(column, layout))]
    found = [c for c in free if str(c.position) == text and (layout.value or len(free) > 1)]
    if found and found[0].name and not found[0].is_named(words.LIMIT):
        reading.doubt(f"the limit {text} is read as column {found[0]}; the number is {text}.0")
    return not found


def _stacked(roles: Roles, reading: Reading) -> Roles:
    if roles.parts or reading.layout.codes or reading.layout.total:
        raise AuditError("--stack reads every column as values; only --by and --ignore name others")
    columns = [column for column in roles.unused if not column.is_chosen]
    for column in columns:
        is_text = not (column.is_numeric or column.where(words.NO_LIMIT.fullmatch).any())
        is_label = bool(column.head) and (is_text or (bool(column.name) and column.is_label))
        if is_label or (column.numbers_rows and len(column.rows) > 4):
            problem = f"column {column} seems to label the rows; if so, pass --ignore {column}"
            reading.doubt(problem, stops=is_label)
    values, by = selection.stack(columns, roles.by)
    row, numbers = values.rows[0], [str(number + 1) for number in range(len(columns))]
    is_header = len(columns) > 2 and values.head[: len(columns)] == numbers
    if is_header and not (columns[0].name or reading.layout.keeps(row)):
        raise AuditError(f"row {row} may number the columns; pass --skip {row} or --keep {row}")
    return replace(roles, parts={"value": values}, by=by, unused=[])


def holds_classes(column: Column) -> bool:
    """Whether most of its cells are ranges, like `100-200`."""
    cells = set(filter(None, column.head[:200]))
    return sum(map(bool, map(take_range, cells))) > max(1, len(cells) / 2 - 1)


def _find_values(roles: Roles, layout: Layout) -> None:
    is_only_column = len(roles.unused) == 1
    found = roles.unused if is_only_column else roles.measurements(layout)
    found = [column for column in found if not column.is_chosen] or found
    lower, upper, tallies = map(roles.named, (words.LOWER, words.UPPER, words.TALLY))
    if len(lower) == len(upper) == 1 and set(found) <= {*lower, *upper, *tallies}:
        return roles.take(lower=lower[0], upper=upper[0])
    classes = [column for column in roles.unused if holds_classes(column) and not column.is_label]
    if len(classes) == 1 and set(found) <= {*classes, *tallies}:
        return roles.take(value=classes[0])
    if len(found) == 2 and any(map(flags.tells_survivors, roles.unused)):
        found = [column for column in found if not column.is_named(words.QUANTITY)]
    # Beside a column of text, such as faulty values, these are not the values.
    doubtful = (words.PERHAPS_COUNT, words.ROW_NUMBER, words.LOWER, words.UPPER)
    if len(found) == 1:
        only = found[0]
        rivals = [column for column in roles.named(words.VALUE) if column is not only]
        if is_only_column or not (rivals or (only.name and any(map(only.is_named, doubtful)))):
            return roles.take(value=only)
    problem = f"columns {listing([*dict.fromkeys(classes + found)])} all hold numbers"
    if len(found) < 2:
        problem = f"none of the columns {listing(roles.unused)} clearly holds the values"
    raise AuditError(
        f"{problem}; name the values with --value, or with --lower and --upper (and a flag with "
        "--flag, counts with --count); only if every column is part of one sample, use --stack"
    )


def _find_flag(roles: Roles, layout: Layout) -> None:
    """Take the column that explains itself best. Any other must later be shown not to matter."""
    neighbours = roles.neighbours(layout)
    foreign = neighbours.foreign(roles.unused)
    merits = {column: flags.merit(column, layout) for column in roles.unused}
    found = [c for c in roles.unused if any(merits[c]) and c not in foreign]
    flag = max(found, key=lambda c: (merits[c], neighbours.owner(c) is roles.main), default=None)
    if layout.codes and not (flag and (merits[flag][0] or flags.codes_of(flag) & {"0", "1"})):
        # A file without nondetects has an empty flag, or one code all the way down.
        told = set(map(flags.code_of, layout.codes)) - {""}
        codes = [flags.codes_of(column) for column in roles.unused]
        constants = {min(some) for some in codes if len(some) == 1}
        is_plausible = flag or constants - ({""} if told & {"0", "1"} else set())
        if not is_plausible or any(told & some and len(some) < 5 for some in codes):
            raise AuditError("name the column that holds those codes with --flag")
    if flag is None:
        return
    is_guess = len(found) > 1 and not any(merits[flag][1:])  # it merely holds a given code
    if is_guess or neighbours.may_be_foreign(flag):
        # An analyte that was always detected has an empty flag.
        every = found + [c for c in roles.unused if c.name == flag.name and not c.head]
        own = [] if is_guess else neighbours.own_flag(every)
        way_out = f"name the flag of {roles.main} with --flag, or use --ignore if it has none"
        own = own or [c for c in found[:1] if (o := neighbours.owner(c)) and o.is_whole]
        if own:
            way_out = (
                f"if {own[0]} is about {roles.main}, pass --flag {own[0]}; if not, use --ignore"
            )
        raise AuditError(
            f"column {' or '.join(map(str, found[:12]))} may say which values are censored, or be "
            f"about something else; {way_out}"
        )
    roles.take(flag=flag)


def _find_limit(roles: Roles, layout: Layout) -> None:
    """With several limits (MDL, RL), or one that may belong to other values, none is taken."""
    limits = [column for column in roles.named(words.LIMIT) if column.is_numeric]
    if len(limits) != 1:
        return
    flag, main, neighbours = roles.parts.get("flag"), roles.main, roles.neighbours(layout)
    flagged = flag.where(flags.says_censored) if flag else False
    is_needed = (main.where(words.NO_LIMIT.fullmatch) | (flagged & ~main.where(bool))).any()
    has_others = neighbours.rivals if is_needed else roles.measurements(layout)
    if not has_others and neighbours.owner(limits[0]) not in neighbours.ignored:
        roles.take(limit=limits[0])


def _find_ranks(roles: Roles, layout: Layout) -> None:
    if "rank" not in roles.parts and (ranks := roles.named(words.RANK)):
        roles.take(rank=ranks[0])
    if (rank := roles.parts.get("rank")) is None and layout.total and not layout.left_count:
        raise AuditError("--total goes with --rank or --left-count")
    if rank is not None and layout.total is None:
        if len(totals := roles.named(words.TOTAL)) != 1:
            raise AuditError(
                f"column {rank} holds ranks; give the size of the whole sample with --total, "
                f"or pass --ignore {rank}"
            )
        roles.take(total=totals[0])


def _find_count(roles: Roles) -> None:
    """`day,count` could be colony counts by day, so a name alone does not settle it."""
    value, flag = roles.main, roles.parts.get("flag")
    is_marked = any(written.side for written in map(take_apart, value.head) if written)
    if flag or value.is_named(words.VALUE) or is_marked:
        _take_count(roles, words.QUANTITY if flag and flags.tells_survivors(flag) else words.COUNT)


def _take_count(roles: Roles, name: re.Pattern[str]) -> None:
    """Unlike `Frequency (Hz)`, an `n` that numbers the rows, or a `failed` of 0 and 1."""
    found = [
        column
        for column in roles.named(name)
        if column.is_numeric and "(" not in column.name
        if column.is_named(words.QUANTITY)
        or not (column.numbers_rows or flags.codes_of(column) - {""} in ({"0", "1"}, {"0"}))
    ]
    if len(found) == 1:
        roles.take(count=found[0])
