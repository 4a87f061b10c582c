"""The words that data files use. They propose a reading, and the data can overrule them.

Patterns for names match the result of `plain_name`.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


def _any(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


def _listed(words: str) -> frozenset[str]:
    return frozenset(word.strip() for word in words.split(","))


def fold(text: str) -> str:
    """Text as it is compared: whatever its case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def fold_unit(unit: str) -> str:
    """`µg/L` and `UG/L` are one unit."""
    return fold(unit).replace("μ", "u")


def units(texts: Iterable[str]) -> set[str]:
    return set(map(fold_unit, filter(UNIT.fullmatch, texts))) - BLANK


def unit_in_name(name: str) -> set[str]:
    return units(re.findall(r"[^\s_,()\[\]]+", name)[1:][-1:])


@lru_cache(maxsize=20_000)
def plain_name(name: str) -> str:
    """`Lower_Limit (mg/L)` and `lowerLimit` both become `lower limit`."""
    name = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})",
        " ",
        re.sub(r"(?<=.)[(\[].*", "", name),
    )
    # Decilitres, which would pass for a detection limit.
    return re.sub(r" (mc|[mnpuμ])?(g|mol|eq|iu)[ /]dl$", "", fold(re.sub(r"[_.:?-]", " ", name)))


def all_words(name: str) -> set[str]:
    """Those in brackets too."""
    return set(re.findall(r"[^\W_]+", f"{plain_name(name)} {fold(name)}"))


def is_time(name: str) -> bool:
    return bool(all_words(name) & _TIME)


# Column names
VALUE = _any(r"values?|results?|x|data|conc|concentration|measurements?|observations?")
RESULT = _any(rf"{VALUE.pattern}|.*\b(result|value|conc|concentration|r[eé]sultat|(mess)?wert)\b.*")
LOWER = _any(r"(lower|left|low|lo)( ?(bound|limit|end))?|lb")
UPPER = _any(r"(upper|right|high|hi)( ?(bound|limit|end))?|ub")
COUNT = _any(r"counts?|freq|frequency")
QUANTITY = _any(  # a count beside classes, or beside failures and suspensions
    r"counts?|freq|frequency|qty|quantity|anzahl|häufigkeit|effectif|occurrences"
    r"|(n|no|num|number|#) (of (units|items|parts|failures|isolates|samples)|in state|failed)"
)
PERHAPS_COUNT = _any(
    rf"{QUANTITY.pattern}|.*\b(counts?|freq|frequency|qty|quantity)\b.*|n|num|number|units"
    r"|weights|wts?|(n|no|number|#) (of|in) .*"
)
TALLY = _any(rf"{QUANTITY.pattern}|n|number|units|failures|failed|deaths|cases|isolates")
COUNTED = _any(  # if its numbers are whole
    rf"{TALLY.pattern}|weight|w|(n|no|nb|num|number|#) .*|.*\b(pcs|pieces|items|stück|nombre"
    r"|failures|failed|deaths|dead|events|survivors|suspen\w+|censored|removed|withdrawn|at risk"
    r"|tested|inspected)\b.*"
)
COVARIATE = _any(
    r".*\b(group|batch|lot|site|well|station|run|rep(licate)?|block|stage|grade|level|type|code"
    r"|mode|sex|age|depth|temp\w*|stress|load|volt\w*|dose|month|day|week|dilution|df|id|operator|trt"
    r"|machine|line|lab|shift)"
    r"\b.*|.+ (no|nr|number|#)"
)
OTHER_END = _any(rf"limit|lim|time ?2|{LOWER.pattern}|{UPPER.pattern}")
CONCENTRATION = _any(r".*\b(result|conc|concentration)\b.*")
STRATUM = _any(r".*(depth|tiefe|horizon|layer|\bage\b|year|season|period).*")
DATE = _any(r".*(date|datum|year|month|quarter|\bday\b|round|event|period).*")
RANK = _any(r"ranks?")
TOTAL = _any(r"n|total|total n|sample size")
LIMIT = _any(
    r"(?!.*(\b(below|under|above|less|lt|is|flag|censored)\b|<))"
    r".*\b(m?dl|m?rl|lod|l?loq|pql|(detection|reporting|quantitation) ?limit)\b.*"
)
LABEL = _any(r"(?!.* (to|per) )(.* )?(id|date|year)|date .*")
ROW_NUMBER = _any(
    r"|#|i|no|nr|index|obs|row|unnamed 0"
    r"|(sample|unit|specimen|serial|item|case|subject|run|test|lab)( ?(no|nr|number|#))?"
)
_TIME = _listed(
    "t, time, ttf, duration, age, life, lifetime, date, s, sec, seconds, min, mins, minutes, h, hr,"
    "hrs, hours, d, days, weeks, months, years, cycles, km, miles, mileage"
)
REMARKS = _any(r"|(.* )?(notes?|remarks?|comments?|code|type|bemerkung)")
_BELOW = r"(below|under|unter|lt|less than|<) ?(the )?(m?dl|m?rl|lod|l?loq|bg|(detection )?limit)"
IS_LEFT = _any(
    rf"(is )?(left ?cens(ored)?|non ?detect(ed)?|not detected|bdl|less than|(.* )?{_BELOW})"
)
IS_RIGHT = _any(r"(is )?(right ?cens(ored)?|suspended|suspension|run ?out|greater than)")
IS_DETECTED = _any(r"(is )?detect(ed)?( flag)?")
_NO_TIME = r"(?!.*\b(time|hours|cycles|date)\b)"
FLAG = _any(
    rf"{_NO_TIME}(.*([cz]ens|flag|qual(?!it)|status|remark c).*|(.* )?(q|[lr]?cen|lt|nd|bdl|f or s)"
    rf"|{IS_LEFT.pattern}|{IS_RIGHT.pattern})"
)
PERHAPS_FLAG = _any(
    rf"{_NO_TIME}(state|outcome|zustand|ergebnis|[ée]tat|d .*|(.* )?(delta|dead|died|death|observed"
    r"|sign|modifier)|.*(detect(?!or|ion m)|susp|fail|surviv|\bevent|\bless\b|\blt\d).*)"
)
CENSORING = _any(r".*([cz]ens|\b[lr]?cen\b).*")
CAUSE = _any(r".*fail.*(mode|cause|mechanism|location|site|type|code)|(mode|cause|type).*fail.*")
UNITS = _any(r"(.* )?(units?|uom|einheit)( code)?")
ANALYTE = _any(
    r"(analyte?|param[eè]t(er|re)|chemical|compound|constituent|characteristic|contaminant"
    r"|determinand|pollutant|substance|stoff)( (name|label))?"
)
PERHAPS_ANALYTE = _any(
    rf"{ANALYTE.pattern}|.*(analyt|param|element|metal|basis|speciation|cas\b).*"
)
NO_LIMITS = _any(rf"{LOWER.pattern}|{LIMIT.pattern}|.*\b(min|minimum|start|first|previous)\b.*")
ABOUT_LIMITS = _any(r".*limit (type|name|unit|measure).*")
FOLLOWS_VALUE = _any(rf"{LIMIT.pattern}|.*(dilution|uncertainty|precision|exceed).*|df")
HEADING = _any(
    "|".join(name.pattern for name in (VALUE, LOWER, UPPER, COUNT, RANK, ANALYTE))
    + r"|time|hours|days|cycles|life|lifetime|id|sample|well|site|group|lot|batch|date|name"
    + r"|flag|qualifier|status|censored"
)

