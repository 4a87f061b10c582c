"""Measure how often one-sided limits hold the true value, by seeded simulation.

python scripts/coverage.py             reruns the study, and rewrites its file and its tables
python scripts/coverage.py --tables    only rewrites the tables of docs/limits.md from the file
"""

import re
import sys
from collections.abc import Callable
from pathlib import Path

from lognorm_audit.benchmark.simulation import study, workers
from lognorm_audit.benchmark.simulation.study import Measured, Setting
from lognorm_audit.support.files import write_atomically

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "harness/lognorm_audit/benchmark/simulation/coverage.csv"
PAGE = ROOT / "docs/limits.md"
KINDS = {"wald": "Wald", "profile": "Profile", "modified-root": "Modified root", "exact": "Exact"}


def run_study() -> list[Measured]:
    designs = [setting.design(study.SEED + i) for i, setting in enumerate(study.SETTINGS)]
    runs = zip(study.SETTINGS, workers.run(designs), strict=True)
    return [each for setting, result in runs for each in study.measure(setting, result["mle"])]


def table(header: list[str], rows: list[list[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def cell(results: list[Measured], pick: Callable[[list[float]], float], **wanted: object) -> str:
    found = [
        each.percent
        for each in results
        if all(getattr(each, name) == value for name, value in wanted.items())
    ]
    return f"{pick(found):.1f}" if found else ""


def upper_limits(results: list[Measured]) -> str:
    rows = [
        [censoring, str(n), quantity] + [cell(results, min, kind=kind, **wanted) for kind in KINDS]
        for censoring in ("complete", "50% left, one limit")
        for quantity in ("quantile", "mean")
        for n in (6, 10, 20)
        for wanted in [{"setting": Setting(censoring, n), "quantity": quantity, "side": "upper"}]
    ]
    return table(["Censoring", "n", "Upper limit on the", *KINDS.values()], rows)


def ranges(results: list[Measured], settings: list[Setting], *columns: str) -> str:
    """The least and the greatest coverage over the quantities and the sides."""
    extremes = [("wald", min), ("profile", min), ("modified-root", min), ("modified-root", max)]
    rows = [
        [setting.censoring, *(f"{getattr(setting, name):g}" for name in columns)]
        + [f"{min(each.samples for each in results if each.setting == setting):,}"]
        + [cell(results, pick, setting=setting, kind=kind) for kind, pick in extremes]
        for setting in settings
    ]
    names = [f"{KINDS[kind]}, {'least' if pick is min else 'most'}" for kind, pick in extremes]
    return table(["Censoring", *columns, "Samples", *names], rows)


def thresholds(results: list[Measured]) -> str:
    settings = [setting for setting in study.SETTINGS if setting.model == "lognormal3"]
    columns = [(kind, side) for kind in ("wald", "profile") for side in ("lower", "upper")]
    rows = [
        [quantity, str(setting.n)]
        + [
            cell(results, min, setting=setting, quantity=quantity, kind=kind, side=side)
            for kind, side in columns
        ]
        for quantity in ("mu", "sigma", "threshold", "mean", "quantile")
        for setting in settings
    ]
    return table(["Quantity", "n", *(f"{KINDS[kind]}, {side}" for kind, side in columns)], rows)


def with_tables(page: str, results: list[Measured]) -> str:
    """The page with each table of its section on coverage replaced."""
    lognormal = [setting for setting in study.SETTINGS if setting.model == "lognormal"]
    usual = [setting for setting in lognormal if setting == Setting(setting.censoring, setting.n)]
    usual.sort(key=lambda setting: list(study.SCHEMES).index(setting.censoring))
    others = [setting for setting in lognormal if setting not in usual]
    tables = [
        upper_limits(results),
        ranges(results, usual, "n"),
        ranges(results, others, "n", "level", "sigma"),
        thresholds(results),
    ]
    before, heading, rest = page.partition("\n## Coverage\n")
    return before + heading + re.sub(r"(?m)(^\|.*\n)+", lambda _: tables.pop(0), rest, count=4)


if __name__ == "__main__":
    if sys.argv[1:] == ["--tables"]:
        measured = list(study.stored())
    elif sys.argv[1:]:
        sys.exit(__doc__)
    else:
        measured = run_study()
        write_atomically(RESULTS, study.to_csv(measured))
    write_atomically(PAGE, with_tables(PAGE.read_text("utf-8"), measured))
