"""What a flag or qualifier column says about censoring."""

import re
from functools import lru_cache

import numpy as np

from lognorm_audit.datafiles import words
from lognorm_audit.datafiles.cells import BETWEEN, EXACT, LEFT, RIGHT, listing, quote
from lognorm_audit.datafiles.column import Coded, Column, Ints, Mask
from lognorm_audit.datafiles.evidence import Pile, Profile
from lognorm_audit.datafiles.layout import Layout, Reading
from lognorm_audit.datafiles.numbers import Numbers
from lognorm_audit.support.errors import AuditError

UNSAID = 9  # the side of a blank flag that has no known meaning
HOW_TO_TELL = (
    "--left-if CODE (the true value is below the number), --right-if CODE (above it) or "
    "--exact-if CODE"
)
CENSORED = words.LEFT | words.RIGHT | words.INTERVAL
KNOWN = CENSORED | words.DETECTED | words.UNREMARKED
_TELLING = CENSORED | words.DETECTED | words.YES | words.NO
_MOST_CODES, _FEW_CODES = 30, 6
_OPTIONS = {LEFT: "left_if", RIGHT: "right_if", EXACT: "exact_if"}
_NAMES = ("exact", "right-censored", "interval-censored", "left-censored")  # by side
Meanings = dict[str, int]


@lru_cache(maxsize=20_000)
def code_of(cell: str) -> str:
    """`Non-Detect` is `non detect`, `1.0` is `1`, and `'<'` is `<`."""
    code = re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", words.fold(cell.strip("'\"`‘’“” ")))
    return re.sub(r"(?<=\d)([.,]0*)?(e[+-]?0+)?$", "", code.replace("≦", "≤").replace("≧", "≥"))


def codes_of(column: Column) -> set[str]:
    """Empty for a column of too many different cells to be a flag."""
    return set(map(code_of, column.distinct)) if column.has_at_most(_MOST_CODES) else set()


def recoded(column: Column) -> Coded:
    """With the spellings of one code put together."""
    codes, indices = np.unique([code_of(cell) for cell in column.distinct], return_inverse=True)
    return codes.tolist(), indices[column.coded[1]]


def _is_small(codes: set[str]) -> bool:
    return bool(codes) and all(re.fullmatch(r"-?[0-3]|\D*", code) for code in codes)


def is_named(column: Column) -> bool:
    """Whether its name suggests a flag. Most such names need cells that bear them out."""
    if column.is_named(words.FLAG):
        return True
    if not column.is_named(words.PERHAPS_FLAG):
        return False
    codes = codes_of(column)
    if column.is_named(words.CAUSE):  # every unit that has one failed
        return bool(codes & (words.BLANK | {"0"})) or any(map(says_censored, codes))
    if column.is_numeric:
        return _is_small(codes)
    is_pair = len(codes) == 2 and set(map(len, codes)) != {2}  # unlike the states MN and WI
    return is_pair or (len(codes) < _FEW_CODES and bool(codes & (_TELLING - words.BLANK)))


def is_coded(column: Column, layout: Layout) -> bool:
    """Whether a column's numbers are codes, going by its name or by the options."""
    codes = codes_of(column)
    is_told = bool(layout.codes) and codes - {""} <= words.YES | words.NO
    is_told &= bool(codes & words.NO) or len(column.rows) > 2
    return _is_small(codes) and (is_named(column) or is_told)


def tells_survivors(column: Column) -> bool:
    codes = codes_of(column) - words.BLANK
    return bool(codes) and (codes <= {"f", "s"} or codes <= words.RIGHT | words.DETECTED)


def says_censored(cell: str) -> bool:
    return code_of(cell) in CENSORED or bool(words.CENSORING_REMARK.search(cell))


def is_proposed(column: Column) -> bool:
    """Whether its name or the look of its codes suggests a flag."""
    every = codes_of(column)
    codes = every - words.BLANK
    is_short = all(re.fullmatch(r"1|\D{1,2}", code) for code in codes)
    marks_some_rows = codes < every and (is_short or set(column.distinct) <= {"", "²", "³"})
    is_code_set = any(codes <= family for family in words.CODE_SETS) and len(every) > 1
    if column.is_named(words.LIMIT) and not codes & words.NO:
        return False
    return is_named(column) or bool(
        codes and (marks_some_rows or is_code_set or codes & words.DETECTED)
    )