# Cells
UNIT = _any(
    r"[a-zµμ]{1,6} ?/ ?(100 ?)?[a-zµμ]{1,4}[23²³]?( (dw|ww|dry|wet|as \w+))?|pp[mbt]v?|%|ntu"
    r"|h|hrs?|hours?|mins?|minutes?|ms|sec"
    r"|seconds?|days?|weeks?|months?|years?|k?cycles|[kcmµμn]m|miles?|[kmµμn]?g|[kmg]?pa|psi|ksi"
    r"|kn|k?v|[km]?bq|°[cf]"
)
SUBSTANCE = _any(
    r"as \w+|(dry|wet) weight|\d+-\d\d-\d|(?-i:Pb|Zn|Cu|Cd|Hg|Ni|Cr|As|Fe|Mn|NO[23]|NH[34]|SO2|O3)"
    r"|.*\b(lead|zinc|copper|mercury|nickel|iron|arsenic|manganese|ammonia|phosphorus|nitrogen"
    r"|pm ?(10|2.5)|\w{2,}([dmnlr]ium|[hfr]ate|trite|[fr]ide|[zluhr]ene|azine))\b.*"
)
NO_SAMPLE = _any(r".*\b(dry|frozen|lost|broken?|missing|no|not (?!det|quant)|insufficient).*")
NOT_AVAILABLE = _listed("na, n/a, n.a., ., *")  # R, people, SAS and Minitab
OPEN_END = NOT_AVAILABLE | _listed("nan, null, none, -")
ABOVE = _any(
    r"aql|alq|a?uloq|aloq|tntc|tmtc|tnc|too numerous.*|(above|over) ?[a-z][a-z ]*|[>≥] ?[a-z. ]*"
    r"|run[- ]?out|no failure|dnf"
)
NO_LIMIT = _any(
    rf"{ABOVE.pattern}|"
    r"n\.?d\.?|n/d|n\.n\.|bdl|bm[dr]l|brl|bp?ql|blq|bld|bl?lo[dq]|lod|loq|trace"
    r"|non[- ]?detect(ed|s)?|(not |un)detected|未检出|below .*|[<≤] ?[a-z. ]*"
)
SUMMARY = _any(
    r"((overall|arithmetic|geo|geometric|sample|site|grand|sub) ?)?"
    r"(totals?|.* total|sum|summe|gesamt|mean|average|avg|median|mittelwert|moyenne|variance"
    r"|(std?\.? ?|standard ?)(dev|err|abw)[a-z.]*|sd|std|min|max|minimum|maximum|count|(?-i:n)"
    r"|(\d+ ?% )?(ucl|utl|upl)|.*percentile|mcl|mdl|m?rl|pql|lod|loq|(.* )?limit"
    r"|(screening|action|trigger|cleanup) (level|value)|(.* )?(standard|guideline|criterion)"
    r"|(number|no\.?) of [a-z -]*)"
    r"\.?( (value|result|conc[a-z.]*))?( ?\(.*\))? ?[:=]?"
)
ALSO_A_NAME = _any(r"(?!sub|grand)(.* )?(total|standard)|gesamt|sd|std|min|max|n|count|rl")
# A whole word, though digits or a small letter may touch it, as in DUP1 and FieldBlank
_WORD = r"(?:(?<![^\W\d_])|(?-i:(?<=[a-z])(?=[A-Z])))({})(?![^\W\d_])"
CONTROL = _any(
    _WORD.format(
        r"blanks?|blk|blanco?|blindwert|doublon|duplicado|duplikat|(std|standard|cal)[ _-]?\d"
        r"|spiked?|spikes|duplicates?|dupe?|rinsate|fortified"
        r"|calibration|calibrant"
        r"|quality control|(check|cal|reference) (standard|std|material)|lcsd?|msd|[ci]c[vb]|lfb"
        r"|lrb|[cs]rm"
    )
)
# These are controls only beside another kind of control, or in a column of the kinds of sample.
PERHAPS_CONTROL = _any(
    _WORD.format(r"ms|[amfetlr]b|f[dr]|bs|lr|q[ac]|cal|std|standard|control|replicate")
)
SAMPLE_TYPE = _any(
    r".*(sample|samp|smp|activity|analysis|result) ?(type|purpose|class).*|q[ac]\b.*|sa ?code"
)
NOTES = _any(r".*(note|remark|comment|bemerkung|qual(?!it)|flag).*")

