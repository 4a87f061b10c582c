"""Wang, Xu and Fei's approximate MLE (AMLE) for a multiply Type II sample.

Of n order statistics, the k of ranks r_1 < ... < r_k are known. The ratios in the likelihood
equations (2) and (3) are replaced by their tangents at xi = F^-1(p), where p = r / (n + 1), and f
and F are the standard normal density and distribution function. The paper numbers nothing after
(3), so the names here are its own; `mu_and_sigma` is the estimator itself. X holds the known values
on the normal scale, and Z = (X - mu) / sigma. With no gaps and r_1 = 1 this is Baklizi and
Ebrahem's estimator (10).
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from lognorm_reference.errors import NoEstimateError, Reason
from lognorm_reference.estimators import closed_form, order_moments
from lognorm_reference.estimators.order_statistics import MAX_MEANS, ranked, read_ranks
from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Matrix, Real, whole
from lognorm_reference.numerics.precision import Scaled, confirm
from lognorm_reference.sample import Sample


def expansion_point(n: int, r: int) -> tuple[Real, Real, Real]:
    """p, xi and f(xi)."""
    xi = normal.quantile(Fraction(r, n + 1))
    return mpf(r) / (n + 1), xi, normal.density(xi)


def lower_tangent(n: int, r_1: int) -> tuple[Real, Real]:
    """alpha_0 and beta_0, in f(Z) / F(Z) = alpha_0 - beta_0 Z."""
    p, xi, f = expansion_point(n, r_1)
    return f / p * (1 + xi**2 + xi * f / p), f / p**2 * (f + p * xi)


def upper_tangent(n: int, r_k: int) -> tuple[Real, Real]:
    """alpha_k and beta_k, in f(Z) / (1 - F(Z)) = alpha_k + beta_k Z.

    Transcription: beta_k divides by q**2, where the text has q;
    and the rank is r_k, where it has r_2.
    """
    p, xi, f = expansion_point(n, r_k)
    q = 1 - p
    return f / q * (1 + xi**2 - xi * f / q), f / q**2 * (f - q * xi)


class Gap(NamedTuple):
    """The tangents between neighbouring known values Z and Z', with P = F(Z') - F(Z).

    (f(Z') - f(Z)) / P = epsilon + omega Z - delta Z'
    (Z' f(Z') - Z f(Z)) / P = a + b Z - c Z'
    """

    epsilon: Real
    omega: Real
    delta: Real
    a: Real
    b: Real
    c: Real


def gap_tangents(n: int, r: int, next_r: int) -> Gap:
    """The suffix 1 is the paper's r_i, and 2 its r_(i+1)."""
    (p1, xi1, f1), (p2, xi2, f2) = expansion_point(n, r), expansion_point(n, next_r)
    dp, df, dxif = p2 - p1, f2 - f1, xi2 * f2 - xi1 * f1
    omega = f1 * (xi1 * dp + df) / dp**2
    delta = f2 * (xi2 * dp + df) / dp**2  # Transcription: the text has - df.
    epsilon = df / dp + xi2 * delta - xi1 * omega  # the text spells out delta and omega here
    b = f1 * ((xi1**2 - 1) * dp + dxif) / dp**2
    c = -f2 * ((1 - xi2**2) * dp - dxif) / dp**2
    a = dxif / dp + xi2 * c - xi1 * b  # Transcription: in spelling out b, the text has - dxif.
    return Gap(epsilon, omega, delta, a, b, c)


class Linearised:
    """The linearised equations for these ranks, and their solution.

    `below` is r_1 - 1 and `above` is n - r_k. Each of `gaps` holds r_(i+1) - r_i - 1 as m, the
    tangents as g, and i.
    """

    def __init__(self, n: int, r: list[int]) -> None:
        self.n, self.r, self.below, self.above = n, r, r[0] - 1, n - r[-1]
        self.ends = (*lower_tangent(n, r[0]), *upper_tangent(n, r[-1]))
        self.gaps = [
            (r[i + 1] - r[i] - 1, gap_tangents(n, r[i], r[i + 1]), i)
            for i in range(len(r) - 1)
            if r[i + 1] > r[i] + 1
        ]

    def terms(self, X: list[Real], X_1: Real, X_k: Real) -> dict[str, Real]:
        """M, B, C, A, D and E. X_1 and X_k are the first and last of X, or Type I limits.

        Transcription: the text's beta_c, a_c and a_k stand for beta_0, alpha_0 and alpha_k.
        """
        below, above, gaps, k = self.below, self.above, self.gaps, len(X)
        alpha_0, beta_0, alpha_k, beta_k = self.ends
        M = below * beta_0 - sum(m * (g.omega - g.delta) for m, g, _ in gaps) + above * beta_k + k
        B = (
            below * beta_0 * X_1
            - sum(m * (g.omega * X[i] - g.delta * X[i + 1]) for m, g, i in gaps)
            + above * beta_k * X_k
            + sum(X)
        ) / M
        C = (below * alpha_0 + sum(m * g.epsilon for m, g, _ in gaps) - above * alpha_k) / M
        A = (  # Erratum: the paper leaves the factor C off b, here and in its example.
            k
            + below * C * (alpha_0 - beta_0 * C)
            + sum(m * (g.a + g.b * C - g.c * C) for m, g, _ in gaps)
            - above * C * (alpha_k + beta_k * C)
            - k * C**2
        )
        D = (
            below * (X_1 - B) * (alpha_0 - 2 * beta_0 * C)
            + sum(m * (g.b * (X[i] - B) - g.c * (X[i + 1] - B)) for m, g, i in gaps)
            - above * (X_k - B) * (alpha_k + 2 * beta_k * C)
            - 2 * C * sum(x - B for x in X)
        )
        E = below * beta_0 * (X_1 - B) ** 2 + above * beta_k * (X_k - B) ** 2
        E += sum((x - B) ** 2 for x in X)
        return {"M": M, "B": B, "C": C, "A": A, "D": D, "E": E}

    def covariance(self, M: Real, C: Real, sigma: Real) -> Matrix | None:
        """The approximate variances, from V1 and V2; None unless they are positive definite.

        EZ and EZ2 hold E(Z) and E(Z**2) for the standard normal order statistics of these ranks.
        """
        below, above, gaps = self.below, self.above, self.gaps
        alpha_0, beta_0, alpha_k, beta_k = self.ends
        EZ, EZ2 = zip(*(order_moments.moments(r, self.n) for r in self.r), strict=True)
        in_gaps = sum(m * (g.omega * EZ[i] - g.delta * EZ[i + 1]) for m, g, i in gaps)
        V1 = 2 / M * (below * beta_0 * EZ[0] - in_gaps + above * beta_k * EZ[-1] + sum(EZ)) - C
        in_gaps = sum(m * (g.b * EZ[i] - g.c * EZ[i + 1]) for m, g, i in gaps)
        V2 = (
            3 * (below * beta_0 * EZ2[0] + above * beta_k * EZ2[-1] + sum(EZ2))
            - 2 * (below * alpha_0 * EZ[0] + in_gaps - above * alpha_k * EZ[-1])
            - len(EZ)
            - sum(m * g.a for m, g, _ in gaps)  # Transcription: the text has alpha_i for a_i.
        ) / M
        if M <= 0 or V2 <= V1**2:
            return None
        unit = sigma**2 / M / (V2 - V1**2)
        return [[unit * V2, -unit * V1], [-unit * V1, unit]]


def mu_and_sigma(A: Real, B: Real, C: Real, D: Real, E: Real) -> tuple[Real, Real]:
    """The estimator: sigma = (-D + sqrt(D**2 + 4 A E)) / 2A, and mu = B - C sigma."""
    if D**2 + 4 * A * E < 0 or not A:
        raise NoEstimateError(Reason.UNDEFINED)
    sigma = (-D + mp.sqrt(D**2 + 4 * A * E)) / (2 * A)
    return B - C * sigma, sigma


def amle(sample: Sample, model: str, fixed: Any, digits: int) -> dict[str, Any]:
    """Wang, Xu and Fei's approximate MLE.

    Parameters
    ----------
    sample, model, fixed, digits
        As `fit` passes them, already checked. The censoring is multiply Type II, or Type I.

    Returns
    -------
    dict
        The confirmed fields of a `Fit`. Its details hold M, B, C, A, D and E.

    Examples
    --------
    The paper's example. It prints 1.70465 and 0.07336, because of two slips: its epsilon_2 is
    1.02222 where its own formula gives 0.0658, and its A lacks the factor C on b.

    >>> from mpmath import nstr
    >>> from lognorm_reference import Sample, fit
    >>> result = fit(Sample.from_ranks([1.613, 1.644, 1.778], [1, 2, 7], 10), "normal", "amle")
    >>> nstr([result.mu, result.sigma])
    '[1.73863, 0.079325]'
    """
    values, ranks = ranked(sample, "amle", type_one=True)
    first = sample.left[0][0] if sample.left else values[0]
    last = sample.right[0][0] if sample.right else values[-1]
    # The variances are for Type II censoring, and take a quadrature for each rank.
    with_variances = (first, last) == (values[0], values[-1]) and len(ranks) <= MAX_MEANS

    def formula(ys: list[Real]) -> Any:
        equations = Linearised(sample.n, ranks)
        terms = equations.terms(ys[1:-1], ys[0], ys[-1])
        mu, sigma = mu_and_sigma(*(terms[name] for name in "ABCDE"))
        covariance = equations.covariance(terms["M"], terms["C"], sigma) if with_variances else None
        scales = {"A": 1, "B": sigma, "C": 1, "D": sigma}
        return mu, sigma, covariance, {k: Scaled(v, scales.get(k, 0)) for k, v in terms.items()}

    return closed_form.apply(formula, [first, *values, last], sample, model, digits)


def coefficients(n: int, ranks: Iterable[int], *, digits: int = 50) -> dict[str, Any]:
    """The coefficients of the tangents.

    Parameters
    ----------
    n : int
        The size of the sample.
    ranks : iterable of int
        The known ranks, increasing and counted from 1.
    digits : int
        The number of digits to confirm.

    Returns
    -------
    dict
        alpha_0, beta_0, alpha_k and beta_k; and epsilon, omega, delta, a, b and c, each a list
        with an entry for each pair of neighbouring ranks.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.wang_xu_fei import coefficients
    >>> nstr(coefficients(10, [1, 2, 7])["epsilon"][1], 3)
    '0.0658'
    """
    n = whole(n, "n")
    known = read_ranks(n, ranks, "amle")

    def compute() -> dict[str, Any]:
        ends = (*lower_tangent(n, known[0]), *upper_tangent(n, known[-1]))
        gaps = [gap_tangents(n, *pair) for pair in pairwise(known)]
        lists = {name: [Scaled(getattr(gap, name), 1) for gap in gaps] for name in Gap._fields}
        return dict(zip(("alpha_0", "beta_0", "alpha_k", "beta_k"), ends, strict=True)) | lists

    return dict(confirm(compute, digits, 3 * len(str(n))))
