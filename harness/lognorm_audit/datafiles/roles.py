"""Which column plays which part."""

import re
from dataclasses import dataclass
from itertools import pairwise

from lognorm_audit.datafiles import flags, words
from lognorm_audit.datafiles.cells import is_number, listing, take_apart, take_range
from lognorm_audit.datafiles.column import Column
from lognorm_audit.datafiles.layout import Layout, Reading
from lognorm_audit.support.errors import AuditError

_PARTS = ("value", "lower", "upper", "flag", "limit", "count", "rank", "total")


@dataclass
class Roles:
    parts: dict[str, Column]
    by: list[Column]
    unused: list[Column]  # neither given a part nor ignored
    ignored: list[Column]
    constant_limit: str = ""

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
            if not (has_header and is_label(column))
            and not any(map(column.is_named, others))
            and column.is_numeric
            and not flags.is_coded(column, layout)
        ]


def assign(columns: list[Column], reading: Reading) -> Roles:
    layout = reading.layout
    roles = _as_told(columns, reading)
    if not {"value", "lower"} & roles.parts.keys():
        _find_values(roles, layout)
    for column in (c for c in roles.named(words.QUANTITY) if not any(c.distinct)):
        message = f"column {column} is empty; fill in its counts, or pass --ignore {column}"
        reading.doubt(message, stops=column.is_named(words.COUNT))
    if "count" not in roles.parts and ("lower" in roles.parts or holds_classes(roles.main)):
        _find_tally(roles)
    if "flag" not in roles.parts:
        _find_flag(roles, layout)
    if layout.codes and "flag" not in roles.parts:
        reading.notes.append("No column holds the codes given, so none is read as a flag.")
    roles.unused = [column for column in roles.unused if any(column.distinct)]
    if "value" in roles.parts and layout.limit is None:
        # With several limits (MDL, RL), or several columns of values, none is taken.
        limits = [column for column in roles.named(words.LIMIT) if column.is_numeric]
        is_anothers = limits and _owner(limits[0], [c for c in roles.ignored if c.is_numeric])
        if len(limits) == 1 and not (is_anothers or _has_others(roles, layout)):
            roles.take(limit=limits[0])
    _find_ranks(roles, layout)
    if "count" not in roles.parts:
        _find_count(roles)
    if "lower" in roles.parts and (layout.limit or layout.dilution or "rank" in roles.parts):
        raise AuditError("lower and upper ends take no limit, dilution or column of ranks")
    return roles


def _has_others(roles: Roles, layout: Layout) -> bool:
    """Whether a column of limits is better left alone, as it may belong to other numbers."""
    flag, main = roles.parts.get("flag"), roles.main
    flagged = flag.where(flags.says_censored) if flag else False
    is_needed = (main.where(words.NO_LIMIT.fullmatch) | (flagged & ~main.where(bool))).any()
    return bool(_rivals(roles, layout) if is_needed else roles.measurements(layout))


def _as_told(columns: list[Column], reading: Reading) -> Roles:
    layout = reading.layout
    if (layout.lower is None) != (layout.upper is None) or (layout.lower and layout.value):
        raise AuditError("pass either --value, or both --lower and --upper")
    told = {part: getattr(layout, part) for part in _PARTS if getattr(layout, part) is not None}
    if told.get("total", "").isdecimal():
        del told["total"]
    constant = told.pop("limit") if _is_constant_limit(columns, reading) else ""
    parts = {part: _look_up(columns, name, part) for part, name in told.items()}
    by = [_look_up(columns, name, "by") for name in layout.by]
    ignored = list({_look_up(columns, name, "ignore") for name in layout.ignore})
    used = [*parts.values(), *by, *ignored]
    for column in used:
        if used.count(column) > 1:
            raise AuditError(f"column {column} is named by two options")
    unused = [c for c in columns if c not in used and (c.name or any(c.distinct))]
    return Roles(parts, by, unused, ignored, constant)


