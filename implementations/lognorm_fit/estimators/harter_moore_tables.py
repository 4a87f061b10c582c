"""Two uses that Harter and Moore propose for their tables: bias corrections and variance bounds."""

from collections.abc import Mapping, Sequence

from lognorm_fit.likelihood.information import asymptotic_covariance
from lognorm_fit.numerics.inputs import number, whole_number
from lognorm_fit.parameters import PARAMETERS, checked

# Their Tables 2 and 3, by n and the numbers censored on the left and the right: the means of the
# MLEs of mu and of sigma from a standard normal, and then of each with the other known.
# Where our copy of the paper seems to have a wrong digit, the mean is from our own simulation.
MEANS = {
    (10, 0, 0): (0.00, 0.93, 0.00, 0.98),
    (10, 0, 1): (-0.01, 0.92, 0.00, 0.98),
    (10, 0, 2): (-0.02, 0.90, 0.00, 0.97),
    (10, 0, 3): (-0.04, 0.88, -0.01, 0.97),
    (10, 0, 4): (-0.07, 0.85, -0.01, 0.96),
    (10, 0, 5): (-0.11, 0.81, -0.02, 0.95),
    (10, 0, 6): (-0.19, 0.77, -0.03, 0.94),  # one is ours
    (10, 0, 7): (-0.31, 0.67, -0.03, 0.93),
    (10, 0, 8): (-0.57, 0.51, -0.05, 0.93),  # one is ours
    (10, 1, 1): (0.00, 0.90, 0.00, 0.97),
    (10, 1, 2): (-0.01, 0.88, 0.00, 0.97),
    (10, 1, 3): (-0.03, 0.86, -0.01, 0.96),
    (10, 1, 4): (-0.07, 0.81, -0.01, 0.95),
    (10, 1, 5): (-0.12, 0.75, -0.02, 0.93),
    (10, 1, 6): (-0.22, 0.66, -0.02, 0.92),
    (10, 1, 7): (-0.41, 0.49, -0.04, 0.90),
    (10, 2, 2): (-0.01, 0.87, 0.00, 0.97),
    (10, 2, 3): (-0.03, 0.83, -0.01, 0.96),
    (10, 2, 4): (-0.06, 0.77, -0.02, 0.96),
    (10, 2, 5): (-0.13, 0.68, -0.02, 0.92),
    (10, 2, 6): (-0.27, 0.49, -0.03, 0.90),
    (10, 3, 3): (-0.01, 0.79, -0.01, 0.96),
    (10, 3, 4): (-0.05, 0.69, -0.02, 0.94),
    (10, 3, 5): (-0.13, 0.50, -0.02, 0.90),  # one is ours
    (10, 4, 4): (-0.01, 0.51, -0.01, 0.90),  # one is ours
    (20, 0, 0): (0.01, 0.97, 0.01, 0.99),
    (20, 0, 2): (-0.01, 0.96, -0.01, 0.99),
    (20, 0, 4): (0.00, 0.95, -0.01, 0.99),
    (20, 0, 6): (-0.01, 0.94, 0.00, 0.98),
    (20, 0, 8): (-0.03, 0.93, 0.00, 0.97),
    (20, 0, 10): (-0.04, 0.91, 0.00, 0.97),
    (20, 0, 12): (-0.07, 0.89, 0.00, 0.97),
    (20, 0, 14): (-0.13, 0.86, 0.00, 0.96),
    (20, 0, 16): (-0.27, 0.76, -0.02, 0.96),
    (20, 0, 18): (-0.73, 0.51, -0.05, 0.97),  # one is ours
    (20, 2, 2): (0.01, 0.96, 0.01, 0.99),
    (20, 2, 4): (0.00, 0.94, -0.01, 0.98),
    (20, 2, 6): (-0.01, 0.92, 0.00, 0.98),
    (20, 2, 8): (-0.03, 0.90, 0.00, 0.97),
    (20, 2, 10): (-0.05, 0.88, 0.00, 0.96),
    (20, 2, 12): (-0.09, 0.84, 0.00, 0.95),
    (20, 2, 14): (-0.18, 0.76, 0.00, 0.94),
    (20, 2, 16): (-0.51, 0.49, -0.02, 0.93),
    (20, 4, 4): (0.01, 0.93, 0.01, 0.98),
    (20, 4, 6): (0.00, 0.91, 0.00, 0.97),
    (20, 4, 8): (-0.02, 0.87, 0.00, 0.96),
    (20, 4, 10): (-0.05, 0.83, 0.00, 0.96),
    (20, 4, 12): (-0.11, 0.75, 0.00, 0.94),
    (20, 4, 14): (-0.31, 0.50, 0.00, 0.91),  # one is ours
    (20, 6, 6): (0.01, 0.88, 0.01, 0.97),
    (20, 6, 8): (-0.02, 0.83, 0.00, 0.96),
    (20, 6, 10): (-0.06, 0.74, 0.00, 0.94),
    (20, 6, 12): (-0.18, 0.50, 0.00, 0.90),  # one is ours
    (20, 8, 8): (0.00, 0.74, 0.00, 0.94),
    (20, 8, 10): (-0.06, 0.49, 0.00, 0.90),  # one is ours
}


