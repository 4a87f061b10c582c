"""What the tests of plans, kits and rechecks share."""

import csv
import re
from functools import cache
from html import unescape
from pathlib import Path

from click.testing import CliRunner

import lognorm_fit
from lognorm_audit.adapters import serving, sheets
from lognorm_audit.cli import main
from lognorm_audit.contract import editions, plans
from lognorm_audit.corpus import kit, kit_drawn

EN_689 = (Path(__file__).parents[3] / "docs" / "examples" / "en689-plan.toml").read_text("utf-8")
# Of format 1, which is still graded. tests/audit/plans/test_range.py has format 2.
NONDETECTS = editions.built_in_plan(1, "nondetects")
NAMED = NONDETECTS.replace('name = ""', 'name = "LIMS"').replace('version = ""', 'version = "8.2"')


def audit(*arguments):
    """A traceback fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@cache
def kit_of(name):
    """Of the first edition's plan."""
    return kit.cases(plans.parse(editions.built_in_plan(1, name)))


@cache
def drawn_kit(text):
    return kit_drawn.cases(plans.parse(text), is_kit=True)


def right_rows(name="nondetects"):
    return answers_to(kit_of(name))


def answers_to(cases):
    """float64's."""
    rows = []
    for case in cases:
        reply = serving.answer(lognorm_fit, case.request)
        rows.append({"case": case.key} | {k: reply.get(k) for k in ("status", *case.outputs)})
    return rows


def write_rows(path, rows):
    path.write_text(sheets.as_csv(list({name: 0 for row in rows for name in row}), rows))
    return path


def read_rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def validate(folder, rows, *options, plan=NAMED):
    (folder / "plan.toml").write_text(plan, "utf-8")
    answers = write_rows(folder / "answers.csv", rows)
    return audit("check", "--plan", folder / "plan.toml", "--answers", answers, *options)


def text(page):
    return " ".join(unescape(re.sub("<[^>]*>", " ", page.partition("<body>")[2])).split())


def deviation(*cases, reason="We never report this."):
    return f"\n[[deviation]]\ncases = {list(cases)}\nreason = '{reason}'\n"
