"""Harter and Moore's corrections for bias, and their bounds on the modified procedure's variances.

A row of `TABLES` has r1 and r2, and then M(mu), M(sigma), M(mu | sigma) and M(sigma | mu): the
normal paper's Tables 2 and 3. Transcription: a starred mean is from our rerun of their study, as
the one in the text is one digit away from agreeing with it.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from lognorm_reference.likelihood.information import asymptotic_covariance
from lognorm_reference.numerics.inputs import Real, choose, exact, real, whole
from lognorm_reference.numerics.precision import Scaled, confirm
from lognorm_reference.parameters import PARAMETERS, read

TABLES = {
    10: """
 0  0   0.00    0.93    0.00    0.98
 0  1  -0.01    0.92    0.00    0.98
 0  2  -0.02    0.90    0.00    0.97
 0  3  -0.04    0.88   -0.01    0.97
 0  4  -0.07    0.85   -0.01    0.96
 0  5  -0.11    0.81   -0.02    0.95
 0  6  -0.19    0.77*  -0.03    0.94
 0  7  -0.31    0.67   -0.03    0.93
 0  8  -0.57    0.51*  -0.05    0.93
 1  1   0.00    0.90    0.00    0.97
 1  2  -0.01    0.88    0.00    0.97
 1  3  -0.03    0.86   -0.01    0.96
 1  4  -0.07    0.81   -0.01    0.95
 1  5  -0.12    0.75   -0.02    0.93
 1  6  -0.22    0.66   -0.02    0.92
 1  7  -0.41    0.49   -0.04    0.90
 2  2  -0.01    0.87    0.00    0.97
 2  3  -0.03    0.83   -0.01    0.96
 2  4  -0.06    0.77   -0.02    0.96
 2  5  -0.13    0.68   -0.02    0.92
 2  6  -0.27    0.49   -0.03    0.90
 3  3  -0.01    0.79   -0.01    0.96
 3  4  -0.05    0.69   -0.02    0.94
 3  5  -0.13    0.50*  -0.02    0.90
 4  4  -0.01    0.51*  -0.01    0.90
""",
    20: """
 0  0   0.01    0.97    0.01    0.99
 0  2  -0.01    0.96   -0.01    0.99
 0  4   0.00    0.95   -0.01    0.99
 0  6  -0.01    0.94    0.00    0.98
 0  8  -0.03    0.93    0.00    0.97
 0 10  -0.04    0.91    0.00    0.97
 0 12  -0.07    0.89    0.00    0.97
 0 14  -0.13    0.86    0.00    0.96
 0 16  -0.27    0.76   -0.02    0.96
 0 18  -0.73    0.51*  -0.05    0.97
 2  2   0.01    0.96    0.01    0.99
 2  4   0.00    0.94   -0.01    0.98
 2  6  -0.01    0.92    0.00    0.98
 2  8  -0.03    0.90    0.00    0.97
 2 10  -0.05    0.88    0.00    0.96
 2 12  -0.09    0.84    0.00    0.95
 2 14  -0.18    0.76    0.00    0.94
 2 16  -0.51    0.49   -0.02    0.93
 4  4   0.01    0.93    0.01    0.98
 4  6   0.00    0.91    0.00    0.97
 4  8  -0.02    0.87    0.00    0.96
 4 10  -0.05    0.83    0.00    0.96
 4 12  -0.11    0.75    0.00    0.94
 4 14  -0.31    0.50*   0.00    0.91
 6  6   0.01    0.88    0.01    0.97
 6  8  -0.02    0.83    0.00    0.96
 6 10  -0.06    0.74    0.00    0.94
 6 12  -0.18    0.50*   0.00    0.90
 8  8   0.00    0.74    0.00    0.94
 8 10  -0.06*   0.49    0.00    0.90