def _is_constant_limit(columns: list[Column], reading: Reading) -> bool:
    """`--limit 2` is the second column if that could hold limits, and otherwise the number."""
    limit, layout = reading.layout.limit or "", reading.layout
    if not is_number(limit) or any(column.name == limit for column in columns):
        return False
    told = {"value": layout.value, "flag": layout.flag, "count": layout.count}
    taken = [_look_up(columns, name, part) for part, name in told.items() if name]
    free = [c for c in columns if c.is_numeric and c not in taken and not is_label(c)]
    free = [column for column in free if not flags.is_coded(column, layout)]
    found = [c for c in free if str(c.position) == limit and (layout.value or len(free) > 1)]
    if found and found[0].name and not found[0].is_named(words.LIMIT):
        reading.doubt(f"--limit {limit} is read as column {found[0]}; the number is {limit}.0")
    return not found


def _look_up(columns: list[Column], name: str, option: str) -> Column:
    found = (
        [column for column in columns if name and column.name == name]
        or [column for column in columns if name and words.fold(column.name) == words.fold(name)]
        or [column for column in columns if str(column.position) == name]
        or [c for c in columns if name and words.plain_name(c.name) == words.plain_name(name)]
    )
    if len(found) > 1:
        positions = " and ".join(str(column.position) for column in found)
        raise AuditError(f"columns {positions} are all {name!r}; give --{option} the number")
    if not found:
        raise AuditError(f"--{option}: no column {name!r}; the columns are {listing(columns)}")
    return found[0]


def is_label(column: Column) -> bool:
    """Identifiers, dates, and row numbers under a name that says so."""
    is_index = column.is_named(words.ROW_NUMBER) and bool(column.name or column.position == 1)
    return column.is_named(words.LABEL) or (is_index and counts_rows(column))


def counts_rows(column: Column) -> bool:
    cells = [str(cell).removesuffix(".0") for cell in column.cells[:1000]]
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    is_most = len(numbers) > max(2, len(cells) / 2)
    return is_most and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def holds_classes(column: Column) -> bool:
    """Whether most of its cells are ranges, like `100-200`."""
    cells = set(filter(None, list(column.sample.values())[:200]))
    return sum(map(bool, map(take_range, cells))) > max(1, len(cells) / 2 - 1)


def lists_classes(column: Column) -> bool:
    """Whether each cell starts where the last ended, however it is written. Winters do too."""
    cells = [
        re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d),(?=\d{3})", "", c)) for c in column.distinct
    ]
    ends = [(float(c[0]), float(c[1])) for c in cells if len(c) == 2]
    ends = [(low, high) for low, high in ends if low < high and not 1900 < low == high - 1]
    links = sum(0 <= start - end <= 1 for (_, end), (start, _) in pairwise(ends))
    return links >= max(2, len(cells) / 2 - 1)


def is_whole(column: Column) -> bool:
    fraction = re.compile(r"[.,]0*[1-9]\d*+(?![eE]\+)")
    return column.is_numeric and not any(map(fraction.search, column.sample.values()))


def _find_values(roles: Roles, layout: Layout) -> None:
    is_only_column = len(roles.unused) == 1
    found = roles.unused if is_only_column else roles.measurements(layout)
    lower, upper, tallies = map(roles.named, (words.LOWER, words.UPPER, words.TALLY))
    if len(lower) == len(upper) == 1 and set(found) <= {*lower, *upper, *tallies}:
        return roles.take(lower=lower[0], upper=upper[0])
    classes = [column for column in roles.unused if holds_classes(column) and not is_label(column)]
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
        problem = f"none of the columns {listing(roles.unused)} plainly holds the values"
    raise AuditError(
        f"{problem}; name the values with --value, or with --lower and --upper "
        "(and a flag with --flag, counts with --count)"
    )


def _find_flag(roles: Roles, layout: Layout) -> None:
    """Take the column that explains itself best. Any other must later be shown not to matter."""
    merits = {column: flags.merit(column, layout) for column in roles.unused}
    found = [c for c in roles.unused if any(merits[c]) and not is_foreign(c, roles, layout)]
    flag = max(found, key=merits.__getitem__, default=None)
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
    if is_guess or may_be_foreign(flag, roles, layout):
        raise AuditError(
            f"column {' or '.join(map(str, found[:12]))} may say which values are censored, or be "
            f"about something else; name the flag of {roles.main}, as in --flag {flag}, and "
            "pass over the others with --ignore"
        )
    roles.take(flag=flag)