def corrected_for_bias(
    mu: float, sigma: float, n: int, left: int = 0, right: int = 0, known: str | None = None
) -> tuple[float, float]:
    """A normal MLE less its bias, by the means in their Tables 2 and 3 (end of their section 5).

    With M for a mean in the table, E[sigma_hat] = M(sigma) sigma and E[mu_hat] = mu + M(mu) sigma.
    The means have two decimals and come from 1,000 samples, so a small bias remains.

    Parameters
    ----------
    mu, sigma : float
        The maximum-likelihood estimates, of a normal or a two-parameter lognormal.
    n : {10, 20}
    left, right : int
        The numbers censored by Type II, each a whole number of tenths of n.
    known : {None, "mu", "sigma"}
        A parameter that was not estimated. It is returned as it is.

    Returns
    -------
    mu, sigma : float

    Examples
    --------
    >>> [round(value, 4) for value in corrected_for_bias(1.742, 0.0792, n=10, right=3)]
    [1.7456, 0.09]
    """
    mu, sigma = number(mu, "mu"), checked({"sigma": sigma}, ("sigma",))["sigma"]
    if known not in (None, "mu", "sigma"):
        raise ValueError(f"known must be 'mu', 'sigma' or None, not {known!r}")
    if whole_number(n, "n") not in (10, 20):
        raise ValueError(f"the paper has means for n = 10 and n = 20 only, not {n}")
    fewer, more = sorted([whole_number(left, "left", 0), whole_number(right, "right", 0)])
    if (n, fewer, more) not in MEANS:
        raise ValueError(
            f"the paper has no row for {left} and {right} censored of {n}: each must be a "
            "whole number of tenths, and two values must be left"
        )
    row = MEANS[n, fewer, more]
    mean_of_mu, mean_of_sigma = row[2:] if known else row[:2]
    if known != "sigma":
        sigma /= mean_of_sigma
    if known != "mu":  # the tables leave out the mirror images of their rows
        mu -= (-mean_of_mu if left > right else mean_of_mu) * sigma
    return mu, sigma


def variance_bounds(
    parameters: Mapping[str, float],
    n: int,
    left: int = 0,
    right: int = 0,
    ties: int = 1,
    known: Sequence[str] = (),
) -> dict[str, tuple[float, float]]:
    """Bounds on the asymptotic variances of the modified procedure (end of their section 4).

    They need not hold in a real sample: at n = 100 the variance of sigma can exceed its bound.

    Parameters
    ----------
    parameters : mapping
        Of a three-parameter lognormal.
    n, left, right : int
        The size of the sample, and the numbers censored on each side.
    ties : int
        How many more values the procedure sometimes censors on the left.
    known : sequence of str
        The parameters that are not estimated.

    Returns
    -------
    dict
        For each estimate, its variance if those values are never censored, and if they always are.

    Examples
    --------
    >>> bounds = variance_bounds({"mu": 4, "sigma": 2, "threshold": 10}, 100, left=1, right=50)
    >>> [round(bound, 4) for bound in bounds["sigma"]]
    [0.0826, 0.0981]
    """
    n, ties = whole_number(n, "n"), whole_number(ties, "ties")
    left, right = whole_number(left, "left", 0), whole_number(right, "right", 0)
    if left + ties + right >= n:
        raise ValueError(f"censoring {left} + {ties} and {right} of {n} leaves no value")
    never, always = (
        asymptotic_covariance("lognormal3", parameters, below / n, right / n, known=known)
        for below in (left, left + ties)
    )
    return {
        name: (float(never[i][i]) / n, float(always[i][i]) / n)
        for i, name in enumerate(PARAMETERS["lognormal3"])
        if name not in known
    }