def merit(column: Column, layout: Layout) -> tuple[bool, ...]:
    """How plainly it is the flag, best reason first. With no reason it is not taken."""
    codes, named = codes_of(column), is_named(column)
    is_yes_or_no = bool(codes - {""}) and codes - {""} <= words.YES | words.NO
    if not column.head or (column.is_named(words.LIMIT) and not is_yes_or_no):
        return ()
    # A 1 may as well be the number of a batch.
    may_be_told = named or not column.is_numeric or (is_yes_or_no and bool(codes & words.NO))
    is_told = may_be_told and bool(codes & set(map(code_of, layout.codes)) - {""})
    asks = any(map(column.is_named, (words.IS_LEFT, words.IS_RIGHT, words.IS_DETECTED)))
    is_clear = (asks and is_yes_or_no) or _explains_itself(column, codes)
    return is_told, is_clear, named and bool(codes & CENSORED), named, column.is_named(words.FLAG)


def _explains_itself(column: Column, codes: set[str]) -> bool:
    said = codes - words.BLANK
    if said == {"f", "s"} or (said == {"f"} and column.is_named(words.PERHAPS_FLAG)):
        return True
    if codes & words.DOUBTFUL and not codes & (words.DETECTED | words.INTERVAL):
        return False  # the side of a car
    if all(words.NO_LIMIT.fullmatch(code) and (len(code) > 2 or code == "nd") for code in said):
        # Under another name, it could be an analyte that is never detected.
        return bool(said) and said <= KNOWN and column.is_named(words.REMARKS)
    return (codes <= KNOWN and bool(codes - words.UNREMARKED)) or ("<" in codes and len(codes) < 6)


def piles(coded: Coded, profile: Profile, exact: Mask) -> dict[str, Pile]:
    """The codes whose values, though read as exact, repeat as limits do."""
    codes, exact = coded[1][profile.rows], exact[profile.rows]
    present = np.unique(codes[exact])
    found = {
        coded[0][code]: profile.pile(exact & (codes == code), exact & (codes != code), len(present))
        for code in (present if len(present) <= _FEW_CODES else [])
    }
    return {code: pile for code, pile in found.items() if pile}


def spellings(column: Column) -> dict[str, str]:
    return {code_of(cell): quote(cell) for cell in column.distinct}


def advice(column: Column, found: dict[str, int]) -> str:
    """The options that take a column for the flag, as far as the evidence shows them."""
    spelt = spellings(column)
    if not found or not all(found.values()) or found.keys() - spelt.keys():
        return f"name it with --flag {column} and its codes with {HOW_TO_TELL}"
    told = (f"--{_OPTIONS[side].replace('_', '-')} {spelt[code]}" for code, side in found.items())
    return f"pass --flag {column} {' '.join(told)}"


def sides(flag: Column, value: Column, data: Numbers, reading: Reading) -> Ints:
    """Each row's side by its flag. `data` has the sides that are written in the values."""
    names, codes = coded = recoded(flag)
    present, told = set(names), _from_options(reading.layout)
    meanings = _from_words(present) | _from_name(flag, value, present)
    if present - {""} - meanings.keys():
        meanings |= _from_marks(coded, data)
    for code, name in enumerate(names if told else []):
        if name not in meanings and (data.sides[codes == code] == BETWEEN).all():
            told.setdefault(name, BETWEEN)
    meanings = _completed(meanings, told, present)
    said = np.array([meanings.get(name, UNSAID) for name in names])[codes]

    profile = Profile(data.high)
    suspects = {c: s for c, s in _like_limits(coded, said, data, profile).items() if c not in told}
    unknown = present - meanings.keys() - words.BLANK
    unknown |= {code for code, side in suspects.items() if side == LEFT}
    if unknown:
        way_out = f"specify that with {HOW_TO_TELL}"
        if any(code.isdecimal() and code not in "01" for code in unknown):
            way_out += "; a code for intervals needs --lower and --upper; counts of units need "
            way_out += "--count, --left-count or --right-count; use --ignore only for a label"
        elif not reading.layout.flag:
            way_out += f", or --ignore {flag}"
        if suspects:
            way_out = f"some values look like limits, and if they are, {advice(flag, suspects)}"
        raise AuditError(
            f"column {flag} holds {listing([*map(quote, sorted(unknown))])}, which does not say "
            f"whether a value is censored or on which side; {way_out}"
        )
    exact, censored = (said == EXACT)[profile.rows], (np.abs(said) == 1)[profile.rows]
    if (pile := profile.pile(exact, censored)) and pile.side and not profile.pile(censored, exact):
        reading.doubt(
            f"by column {flag}, the exact values are tied, as values at a censoring limit would "
            "be, and the censored ones are not; check that its codes are not swapped"
        )
    known = sorted(present & meanings.keys())
    listed = [f"{quote(c) if c else 'an empty cell'} is {_NAMES[meanings[c]]}" for c in known]
    reading.notes.append(f"In column {flag}, {', '.join(listed)}.")
    for side, option in _OPTIONS.items():
        reading.decided[option] = [code for code in known if meanings[code] == side]
    return np.asarray(said)


