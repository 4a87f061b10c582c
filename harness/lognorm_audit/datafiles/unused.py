"""A column that is not used must be shown not to matter."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lognorm_audit.datafiles import counts, flags, units, words
from lognorm_audit.datafiles.cells import EXACT, LEFT, listing, quote
from lognorm_audit.datafiles.column import Coded, Column, Mask
from lognorm_audit.datafiles.evidence import Pile, Profile
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers, parse
from lognorm_audit.datafiles.roles import Roles
from lognorm_audit.support.errors import AuditError

_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|(19|20)\d\d\b")
_MOST_LEVELS = 12  # different numbers in a column that is taken for codes


@dataclass
class Audit:
    """Each check asks of one column whether it could change the reading."""

    roles: Roles
    data: Numbers
    profile: Profile
    reading: Reading

    def run(self) -> None:
        """The strongest evidence comes first, and words later, as that gives the best hint."""
        roles, flag = self.roles, self.roles.parts.get("flag")
        self.neighbours = roles.neighbours(self.reading.layout)
        foreign = self.neighbours.foreign([*roles.unused, *filter(None, [flag])])
        numeric = {c: parsed for c in roles.unused if (parsed := self._numbers(c))}
        coded = {
            column: codes
            for column in roles.unused
            if column not in foreign and (codes := self._codes(column, numeric.get(column)))
        }
        own = [c for c in coded if not (flag and self.neighbours.may_be_foreign(c))]
        for check in (self._as_original, self._as_other_end, self._as_limits):
            for column, numbers in numeric.items():
                check(column, numbers)
        piles = {c: p for c in own if (p := flags.piles(coded[c], self.profile, self.data.exact))}
        # Other columns share a flag's ties by chance, so only the clearest is named.
        for column in sorted(piles, key=lambda column: min(piles[column].values())):
            if self._as_pile(column, piles[column]):
                break
        counts.check_unused(numeric, roles, self.data, self.profile.numbered)
        for column in own:
            self._by_words(column)
            self._by_look(column, coded[column])
            self._by_extremes(column, coded[column])
        for column, codes in coded.items():
            self._by_empty_rows(column, codes)
            self._as_classes(column)
            self._as_mixture(column, codes)
        pairs = [column for column in own if len(column.distinct) == 2]
        if pairs and not (
            self.data.sides.any() or self.reading.warnings or self.reading.layout.flag
        ):
            self.reading.notes.append(
                f"The values do not suggest that the two codes of {listing(pairs)} mark censoring; "
                "if they do, name the column with --flag."
            )

    def _doubt(self, column: Column, finding: str, way_out: str, stops: object = True) -> None:
        """One warning about a column is enough."""
        start = f"column {column} "
        if stops or not any(warning.startswith(start) for warning in self.reading.warnings):
            message = f"{start}{finding}; {way_out}; if not, pass --ignore {column}"
            self.reading.doubt(message, stops)

    def _may_be_flag(
        self, column: Column, why: str, piles: dict[str, int], stops: bool = True
    ) -> None:
        way_out = flags.advice(column, piles)
        if "flag" in self.roles.parts and self.data.sides.any():
            way_out = f"merge it into the flag {self.roles.parts['flag']}, as only one is read"
        elif self.neighbours.may_be_foreign(column) and not piles:
            way_out = f"name the flag of {self.roles.main} with --flag"
        finding = f"may say which values are censored: {why}"
        self._doubt(column, finding, f"if it does, {way_out}", stops)

    def _numbers(self, column: Column) -> Numbers | None:
        if column.is_numeric and not column.is_label:
            with suppress(AuditError):  # another column's faults do no harm
                return parse(column, self.reading.without_options())
        return None

    def _codes(self, column: Column, numbers: Numbers | None) -> Coded | None:
        """None for measurements. Of free text, only whether a cell is filled can be a code."""
        if numbers and not numbers.others:
            levels, both = np.unique(numbers.high[numbers.filled]), numbers.exact & self.data.exact
            ordered = numbers.high[both][np.argsort(self.data.high[both])]
            steps = np.diff(ordered)  # of one sign in a copy, however it is rounded or converted
            is_copy = len(levels) > 2 and ((steps >= 0).all() or (steps <= 0).all())
            if len(levels) > _MOST_LEVELS or is_copy:
                return None
        if len(column.distinct) > min(500, max(3, len(column.rows) / 2 + 1)):
            return ["", "a filled cell"], column.where(bool).astype(np.int64)
        return flags.recoded(column)

    def _as_original(self, column: Column, other: Numbers) -> None:
        """The values may be a copy of it, with a number in place of each nondetect."""
        data, main = self.data, self.roles.main
        is_marked = other.sides != EXACT
        for cell, rows in other.others.items():
            is_marked |= rows & bool(words.NO_LIMIT.fullmatch(cell))
        is_lost = is_marked & (data.sides == EXACT)
        way_out = f"if they are the same results, pass --value {column}"
        if not other.exact.any():
            way_out = f"if it holds the limits of nondetects, pass --limit {column}"
        if is_lost.any() and _is_copy(data, other, is_lost):
            finding = f"has a censored value in row {column.rows[is_lost][0]}, and {main} has not"
            self._doubt(column, finding, way_out)
        is_half, is_same = data.high == other.high / 2, data.high == other.high
        if is_half.any() and is_same.sum() > 3 and (is_half | is_same)[data.filled].all():
            finding = f"is like {main}, but has twice as much in row {column.rows[is_half][0]}"
            self._doubt(column, finding, way_out)

    def _as_other_end(self, column: Column, other: Numbers) -> None:
        """A second number that only censored rows have, or that is named as an end."""
        data = self.data
        rows = (np.abs(data.sides) == 1) & other.exact & (other.high != data.high)
        is_only_theirs = data.exact.any() and not (other.filled & data.exact).any()
        if not rows.any() or "lower" in self.roles.parts or column.is_named(words.LIMIT):
            return
        if not (is_only_theirs or column.is_named(words.OTHER_END)) or flags.is_proposed(column):
            return
        finding = f"gives a second number for the censored value in row {column.rows[rows][0]}"
        if (np.sign(other.high - data.high) == data.sides)[rows].all():
            way_out = f"if the true value lies between the two, pass --other-end {column}"
            self._doubt(column, finding, way_out)
        elif (data.sides[rows] == LEFT).all() and self.reading.layout.limit is None:
            self._doubt(column, finding, f"if it is the detection limit, pass --limit {column}")

    def _as_limits(self, column: Column, other: Numbers) -> None:
        """Some values are this column's number, or half of it, and all the others exceed it."""
        data, both = self.data, self.data.exact & other.exact
        on_it = both & ((data.high == other.high) | (data.high == other.high / 2))
        if data.sides.any() or not 1 < on_it.sum() < 0.9 * both.sum():
            return
        is_floor = (on_it | (data.high > other.high))[both].all()
        if is_floor and not (column.is_named(words.NO_LIMITS) or flags.is_proposed(column)):
            finding = f"looks like detection limits: {on_it.sum()} values equal it or its half"
            way_out = f"if they are nondetects, pass --limit {column}"
            self._doubt(column, f"{finding}, and the others exceed it", way_out, on_it.sum() > 2)

    def _as_pile(self, column: Column, found: dict[str, Pile]) -> bool:
        groups, codes = self.profile.groups, column.coded[1][self.profile.rows]
        names_groups = len(np.unique(groups + 1j * codes)) == len(np.unique(groups))
        if names_groups or (column.is_named(words.FOLLOWS_VALUE) and column.is_numeric):
            return False
        # Where a side is marked already, a second flag for it is unlikely.
        is_new = [not (pile.side and pile.side in self.data.sides) for pile in found.values()]
        stops = any(new and pile.is_sure for new, pile in zip(is_new, found.values(), strict=True))
        spelt = flags.spellings(column)
        cells = listing([spelt.get(code, code) for code in found])
        why = f"the rows with {cells} are tied at a few values, as censored values would be"
        self._may_be_flag(column, why, {code: pile.side for code, pile in found.items()}, stops)
        return True

    def _by_extremes(self, column: Column, coded: Coded) -> None:
        """A few rows show no ties, but a rare code that marks extreme or round ones is suspect."""
        codes = coded[1][self.profile.rows]
        rare = codes == np.bincount(codes, minlength=2).argmin()
        if len(coded[0]) != 2 or not 0 < rare.sum() < 5 < (~rare).sum() or self.data.sides.any():
            return
        side, name = self.profile.extreme(rare, ~rare), coded[0][codes[rare][0]]
        if side or self.profile.are_round(rare, ~rare):
            why = f"only {'the most extreme' if side else 'round'} values have {quote(name)}"
            self._may_be_flag(column, why, {name: side}, stops=False)

    def _by_words(self, column: Column) -> None:
        """Words about censoring are harmless only on rows that are read as censored."""
        data, flag = self.data, self.roles.parts.get("flag")
        if column.is_named(words.IS_LEFT) or column.is_named(words.IS_RIGHT):
            is_new = column.where(lambda cell: flags.code_of(cell) in words.YES) & data.exact
            column.refuse(is_new, "is a second flag; merge the two into one with < and >")
        cells = column.forms[0]
        is_state = len(cells) > 3 and all(len(cell) == 2 for cell in cells)  # ND is one
        if is_state or column.is_numeric or column.is_named(words.ABOUT_LIMITS):
            return
        is_new = column.where(flags.says_censored)
        if flag is None:
            fates = column.where(words.FATE.search)
            is_new |= fates & (not fates.all())
        elif (data.sides == LEFT).any():  # a detection below the reporting limit is still one
            is_new &= flag.where(lambda cell: flags.code_of(cell) in words.BLANK)
        if (is_new := is_new & (data.sides == EXACT)).any():
            why = f"row {column.rows[is_new][0]} has {quote(str(column.cells[is_new.argmax()]))}"
            self._may_be_flag(column, why, {}, stops=self.reading.layout.flag is None)

    def _by_look(self, column: Column, coded: Coded) -> None:
        """Survivors may lie anywhere, so values cannot clear what looks like a flag of times."""
        data, profile = self.data, self.profile
        is_repeat = data.sides.any() and _marks(coded, data.sides != EXACT)
        if column.is_chosen or is_repeat or not flags.is_proposed(column):
            return
        is_second = column.is_named(words.CENSORING) and len(coded[0]) > 1
        is_settled = self.reading.layout.flag or LEFT in data.sides
        if not is_second and (is_settled or (data.sides.any() and not flags.is_named(column))):
            return  # censoring is marked elsewhere
        codes = coded[1][profile.rows]
        if units.is_concentration(self.roles, data) and not flags.is_named(column):
            own = [profile.values[codes == code] for code in np.unique(codes)]
            is_spread = all(len(x) > 3 and len(np.unique(x)) > 0.7 * len(x) for x in own)
            if is_spread and not profile.differ(codes, codes >= 0, 0.05):
                return  # nondetects would be lower than the rest, or repeat their limits
        self._may_be_flag(column, f"it holds {listing([*map(quote, column.distinct[:6])])}", {})

    def _by_empty_rows(self, column: Column, coded: Coded) -> None:
        """Many exports leave the value of a nondetect empty, and say so in another column."""
        filled = self.data.filled
        if filled.all() or not _marks(coded, ~filled):
            return
        cells = column.encode(~filled)[0]
        is_code = len(np.unique(coded[1][filled])) < 4 and filled.sum() > 3
        if is_code and all(cell and not words.NO_SAMPLE.fullmatch(cell) for cell in cells):
            finding = f"has {quote(min(cells))} only where the value is empty and left out"
            way_out = "if these are nondetects, give their limit with --limit"
            self._doubt(column, finding, way_out, stops=False)

    def _as_classes(self, column: Column) -> None:
        """What was taken for the values may only count classes, each starting where one ends."""
        main, size = self.roles.main, len(column.rows)
        is_measured = main.is_named(words.RESULT) or words.unit_in_name(main.name)
        if (
            is_measured
            or column.is_named(words.STRATUM)
            or size > min(1000, 4 * len(column.distinct))
        ):
            return
        texts = (re.sub(r"(?<=\d),(?=\d{3})", "", cell) for cell in column.distinct)
        found = [[*map(float, re.findall(r"\d+(?:\.\d+)?", text))] for text in texts]
        ends = [e for e in found if len(e) == 2 and e[0] < e[1] and not 1900 < e[0] == e[1] - 1]
        links = sum(0 <= after[0] - before[1] <= 1 for before, after in pairwise(ends))
        are_shares = np.isclose(np.nansum(self.data.high), (1, 100), 0.01).any()
        if links >= max(2, len(found) / 2 - 1) and (main.is_whole or are_shares):
            way_out = f"if column {main} counts them, pass --value {column} --count {main}"
            stops = len(found) == size and not self.reading.layout.value
            self._doubt(column, "lists classes", way_out, stops)

    def _as_mixture(self, column: Column, coded: Coded) -> None:
        """Only exact values are compared, as a remark on the others would set them apart."""
        is_qualifier = flags.is_named(column) or flags.codes_of(column) <= flags.KNOWN
        if column.is_named(words.FOLLOWS_VALUE) or (is_qualifier and self.data.sides.any()):
            return
        names = {words.fold(cell) for cell in coded[0] if words.SUBSTANCE.fullmatch(cell)}
        main = self.roles.main.name  # if that says what was measured, these are materials
        is_said = words.SUBSTANCE.fullmatch(main) or words.is_time(main)
        names_analytes = len(names) >= max(2, len(coded[0]) / 2) and not is_said
        way_out = f"if they are to be fitted separately, pass --by {column}"
        rows = self.profile.rows
        compared = self.data.exact[rows]
        is_date = column.is_named(words.DATE) or all(map(_DATE.match, filter(None, coded[0])))
        if is_date:  # detects are higher while the limits are, although nothing else has changed
            compared &= self.profile.above_limits(self.data.sides[rows] == LEFT)
        if self.profile.differ(coded[1][rows], compared, 1e-3):
            stops = names_analytes or column.is_named(words.PERHAPS_ANALYTE)
            self._doubt(column, "splits the values into groups that differ", way_out, stops)
        elif names_analytes and not self.roles.by:
            finding = f"seems to mix {listing([*map(quote, sorted(names))])}"
            self._doubt(column, finding, way_out, stops=False)


def _marks(coded: Coded, rows: Mask) -> bool:
    return not np.isin(coded[1][rows], coded[1][~rows]).any()


def _is_copy(data: Numbers, other: Numbers, is_lost: Mask) -> bool:
    """Whether two columns agree where both are exact, or else where only one is censored."""
    both = data.exact & other.exact
    pairs = both if both.any() else is_lost & data.filled & other.filled
    ratios = (data.high / other.high)[pairs & (other.high != 0)]
    if len(ratios) > 2:  # in another unit, a copy is in proportion to the original
        return bool(np.isclose(ratios, np.median(ratios), 0.02, 0).mean() > 0.9)
    if both.any():
        return bool((ratios == 1).all())
    return bool(np.isin(ratios, (0, 0.5, 1)).all() and (len(ratios) or not other.exact.any()))
