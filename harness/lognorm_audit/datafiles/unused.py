"""A column that is not used must be shown not to matter."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lognorm_audit.datafiles import flags, roles, units, words
from lognorm_audit.datafiles.cells import BETWEEN, EXACT, LEFT, RIGHT, listing, quote
from lognorm_audit.datafiles.column import Coded, Column, Floats, Ints, Mask
from lognorm_audit.datafiles.evidence import SURE, Pile, Profile
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers, parse
from lognorm_audit.support.errors import AuditError


@dataclass
class Audit:
    """Each check asks of one column whether it could change the reading."""

    roles: roles.Roles
    data: Numbers
    counts: Floats
    profile: Profile
    reading: Reading

    def run(self) -> None:
        """The strongest evidence comes first, and words later, as that gives the best hint."""
        numeric = {c: parsed for c in self.roles.unused if (parsed := self._numbers(c))}
        for column, numbers in numeric.items():
            self._as_original(column, numbers)
        floors = {c: numbers for c, numbers in numeric.items() if self._on_floor(c, numbers).any()}
        layout = self.reading.layout
        own = [c for c in self.roles.unused if not roles.is_foreign(c, self.roles, layout)]
        coded = {column: _codes(column) for column in own if column not in floors}
        # Values on a floor are piled, so a flag of them must mark just those rows.
        on_floor = [self._on_floor(column, numbers) for column, numbers in floors.items()]
        self._by_piles({c: coded[c] for c in coded if all(_marks(coded[c], on) for on in on_floor)})
        for column, numbers in floors.items():
            self._as_limits(column, numbers)
        checks = (self._by_words, self._by_look, self._by_extremes, self._by_empty_rows)
        for check in (*checks, self._as_counts, self._as_classes, self._as_mixture):
            for column, codes in coded.items():
                check(column, codes)
        pairs = [column for column in own if len(column.distinct) == 2]
        if pairs and not (self.data.sides.any() or self.reading.warnings or layout.flag):
            self.reading.notes.append(
                f"The values do not suggest that the two codes of {listing(pairs)} mark censoring; "
                "if they do, name the column with --flag."
            )

    def _doubt(self, column: Column, finding: str, way_out: str, stops: object) -> None:
        """One warning about a column is enough."""
        start = f"column {column} "
        if stops or not any(warning.startswith(start) for warning in self.reading.warnings):
            message = f"{start}{finding}; {way_out}; if not, pass --ignore {column}"
            self.reading.doubt(message, stops)

    def _may_be_flag(self, column: Column, why: str, piles: dict[str, Pile], stops: object) -> None:
        way_out = flags.advice(column, piles)
        if "flag" in self.roles.parts and self.data.sides.any():
            way_out = f"merge it into the flag {self.roles.parts['flag']}, as only one is read"
        self._doubt(
            column, f"may say which values are censored: {why}", f"if it does, {way_out}", stops
        )

    def _numbers(self, column: Column) -> Numbers | None:
        if column.is_numeric and not roles.is_label(column):
            with suppress(AuditError):  # another column's faults do no harm
                return parse(column, self.reading.without_options())
        return None

    def _as_original(self, column: Column, other: Numbers) -> None:
        """The values may be a copy of it, with a number in place of each nondetect."""
        data, main = self.data, self.roles.main
        is_marked = other.sides != EXACT
        for cell, rows in other.others.items():
            is_marked |= rows & bool(words.NO_LIMIT.fullmatch(cell))
        is_lost, both = is_marked & (data.sides == EXACT), data.exact & other.exact
        way_out = f"if they are the same results, pass --value {column}"
        if not other.exact.any():
            way_out = f"if it holds the limits of nondetects, pass --limit {column}"
        if is_lost.any() and _is_copy(data, other, both, is_lost):
            finding = f"has a censored value in row {column.rows[is_lost][0]}, and {main} has not"
            self._doubt(column, finding, way_out, stops=True)
        is_half, is_same = data.high == other.high / 2, data.high == other.high
        if is_half.any() and is_same.sum() > 3 and (is_half | is_same)[data.filled].all():
            finding = f"is like {main}, but has twice as much in row {column.rows[is_half][0]}"
            self._doubt(column, finding, way_out, stops=True)

    def _on_floor(self, column: Column, other: Numbers) -> Mask:
        """The rows whose value is this column's number, or half of it, if all others exceed it."""
        data, both = self.data, self.data.exact & other.exact
        on_it = both & ((data.high == other.high) | (data.high == other.high / 2))
        is_floor = (on_it | (data.high > other.high))[both].all()
        is_open = not data.sides.any() and not column.is_named(words.NO_LIMITS)
        is_some = on_it.sum() < 0.9 * data.exact.sum()  # or it is a copy
        return np.asarray(on_it & bool(is_floor and is_open and is_some))

    def _as_limits(self, column: Column, other: Numbers) -> None:
        on_it, limits = self._on_floor(column, other), other.high[other.exact]
        finding = f"is a floor on which values lie, as in row {column.rows[on_it][0]}"
        way_out = f"if it holds their detection limits, pass --limit {column}"
        stops = on_it.sum() > 2 and len(np.unique(limits)) < len(limits) / 3
        self._doubt(column, finding, way_out, stops)

    def _by_piles(self, coded: dict[Column, Coded]) -> None:
        piles = {column: self._piles(column, codes) for column, codes in coded.items()}
        least = {column: min(found.values()).chance for column, found in piles.items() if found}
        for column in sorted(least, key=least.__getitem__):
            found, spelt = piles[column], flags.spellings(column)
            why = (
                f"the rows with {listing([spelt.get(c, c) for c in found])} are piled as limits are"
            )
            stops = any(chance < (SURE if side else SURE**2) for chance, side in found.values())
            self._may_be_flag(column, why, found, stops)

    def _piles(self, column: Column, coded: Coded) -> dict[str, Pile]:
        groups, codes = self.profile.groups, coded[1][self.profile.rows]
        names_groups = len(np.unique(groups * len(coded[0]) + codes)) == len(np.unique(groups))
        if names_groups or (column.is_named(words.FOLLOWS_VALUE) and column.is_numeric):
            return {}
        return flags.piles(coded, self.profile, self.data.exact)

    def _by_extremes(self, column: Column, coded: Coded) -> None:
        """A few rows make no pile, but a rare code that only the extreme ones have is suspect."""
        codes, exact = coded[1][self.profile.rows], self.data.exact[self.profile.rows]
        sizes = np.bincount(codes[exact], minlength=len(coded[0]))
        if len(sizes) > 2 or (sizes > 3).sum() != 1 or len(codes) < 10 or self.data.sides.any():
            return
        rest = self.profile.values[exact & (sizes[codes] > 3)]
        for code in np.flatnonzero((sizes > 0) & (sizes <= 3)):
            own, name = self.profile.values[exact & (codes == code)], coded[0][code]
            if side := LEFT if own.max() < rest.min() else RIGHT * (own.min() > rest.max()):
                why = f"only the most extreme values have {quote(name)}"
                self._may_be_flag(column, why, {name: Pile(1, side)}, stops=False)

    def _by_words(self, column: Column, coded: Coded) -> None:
        """Words about censoring are harmless only on rows that are read as censored."""
        data, layout, flag = self.data, self.reading.layout, self.roles.parts.get("flag")
        if flag and roles.may_be_foreign(column, self.roles, layout):
            return
        if column.is_named(words.IS_LEFT) or column.is_named(words.IS_RIGHT):
            is_new = column.where(lambda cell: flags.code_of(cell) in words.YES) & data.exact
            column.refuse(is_new, "is a second flag; merge the two into one with < and >")
        is_state = len(coded[0]) > 3 and all(len(code) == 2 for code in coded[0])  # ND is one
        if is_state or column.is_numeric or column.is_named(words.ABOUT_LIMITS):
            return
        is_new = column.where(flags.says_censored)
        if flag is None:
            is_new |= column.where(words.FATE.search)
        elif (data.sides == LEFT).any():  # a detection below the reporting limit is still one
            is_new &= flag.where(lambda cell: flags.code_of(cell) in words.BLANK)
        if (is_new := is_new & (data.sides == EXACT)).any():
            why = f"row {column.rows[is_new][0]} has {quote(str(column.cells[is_new.argmax()]))}"
            self._may_be_flag(column, why, {}, stops=layout.flag is None)

    def _by_look(self, column: Column, coded: Coded) -> None:
        """Survivors may lie anywhere, so values cannot clear what looks like a flag of times."""
        data, main, codes = self.data, self.roles.main, coded[1]
        if self.reading.layout.flag or not flags.is_proposed(column):
            return
        if data.sides.any() and _marks(coded, data.sides != EXACT):
            return  # it only repeats what is known
        is_time = words.all_words(main.name) & words.TIME
        if is_time or not self._hides_no_nondetects(column, codes[self.profile.rows]):
            why = f"it holds {listing([*map(quote, column.distinct[:6])])}"
            self._may_be_flag(column, why, {}, stops=True)

    def _hides_no_nondetects(self, column: Column, codes: Ints) -> bool:
        """They are marked elsewhere, or else the codes are spread evenly over concentrations."""
        if (self.data.sides == LEFT).any() and "value" in self.roles.parts:
            return True
        if column.is_named(words.PERHAPS_FLAG) and set(map(len, column.distinct)) == {2}:
            return True  # a `state` such as MN
        name, unit = units.name_and_unit(self.roles, self.data)
        is_named = self.roles.main.is_named(words.CONCENTRATION) or words.SUBSTANCE.fullmatch(name)
        one = codes == codes[0]
        is_even = 3 < one.sum() < len(one) - 3 and self.profile.lean(one, ~one).chance > 0.01
        return bool(is_even and (is_named or "/" in unit))

    def _by_empty_rows(self, column: Column, coded: Coded) -> None:
        """Many exports leave the value of a nondetect empty, and say so in another column."""
        filled, codes = self.data.filled, coded[1]
        if filled.all() or not _marks(coded, ~filled):
            return
        cells = {str(column.cells[i]) for i in np.flatnonzero(~filled)[:100]}
        is_code = len(np.unique(codes[filled])) < 4 and filled.sum() > 3
        if is_code and all(cell and not words.NO_SAMPLE.fullmatch(cell) for cell in cells):
            finding = f"has {quote(min(cells))} only where the value is empty and left out"
            way_out = (
                "if these are nondetects, name their limit with --limit, or write them like <1"
            )
            self._doubt(column, finding, way_out, stops=False)

    def _as_counts(self, column: Column, _: Coded) -> None:
        """A table of frequencies lists its classes in order, or its values in equal steps."""
        data, main = self.data, self.roles.main
        if "count" in self.roles.parts or roles.is_label(column) or len(data.high) > 1000:
            return
        is_class, steps = data.sides == BETWEEN, np.diff(data.high[data.exact])
        if has_classes := is_class.sum() > max(1, data.exact.sum()):
            gaps = data.low[is_class][1:] - data.high[is_class][:-1]
            is_table = (gaps == 0).mean() > 0.7 or (gaps >= 0).all()
        else:
            is_table = len(steps) > 3 and steps[0] > 0 and np.allclose(steps, steps[0], 1e-6, 0)
        if (data.sides == RIGHT).any() and "value" in self.roles.parts:  # mostly one to a row
            is_table |= column.where("1".__eq__).mean() > 0.5 and len(column.distinct) > 2
        if is_table and roles.is_whole(column) and not roles.counts_rows(column):
            finding = f"may say how often each value of {main} occurs"
            self._doubt(column, finding, f"if it does, pass --count {column}", has_classes)

    def _as_classes(self, column: Column, _: Coded) -> None:
        """What was taken for the values may only count the classes in this column."""
        main, size = self.roles.main, len(column.rows)
        is_measured = main.is_named(words.RESULT) or words.unit_in_name(main.name)
        if (
            is_measured
            or column.is_named(words.STRATUM)
            or size > min(1000, 4 * len(column.distinct))
        ):
            return
        are_shares = np.isclose(np.nansum(self.data.high), (1, 100), 0.01).any()
        if roles.lists_classes(column) and (roles.is_whole(main) or are_shares):
            way_out = f"if column {main} counts them, pass --value {column} --count {main}"
            stops = len(column.distinct) == size and not self.reading.layout.value
            self._doubt(column, "lists classes", way_out, stops)

    def _as_mixture(self, column: Column, coded: Coded) -> None:
        known, rows = flags.codes_of(column) - words.BLANK, self.profile.rows
        is_qualifier = bool(known) and (known <= flags.KNOWN or bool(known & flags.CENSORED))
        if column.is_named(words.FOLLOWS_VALUE) or (is_qualifier and self.data.sides.any()):
            return
        codes, sides = coded[1][rows], self.data.sides[rows]
        if len(np.unique(4 * codes + sides)) == len(np.unique(codes)) == len(np.unique(sides)):
            return  # it has one code for each kind of censoring
        # A remark on the censored rows does set them apart, but tells nothing new.
        is_censored = np.abs(sides) == 1
        is_remark = ~np.isin(codes, codes[~is_censored])
        is_remark &= "" in coded[0] or np.array_equal(is_remark, is_censored)
        substances = {words.fold(c) for c in column.distinct[:500] if words.SUBSTANCE.fullmatch(c)}
        main = self.roles.main.name  # if that says what was measured, these are materials
        is_said = words.SUBSTANCE.fullmatch(main) or words.all_words(main) & words.TIME
        names_analytes = len(substances) >= max(2, len(coded[0]) / 2) and not is_said
        way_out = f"if they are to be fitted apart, pass --by {column}"
        if self.profile.is_mixture(codes, self.counts[rows] * ~is_remark):
            finding = "splits the values into groups that are not one population"
            if len(coded[0]) == 2 and not sides.any():
                finding += " (or one of its codes marks censored values, and it is the --flag)"
            stops = names_analytes or column.is_named(words.PERHAPS_ANALYTE)
            self._doubt(column, finding, way_out, stops)
        elif names_analytes and not self.roles.by:
            finding = f"seems to mix {listing([*map(quote, sorted(substances))])}"
            self._doubt(column, finding, way_out, stops=False)


def _codes(column: Column) -> Coded:
    """Of free text and measurements, only whether a cell is filled can be a code."""
    if len(column.distinct) > min(500, max(3, len(column.rows) / 2 + 1)):
        return ["", "a filled cell"], column.where(bool).astype(np.int64)
    return flags.recoded(column)


def _marks(coded: Coded, rows: Mask) -> bool:
    return not np.isin(coded[1][rows], coded[1][~rows]).any()


def _is_copy(data: Numbers, other: Numbers, both: Mask, is_lost: Mask) -> bool:
    """Whether two columns agree where both are exact, or else where only one is censored."""
    pairs = both if both.any() else is_lost & data.filled & other.filled
    ratios = (data.high / other.high)[pairs & (other.high != 0)]
    if len(ratios) > 2:  # in another unit, a copy is in proportion to the original
        return bool(np.isclose(ratios, np.median(ratios), 0.02, 0).mean() > 0.9)
    if both.any():
        return bool((ratios == 1).all())
    return bool(np.isin(ratios, (0, 0.5, 1)).all() and (len(ratios) or not other.exact.any()))
