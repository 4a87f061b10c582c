"""Each figure of the conclusions in docs/evidence/studies.md follows from the stored reruns."""

import re
from pathlib import Path

import numpy as np
import pytest

from lognorm_audit.contract.transcripts import PAPERS
from lognorm_audit.papers.studies import stored

PAGE = (Path(__file__).parents[3] / "docs" / "evidence/studies.md").read_text("utf-8")
LINES = dict(re.findall(r"^\| ([NPLB]\d+) \|.*\| (.*) \|$", PAGE, re.M))
ESTIMATORS = ["least-squares-1", "least-squares-2", "persson-rootzen", "amle", "mle"]


@pytest.fixture(scope="module")
def column(audit):
    """Our figures in a column of some tables; or a key of their rows; or what is read there."""
    ours = {c: rerun.study.value for c, rerun in stored.read(PAPERS).reruns(audit.sampled).items()}
    for cell in audit.deterministic:  # test_papers.py holds these to the reference
        entry = audit.erratum(cell)
        ours[cell] = cell.number(entry.corrected if entry else cell.read)

    def find(paper, numbers, name, key=None, as_read=False):
        tables = [f"{paper}/table-{number}" for number in numbers]
        cells = [c for table in tables for c in ours if (c.table, c.column) == (table, name)]
        if key:
            return np.array([float(cell.keys[key]) for cell in cells])
        return np.array([cell.number(cell.read) if as_read else ours[cell] for cell in cells])

    return find


def span(values, decimals=2):
    return f"{np.min(values):.{decimals}f} to {np.max(values):.{decimals}f}"


def count(holds):
    return f"{np.sum(holds)} of {np.size(holds)}"


def change(before, after, decimals=2):
    return f"from {before:.{decimals}f} to {after:.{decimals}f}"


def of_the_normal_paper(column):
    def ours(name, **how):
        tables = (4, 5) if name.startswith(("mse", "blue", "asymptotic")) else (2, 3)
        return column("harter-moore-normal", tables, name, **how)

    def bias_of_mu(name):  # the rows share samples, so the complete row's error is common to all
        return ours(name) - np.where(n == 10, ours(name)[0], ours(name)[25])

    q1, q2, n = ours("mean_mu", key="q1"), ours("mean_mu", key="q2"), np.repeat([10, 20], [25, 30])
    m, uneven, strongly = n * (1 - q1 - q2), q1 < q2, q2 - q1 > 0.55
    mu, mu_alone = bias_of_mu("mean_mu"), bias_of_mu("mean_mu|sigma")
    sigma, sigma_alone = ours("mean_sigma") - 1, ours("mean_sigma|mu") - 1
    of_mu, of_sigma = (ours(f"mse_{k}") / ours(f"asymptotic_{k}") for k in ("mu", "sigma"))
    ordinary = ~strongly & (m > 4.5)
    unbiased = ours("var_sigma") / ours("mean_sigma") ** 2
    return {
        "N1": [count(mu[uneven] < 0), count(mu_alone[uneven] < 0), f"{abs(mu[~uneven]).max():.3f}"],
        "N2": [count(np.array([sigma, sigma_alone]) < 0)],
        "N3": [f"{(mu_alone / mu.clip(max=-1e-9))[uneven].max():.2f}", span(sigma_alone / sigma)],
        "N4": [span(-m * sigma)],
        "P1": [span(of_mu[~strongly]), span(of_mu[strongly])],
        "P2": [span(of_sigma[ordinary]), span(of_sigma[~ordinary])],
        "P3": [
            *(span(ours(f"mse_{k}") / ours(f"blue_{k}")) for k in ("mu", "sigma")),
            span(unbiased / ours("blue_sigma")),
        ],
    }