def is_foreign(flag: Column, roles: Roles, layout: Layout) -> bool:
    """Whether its name gives it to another column of values, as `Zn flag` is Zn's."""
    named = [c for c in roles.measurements(layout) if not c.is_named(words.ROW_NUMBER)]
    owner = _owner(flag, [roles.main, *(column for column in named if column is not flag)])
    if owner is None or owner is roles.main:
        return False
    # `Pump status` is not about the pumps' numbers, so one owner of whole numbers proves nothing.
    others = [column for column in (*roles.unused, *roles.parts.values()) if column is not flag]
    return not is_whole(owner) or any(_owner(c, [roles.main, *named]) for c in others)


def may_be_foreign(flag: Column, roles: Roles, layout: Layout) -> bool:
    """A flag stands after its values in some tables and before them in others."""
    value, rivals = roles.main, [c for c in _rivals(roles, layout) if c is not flag]
    named = [c for c in (*rivals, *roles.ignored) if not c.is_named(words.ROW_NUMBER)]
    if owner := _owner(flag, [value, *(column for column in named if column.is_numeric)]):
        return owner is not value
    start, end = sorted((flag.position, value.position))
    return any(start < c.position < end or abs(c.position - flag.position) == 1 for c in rivals)


def _rivals(roles: Roles, layout: Layout) -> list[Column]:
    """Other columns of values. Beside a `result`, a depth or a dilution is none."""
    others = [c for c in roles.measurements(layout) if not c.is_named(words.PERHAPS_COUNT)]
    others = [column for column in others if not column.is_named(words.STRATUM)]
    if "lower" in roles.parts or roles.main.is_named(words.RESULT):
        return [column for column in others if column.is_named(words.RESULT)]
    return [column for column in others if not flags.is_proposed(column)]


def _owner(flag: Column, columns: list[Column]) -> Column | None:
    """The one column that the flag names most fully: `Cr VI Q` belongs to `Cr VI`, not to `Cr`."""
    said, name = words.all_words(flag.name), f" {words.plain_name(flag.name)} "
    named = [
        c for c in columns if c.name and c is not flag and f" {words.plain_name(c.name)} " in name
    ]
    shared = {column: len(said & words.all_words(column.name)) for column in named}
    best = [column for column, count in shared.items() if count == max(shared.values())]
    return best[0] if len(best) == 1 else None


def _find_ranks(roles: Roles, layout: Layout) -> None:
    if "rank" not in roles.parts and (ranks := roles.named(words.RANK)):
        roles.take(rank=ranks[0])
    if (rank := roles.parts.get("rank")) is None and layout.total is not None:
        raise AuditError("--total goes with a column of ranks; name it with --rank")
    if rank is not None and layout.total is None:
        if len(totals := roles.named(words.TOTAL)) != 1:
            raise AuditError(
                f"column {rank} holds ranks; give the size of the whole sample with --total, "
                f"or pass --ignore {rank}"
            )
        roles.take(total=totals[0])


def _find_tally(roles: Roles) -> None:
    """Beside classes, `failed` counts them, unless it could be a flag or number the rows."""
    found = [c for c in roles.named(words.TALLY) if is_whole(c) and "(" not in c.name]
    if (
        len(found) == 1
        and flags.codes_of(found[0]) - {""} not in ({"0", "1"}, {"0"})
        and not counts_rows(found[0])
    ):
        roles.take(count=found[0])


def _find_count(roles: Roles) -> None:
    """`day,count` could be colony counts by day, so a name alone does not settle it."""
    counts = [column for column in roles.named(words.PERHAPS_COUNT) if column.is_numeric]
    counts += [c for c in roles.named(words.WEIGHT) if "".join(c.distinct).isdecimal()]
    if not counts:
        return
    value, flag = roles.main, roles.parts.get("flag")
    marked = (written.side for written in map(take_apart, value.sample.values()) if written)
    is_sample = flag is not None or value.is_named(words.VALUE) or any(marked)
    is_sample |= "lower" in roles.parts or holds_classes(value)
    name = words.QUANTITY if flag and flags.tells_survivors(flag) else words.COUNT
    is_plain = counts[0].is_named(name) and "(" not in counts[0].name  # unlike `Frequency (Hz)`
    if len(counts) > 1 or not (is_plain and is_sample):
        raise AuditError(
            f"column {counts[0]} may say how often each value occurs; if so, "
            f"pass --count {counts[0]}; if not, pass --ignore {counts[0]}"
        )
    roles.take(count=counts[0])