""",
}


def tabulated_means(n: int, r1: int, r2: int) -> dict[str, Fraction]:
    """Interchanging r1 and r2 changes only the sign of the means of mu."""
    if n not in TABLES:
        raise ValueError(f"the tables are for n = 10 and n = 20 only, not {n}")
    for line in TABLES[n].replace("*", "").strip().splitlines():
        below, above, mu, sigma, mu_given_sigma, sigma_given_mu = map(Fraction, line.split())
        if below == min(r1, r2) and above == max(r1, r2):
            sign = 1 if r1 == below else -1
            return {
                "mu": sign * mu,
                "sigma": sigma,
                "mu|sigma": sign * mu_given_sigma,
                "sigma|mu": sigma_given_mu,
            }
    raise ValueError(
        f"the tables have no row for {r1} and {r2} censored of {n}: they go in tenths of n, "
        "and two values must be left"
    )


def corrected_for_bias(
    mu: Any,
    sigma: Any,
    n: Any,
    left: Any = 0,
    right: Any = 0,
    known: str | None = None,
    *,
    digits: int = 50,
) -> tuple[Real, Real]:
    """The mu and sigma under which the tables expect these estimates (normal paper, section 5).

    Parameters
    ----------
    mu, sigma : number
        The MLE, on the normal scale.
    n, left, right : int
        The size, 10 or 20, and the paper's r1 and r2.
    known : {None, "mu", "sigma"}
        The one that was given, and not estimated.
    digits : int
        The number of digits to confirm. They are those of the arithmetic: the means have two.

    Returns
    -------
    mu, sigma : mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.harter_moore_tables import corrected_for_bias
    >>> nstr(corrected_for_bias("1.742", "0.0792", 10, right=3))
    '(1.7456, 0.09)'
    """
    given = read({"mu": mu, "sigma": sigma}, PARAMETERS["normal"])
    mu, sigma = Fraction(given["mu"]), Fraction(given["sigma"])
    M = tabulated_means(whole(n, "n"), _count(left, "left"), _count(right, "right"))
    if known is None:
        mu, sigma = mu - M["mu"] * sigma / M["sigma"], sigma / M["sigma"]
    elif choose(known, "known", PARAMETERS["normal"]) == "mu":
        sigma = sigma / M["sigma|mu"]
    else:
        mu = mu - M["mu|sigma"] * sigma
    mu, sigma = confirm(lambda: [Scaled(real(mu), real(sigma)), real(sigma)], digits)
    return mu, sigma


def variance_bounds(
    parameters: Mapping[str, Any],
    n: Any,
    left: Any = 0,
    right: Any = 0,
    ties: Any = 1,
    known: Iterable[str] = (),
    *,
    digits: int = 50,
) -> dict[str, tuple[Real, Real]]:
    """The asymptotic variances for "never censor" and "always censor" (lognormal paper, section 4).

    The paper asserts that those for "sometimes censor" lie between. Real variances need not.

    Parameters
    ----------
    parameters, known, digits
        As for `asymptotic_covariance` of "lognormal3".
    n, left, right, ties : int
        The paper's n, r_0, n - m and r_1.

    Returns
    -------
    dict of pairs of mpf
        By the names of the free parameters.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.harter_moore_tables import variance_bounds
    >>> nstr(variance_bounds({"mu": 4, "sigma": 2}, 100, 1, 50)["threshold"])
    '(0.251487, 0.525243)'
    """
    n, r_0, r_1 = whole(n, "n"), _count(left, "left"), whole(ties, "ties")
    m = n - _count(right, "right")
    if r_0 + r_1 >= m:
        raise ValueError(f"left, ties and right add up to n = {n} or more, which leaves no value")

    def variances(r: int) -> dict[str, Real]:
        q1, q2 = Fraction(r, n), Fraction(n - m, n)
        v = asymptotic_covariance("lognormal3", parameters, q1, q2, known, digits=digits)
        free = {name: v[i][i] for i, name in enumerate(PARAMETERS["lognormal3"]) if v[i][i]}
        return dict(confirm(lambda: {name: real(v) / n for name, v in free.items()}, digits))

    known = [known] if isinstance(known, str) else list(known)
    never, always = variances(r_0), variances(r_0 + r_1)
    return {name: (never[name], always[name]) for name in never}


def _count(value: Any, what: str) -> int:
    return whole(value, what) if exact(value, what) else 0