def _like_limits(coded: Coded, said: Ints, data: Numbers, profile: Profile) -> dict[str, int]:
    """The codes that are not read as censored, although their values speak for it."""
    exact, limits = data.exact & np.isin(said, (EXACT, UNSAID)), data.high[said == LEFT]
    found = {code: pile.side for code, pile in piles(coded, profile, exact).items() if pile.is_sure}
    # D is detected or diluted in some countries, and below the detection limit in others.
    if "d" in coded[0] and len(limits):
        mine = exact & (coded[1] == coded[0].index("d"))
        if mine.any() and (exact & ~mine).any() and data.high[mine].max() <= limits.max():
            found["d"] = LEFT
    return found


def _from_words(codes: set[str]) -> Meanings:
    known = dict.fromkeys(words.DETECTED | words.UNREMARKED, EXACT)
    for side, listed in ((LEFT, words.LEFT), (RIGHT, words.RIGHT), (BETWEEN, words.INTERVAL)):
        known |= dict.fromkeys(listed, side)
    if codes & words.LEFT:
        known |= dict.fromkeys(words.BESIDE_NONDETECTS, EXACT)
    if codes - words.BLANK in ({"f", "s"}, {"f"}):  # failed and suspended
        known |= {"f": EXACT, "s": RIGHT}
    return known


def _from_name(flag: Column, value: Column, codes: set[str]) -> Meanings:
    """Yes and no, under a name that asks a plain question."""
    no = dict.fromkeys(words.NO, EXACT)
    for side, name in ((LEFT, words.IS_LEFT), (RIGHT, words.IS_RIGHT)):
        if flag.is_named(name):
            return dict.fromkeys(words.YES, side) | no
    # Beside a time, what was detected may be a crack, and then the sides are the other way round.
    if flag.is_named(words.IS_DETECTED) and not words.is_time(value.name):
        return dict.fromkeys(words.YES, EXACT) | dict.fromkeys(words.NO, LEFT)
    return no if words.plain_name(flag.name) == "censored" and codes <= words.NO else {}


def _from_marks(coded: Coded, data: Numbers) -> Meanings:
    """Codes that only repeat what the values show, with one code for each kind of value."""
    kinds = {side: np.unique(coded[1][data.sides == side]) for side in np.unique(data.sides)}
    found = {coded[0][codes[0]]: int(side) for side, codes in kinds.items() if len(codes) == 1}
    return found if len(found) == len(kinds) > 1 else {}


def _from_options(layout: Layout) -> Meanings:
    told: Meanings = {}
    for side, option in _OPTIONS.items():
        for code in map(code_of, getattr(layout, option)):
            if told.setdefault(code, side) != side:
                raise AuditError(f"the code {code!r} is given two meanings")
    return told


def _completed(known: Meanings, told: Meanings, codes: set[str]) -> Meanings:
    """Naming the censored codes settles the one that is left, even if none of them occurs."""
    meanings, blanks = known | told, words.BLANK - told.keys()
    are_qualifiers = codes & words.LEFT and not codes & words.DETECTED
    used = codes if len(codes) == 2 or codes & words.LEFT else codes - blanks
    censored = {code for code in used if told.get(code)}
    if len(left := used - censored) == 1 and any(told.values()) and (censored or len(codes) == 1):
        plainly_censored = frozenset() if used == {"c", "u"} else CENSORED  # u: uncensored
        meanings |= dict.fromkeys(left - plainly_censored, EXACT)
    # Where exact values are marked as such, an unmarked row may well be censored.
    marks_exact = [code for code in codes - words.UNREMARKED if meanings.get(code) == EXACT]
    if marks_exact and not are_qualifiers:
        return {code: side for code, side in meanings.items() if code not in blanks}
    return meanings
