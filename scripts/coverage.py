"""Measure how often one-sided limits hold the true value, by seeded simulation.

python scripts/coverage.py             reruns the study, and rewrites its files and its tables
python scripts/coverage.py --tables    only rewrites the tables of docs/evidence/coverage.md
"""

import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from lognorm_audit.benchmark.simulation import annex_h, study
from lognorm_audit.benchmark.simulation.design import SIDES
from lognorm_audit.benchmark.simulation.names import (
    INFERRED,
    MODIFIED_ROOT,
    PROFILE,
    TYPE_1,
    TYPE_2,
    UNKNOWN,
    WALD,
)
from lognorm_audit.benchmark.simulation.settings import (
    GRID,
    HELD_OUT,
    LEVELS,
    PATTERNS,
    SCHEMES_COMPARED,
    Setting,
)
from lognorm_audit.support.files import write_atomically
from lognorm_audit.support.progress import tracked

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "harness/lognorm_audit/benchmark/simulation"
PAGE = ROOT / "docs/evidence/coverage.md"
SETTINGS = (*GRID, *HELD_OUT)
KINDS = {WALD: "Wald", PROFILE: "Profile", MODIFIED_ROOT: "Modified root"}
TARGET = 93.5


def run_study() -> None:
    results = {setting: study.measure(setting) for setting in tracked(SETTINGS, "Designs")}
    write_atomically(RESULTS / "coverage.csv", study.to_csv(results))
    compared = [annex_h.measure(setting) for setting in tracked(annex_h.SETTINGS, "Annex H")]
    write_atomically(RESULTS / "annex_h.csv", annex_h.to_csv(compared))


def percents(setting: Setting, kind: str, side: str = "", **wanted: object) -> list[float]:
    """At the level 0.95 and under the design's own scheme, unless others are wanted."""
    wanted = {"kind": kind, "scheme": PATTERNS[setting.pattern].scheme, "level": 0.95} | wanted
    measured = study.stored(setting)
    return [
        measured.percent(limit, each)
        for limit in measured.misses
        if all(getattr(limit, name) == value for name, value in wanted.items())
        for each in ([side] if side else SIDES)
    ]


def least(found: list[float]) -> str:
    return f"{min(found):.1f}" if found else ""


def span(found: list[float]) -> str:
    return f"{min(found):.1f} to {max(found):.1f}" if found else ""


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def upper_limits() -> str:
    settings = [Setting("complete", 0, n) for n in (5, 10, 20)]
    settings += [Setting("left", 50, n) for n in (6, 10, 20)]
    rows = [
        [str(setting)]
        + [
            least(percents(setting, kind, "upper", quantity=quantity, p=p))
            for quantity, p in (("quantile", 0.95), ("mean", None))
            for kind in KINDS
        ]
        for setting in settings
    ]
    names = [f"{of}: {kind}" for of in ("95th percentile", "Mean") for kind in KINDS.values()]
    return table(["Design", *names], rows)


def schemes() -> str:
    names = [INFERRED, TYPE_1, TYPE_2, UNKNOWN]
    rows = [
        [str(setting), *(least(percents(setting, MODIFIED_ROOT, scheme=name)) for name in names)]
        for setting in SCHEMES_COMPARED
    ]
    return table(["Design", *(f"`{name}`" for name in names)], rows)


def in_target() -> list[Setting]:
    """Those with n of at least 10 and up to half censored, where the modified root applies."""
    return [s for s in SETTINGS if s.n >= 10 and s.censored <= 50 and percents(s, MODIFIED_ROOT)]


def levels() -> str:
    settings = [setting for setting in in_target() if setting.rounding <= 0.1]
    rows = [
        [f"{100 * level:g}"]
        + [
            span([x for s in settings for x in percents(s, MODIFIED_ROOT, level=level, **scheme)])
            for scheme in ({}, {"scheme": UNKNOWN})
        ]
        for level in LEVELS
    ]
    return table([f"Level, in {len(settings)} designs", "Declared scheme", "`unknown`"], rows)


def misses() -> str:
    rows = [
        [str(setting), least(own), least(percents(setting, MODIFIED_ROOT, scheme=UNKNOWN))]
        for setting in in_target()
        if min(own := percents(setting, MODIFIED_ROOT)) < TARGET
    ]
    return table(["Design", "Declared scheme", "`unknown`"], rows)


def ladders() -> str:
    """The least coverage of each kind, by the pattern of censoring and the number observed."""
    counts, cells = (3, 5, 10, 20, 50, 100, 400), dict[str, dict[int, str]]()
    for setting in GRID:
        if setting == Setting(*setting[:3]):
            figures = [least(percents(setting, kind)) for kind in (PROFILE, MODIFIED_ROOT)]
            name = str(setting).partition(", ")[2]
            cells.setdefault(name, {})[setting.observed] = " / ".join(figures)
    rows = [[name, *(row.get(count, "") for count in counts)] for name, row in cells.items()]
    return table(["Values observed", *map(str, counts)], rows)


def first_order(chosen: Callable[[Setting], object]) -> str:
    rows = [
        [str(setting), *(least(percents(setting, kind)) for kind in (WALD, PROFILE))]
        for setting in SETTINGS
        if chosen(setting)
    ]
    return table(["Design", "Wald", "Profile"], rows)


def thresholds() -> str:
    columns = {
        "Threshold": ("threshold", None, ""),
        "A-basis": ("quantile", 0.01, "lower"),
        "B-basis": ("quantile", 0.1, "lower"),
        "Mean, upper": ("mean", None, "upper"),
        "95th percentile, upper": ("quantile", 0.95, "upper"),
    }
    rows = [
        [str(setting).replace(" a free threshold,", "")]
        + [
            least(percents(setting, PROFILE, side, quantity=q, p=p))
            for q, p, side in columns.values()
        ]
        + [least(percents(setting, kind)) for kind in (PROFILE, WALD)]
        for setting in SETTINGS
        if setting.has_threshold and (setting in HELD_OUT or setting.sigma == 0.6)
    ]
    return table(["Design", *columns, "Least", "Wald, least"], rows)


def en_689() -> str:
    cells: dict[str, list[str]] = {}
    for setting, each in annex_h.stored().items():
        name = str(setting).partition(", ")[2]
        cells.setdefault(name, []).append(f"{each.annex_h:.0f} / {each.modified_root:.0f}")
    return table(["n", *map(str, annex_h.SIZES)], ([name, *row] for name, row in cells.items()))


def with_tables(page: str) -> str:
    """The page with its first tables replaced, in order."""
    tables = [
        upper_limits(),
        schemes(),
        levels(),
        misses(),
        ladders(),
        first_order(lambda s: s.grouping and (s.pattern == "complete" or s.grouping > 2)),
        first_order(lambda s: s.known),
        thresholds(),
        en_689(),
    ]
    return re.sub(r"(?m)(^\|.*\n)+", lambda _: tables.pop(0), page, count=len(tables))


if __name__ == "__main__":
    if not sys.argv[1:]:
        run_study()
    elif sys.argv[1:] != ["--tables"]:
        sys.exit(__doc__)
    write_atomically(PAGE, with_tables(PAGE.read_text("utf-8")))