def of_the_lognormal_paper(column):
    """The rows are n = 50, 100 and 200; then n = 100 censored above, below and on both sides."""
    n, truth = np.array([50, 100, 200, 100, 100, 100]), {"mu": 4, "sigma": 2, "threshold": 10}
    complete, whole, above, below, both = slice(3), 1, 3, 4, 5

    def ours(name, **how):
        return column("harter-moore-lognormal", [2], name, **how)[:6]

    def read(name, row):
        return ours(name, as_read=True)[row]

    def bias(name):
        return ours(f"mean_{name}") - truth[name.partition("|")[0]]

    def scaled_bias(name):
        return span((n * bias(name))[complete], 1)

    def asymptotic(name):
        return column("harter-moore-lognormal", [1], name)[[0, 0, 0, 1, 2, 3]] / n

    def ratio(*names):
        return np.array([ours(name) / asymptotic(name) for name in names])

    mu, sigma, tau = map(bias, truth)
    excess = ours("var_threshold") - asymptotic("var_threshold")
    modified = column("harter-moore-lognormal", [2], "mean_sigma")
    assert modified[both] == modified[both + 1]  # the row that includes the modified samples
    return {
        "L1": [
            *map(scaled_bias, ["mu", "mu|sigma", "mu|threshold"]),
            change(mu[whole], mu[below], 3),
            f"{mu[above]:.3f}",
        ],
        "L2": [
            *map(scaled_bias, ["sigma", "sigma|mu", "sigma|threshold"]),
            change(sigma[whole], sigma[above], 3),
            f"{sigma[below]:.3f}",
            f"{read('mean_sigma', below) - 2:.3f}",
        ],
        "L3": [
            scaled_bias("threshold"),
            change(tau[whole], tau[below]),
            f"{read('mean_threshold', below) - 10:.2f}",
        ],
        "L4": [f"{mu[both]:.3f}, {sigma[both]:.3f} and {tau[both]:.3f}"],
        "L5": [
            span(ratio("var_threshold")[0, complete], 0),
            span((n**2 * excess)[complete], 0),
            change(excess[whole], excess[both]),
            f"{ours('var_threshold|mu')[above]:.1f}",
        ],
        "L6": [
            span(ratio("var_mu|threshold", "var_sigma|threshold")),
            span(ratio("var_mu")),
            span(ratio("var_sigma")),
            span(ratio("cov_sigma_threshold")[0, complete], 0),
        ],
        "L7": [
            *(f"{f('cov_sigma_threshold')[both]:.3f}" for f in (ours, asymptotic)),
            f"{read('cov_sigma_threshold', both):.3f}",
            f"{ratio('var_threshold')[0, both]:.1f}",
        ],
    }


def of_baklizi_and_ebrahem(column):
    """Each array is by estimator (their 1 to 4, then the MLE), n, and lightness of censoring."""

    def table(number, name, **how):
        methods = ESTIMATORS if name.startswith("bias") else ESTIMATORS[:4]
        found = [column("baklizi-ebrahem", [number], f"{name}:{k}", **how) for k in methods]
        return np.reshape(found, (-1, 10, 3))

    def ranked(values, order):
        return (np.diff(values[np.array(order) - 1], axis=0) < 0).all(axis=0)

    def is_most(values, number):
        return abs(values).argmax(axis=0) == number - 1

    def is_least(values, number):
        return abs(values).argmin(axis=0) == number - 1

    mu, sigma, mu_2, sigma_2 = (table(k, f"bias_{of}") for k in (1, 2) for of in ("mu", "sigma"))
    of_mu, of_sigma, of_mu_2, of_sigma_2 = (
        table(k, f"efficiency_{of}") for k in (3, 4) for of in ("mu", "sigma")
    )
    sizes = abs(np.array([mu, sigma, mu_2, sigma_2]))
    printed = table(1, "bias_mu", as_read=True)
    return {
        "B1": [count(mu[0, :, :2] > 0), count(mu[1, :, :2] > 0), count(mu[2:] > 0)],
        "B2": [
            count(is_most(printed, 3)[:, 2]),
            count(is_most(mu, 3)),
            count(is_least(mu, 3)[:, 2]),
        ],
        "B3": [count(is_most(sigma, 1)), count(is_least(sigma, 3)), count(is_least(sigma, 5))],
        "B4": [count(sizes[:, :, -1] < sizes[:, :, 0]), count(sizes[..., 2] < sizes[..., 0])],
        "B5": [count(ranked(of_mu, [4, 3, 2, 1])[:, 0])],
        "B6": [count(ranked(of_mu, [4, 1, 2, 3])[:, a]) for a in (2, 1)],
        "B7": [change(*of_mu[0, [0, -1], 0]), *(change(*of_mu[k, -1, [0, 2]]) for k in (1, 2))],
        "B8": [count(ranked(of_sigma, [4, 3, 2, 1]))],
        "B9": [change(*of_sigma[0, [0, -1], 0]), count(np.diff(of_sigma[:3]).T * [1, 1, -1] > 0)],
        "B10": [span(of_mu[3], 3), span(of_sigma[3], 3)],
        "B11": [count(mu_2[4, :, :2] < 0), span(of_sigma_2[2, :, :2]), span(of_sigma_2[2, :, 2])],
        "B12": [f"{min(np.min(one[3]) for one in (of_mu, of_sigma, of_mu_2, of_sigma_2)):.3f}"],
    }


@pytest.mark.parametrize(
    ("letters", "figures"),
    [("NP", of_the_normal_paper), ("L", of_the_lognormal_paper), ("B", of_baklizi_and_ebrahem)],
)
def test_the_conclusions_quote_the_reruns(column, letters, figures):
    expected = figures(column)
    assert list(expected) == [label for label in LINES if label[0] in letters]
    for label, texts in expected.items():
        line = LINES[label].replace("−", "-")
        for text in texts:
            assert re.search(rf"(?<![\d.-]){re.escape(text)}(?!\d)", line), (label, text)
