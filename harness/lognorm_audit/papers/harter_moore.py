"""Two uses that Harter and Moore propose for their tables: bias corrections and variance bounds."""

from collections.abc import Mapping, Sequence
from functools import cache

from lognorm_audit.contract import transcripts
from lognorm_audit.papers import ledger
from lognorm_fit import PARAMETERS, asymptotic_covariance

MEANS = {10: "harter-moore-normal/table-2", 20: "harter-moore-normal/table-3"}


def corrected_for_bias(
    mu: float, sigma: float, n: int, left: int = 0, right: int = 0, known: str | None = None
) -> tuple[float, float]:
    """A normal MLE less its bias, by the means in their Tables 2 and 3 (end of their section 5).

    `left` and `right` count the values censored by Type II. With M for a mean in the table,
    E[sigma_hat] = M(sigma) sigma and E[mu_hat] = mu + M(mu) sigma. A `known` parameter is kept.
    """
    if known not in (None, "mu", "sigma"):
        raise ValueError(f"known must be 'mu', 'sigma' or None, not {known!r}")
    if left > right:  # the tables leave these out, as the mirror image of the rest
        mirrored, sigma = corrected_for_bias(-mu, sigma, n, right, left, known)
        return -mirrored, sigma
    means, given = _means(n, left, right), f"|{known}" if known else ""
    if known != "sigma":
        sigma /= means[f"mean_sigma{given}"]
    if known != "mu":
        mu -= means[f"mean_mu{given}"] * sigma
    return mu, sigma


@cache
def _means(n: int, left: int, right: int) -> dict[str, float]:
    """A row of the table, with our value wherever the ledger doubts the one read."""
    if n not in MEANS:
        raise ValueError(f"the paper has means for n = 10 and n = 20 only, not {n}")
    ours = {(one.source, one.at): one.corrected for one in ledger.errata()}
    row = {
        cell.column: float(ours.get((cell.table, cell.at), cell.read))
        for cell in transcripts.cells(MEANS[n])
        if cell.column.startswith("mean_") and cell.row == f"q1={left / n} q2={right / n}"
    }
    if not row:
        raise ValueError(
            f"the paper has no row for {left} and {right} censored of {n}: each must be a "
            "whole number of tenths, and two values must be left"
        )
    return row


def variance_bounds(
    parameters: Mapping[str, float],
    n: int,
    left: int = 0,
    right: int = 0,
    ties: int = 1,
    known: Sequence[str] = (),
) -> dict[str, tuple[float, float]]:
    """Bounds on the asymptotic variances of the modified procedure (end of their section 4).

    The procedure sometimes censors the `ties` smallest uncensored values of a three-parameter
    lognormal sample. The lower bound is for never doing so, and the upper for always doing so.
    """
    if ties < 1:
        raise ValueError(f"the modification censors at least one value, not {ties}")
    never, always = (
        asymptotic_covariance("lognormal3", parameters, below / n, right / n, known=known)
        for below in (left, left + ties)
    )
    return {
        name: (float(never[i][i]) / n, float(always[i][i]) / n)
        for i, name in enumerate(PARAMETERS["lognormal3"])
        if name not in known
    }
