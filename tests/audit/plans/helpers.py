"""What the tests of plans, kits and rechecks share."""

import csv
from functools import cache

from click.testing import CliRunner

import lognorm_fit
from lognorm_audit.adapters import serving, sheets
from lognorm_audit.cli import main
from lognorm_audit.contract import plans
from lognorm_audit.corpus import kit

NONDETECTS = plans.read_text("nondetects")
NAMED = NONDETECTS.replace('name = ""', 'name = "LIMS"').replace('version = ""', 'version = "8.2"')


def audit(*arguments):
    """A traceback fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@cache
def kit_of(name):
    return kit.cases(plans.parse(plans.read_text(name)))


def right_rows(name="nondetects"):
    """float64's answers to a kit."""
    rows = []
    for case in kit_of(name):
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


def deviation(*cases, reason="We never report this."):
    return f"\n[[deviation]]\ncases = {list(cases)}\nreason = '{reason}'\n"