# Flags that explain themselves
LEFT = _listed(
    "<, <=, ≤, lt, less than, u, uj, nd, n.d., bdl, <dl, <mdl, <rl, <lod, <loq, nondetect,"
    "non detect, not detected, below detection limit, left, left censored, <lq, <ld, <bg,"
    "non détecté, nicht nachweisbar, 未检出"
)
RIGHT = _listed(
    ">, >=, ≥, gt, greater than, right, right censored, suspended, suspension, survived,"
    "running, still running, runout, run out, aql, alq, tntc, >uloq"
)
DETECTED = _listed("detect, detected, observed, failed, failure, fail, exact, uncensored")
INTERVAL = _listed("interval, interval censored")
BLANK = _listed(", none, na, n/a, -")
UNREMARKED = BLANK | _listed("=, j, j+, j-, final, accepted, approved, validated, preliminary")
BESIDE_NONDETECTS = _listed("d, e, ok")
# In a column whose name says nothing, these could be a side, a sex or someone's initials.
DOUBTFUL = _listed("left, right, lt, gt")
YES = _listed("1, true, t, yes, y, ja, wahr, oui, vrai")
NO = _listed("0, false, f, no, n, nein, falsch, non, faux")
CODE_SETS = (YES | NO, *map(_listed, ("f, s, c, e, r, +, *", "l, r, e, i", "d, n", "-1, 0, 1")))
CENSORING_REMARK = _any(
    r"censor|suspen(ded\b(?! solid| sed)|sion)|non[- ]?detect|(not |un)detected"
    r"|below (the )?(det|rep|quant|l|m?[dr]l|pql)|(under|over|above|below|out of)[- ]?range"
    r"|\b(bdl|brl|bql|blq|tntc|greater than|in service|durchläufer|zensiert)\b"
    r"|^(n\.n\.|([a-z]{1,2}[,;] ?)*uj?([,;] ?[a-z]{1,2})*)$"  # U among other qualifiers
    r"|still running|no failure|not fail|surviv|run[- ]?out|^[<>≤≥](?!.*[a-z\d]>)(?! ?[\d.])"
    r"|\b(alive|withdrawn|unfailed|intact|lost to|less than)\b"
)
FATE = _any(r"\b(dead|died|removed|broken?|ausfall)\b")  # hints at a flag, if there is no other
