"""Users' files, and reading, fitting and verifying them as a user does."""

import json
import shlex
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from scipy import stats

from lognorm_audit import datafiles
from lognorm_audit.cli import main

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLES = DOCS / "examples"


def example(name):
    return (EXAMPLES / name).read_text()


NONDETECTS, BEARINGS = example("simulated-nondetects.txt"), example("bearings.txt")
NO_MAXIMUM = example("no-maximum.txt")
HOURS = np.array(BEARINGS.split()[1:], float)
DETECTED = np.array([x for x in NONDETECTS.split() if x[0] != "<"], float)
LIMITS = np.array([x[1:] for x in NONDETECTS.split() if x[0] == "<"], float)


def loglik_of_nondetects(mu, sigma):
    """By SciPy alone, and up to a constant."""
    exact = stats.norm.logpdf(np.log(DETECTED), mu, sigma)
    return exact.sum() + stats.norm.logcdf(np.log(LIMITS), mu, sigma).sum()


def run(command, text=None):
    """`text` is standard input. A traceback fails the test."""
    return CliRunner().invoke(main, shlex.split(command), input=text, catch_exceptions=False)


def reply(command, text=None, status=0):
    result = run(f"{command} --json", text)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def spelt(group):
    """A sample in short: `1.5 <2 >3 4..5 6x2`."""
    forms = {"exact": "{:.15g}", "left": "<{:.15g}", "right": ">{:.15g}", "interval": "{:g}..{:g}"}
    return " ".join(
        forms[kind].format(*ends) + (f"x{count}" if count > 1 else "")
        for kind, entries in group.protocol_sample().items()
        for *ends, count in entries
    )


def lines(text):
    """The tests write a line end as ` / `."""
    return text.replace(" / ", "\n") + "\n"


def reader(path):
    def read(content, positive=False, **layout):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return datafiles.read(str(path), datafiles.Layout(**layout), positive)

    return read
