"""Harter and Moore's expected information, when proportions q1 and q2 are censored.

q1 is censored from below, at the normal score z1, and q2 from above, at z2. The lognormal paper
calls these scores z_(r+1) and z_m, with hats, and the normal paper xi_1 and xi_2. f and F are the
standard normal density and distribution, and p is 1 - q1 - q2.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from lognorm_reference.errors import UnsupportedError
from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp
from lognorm_reference.numerics.inputs import Matrix, Real, exact, real, show
from lognorm_reference.numerics.matrices import inverse
from lognorm_reference.numerics.normal import density as f
from lognorm_reference.numerics.precision import confirm, decades, scaled_matrix
from lognorm_reference.parameters import check_names, names_of, read


class Limit(NamedTuple):
    """One censoring point: its normal score z and the proportion q beyond it."""

    z: Real
    q: Real


def information_matrix(mu: Real, sigma: Real, low: Limit | None, high: Limit | None) -> Matrix:
    """The information in (mu, sigma, threshold), times sigma**2 / n: lognormal (3.11)-(3.16).

    Its first two rows and columns are the normal paper's (3.7)-(3.9). The terms in z1 or z2 vanish
    on a side that is not censored.
    """

    def at_z1(term: Callable[[Real, Real], Real]) -> Real:
        return term(*low) if low else 0

    def at_z2(term: Callable[[Real, Real], Real]) -> Real:
        return term(*high) if high else 0

    def F_between(shift: Real) -> Real:  # F(z2 + shift) - F(z1 + shift)
        return normal.probability(low and low.z + shift, high and high.z + shift)[0]

    def f_between(shift: Real) -> Real:  # f(z2 + shift) - f(z1 + shift)
        return at_z2(lambda z, _: f(z + shift)) - at_z1(lambda z, _: f(z + shift))

    p, exp = F_between(0), mp.exp
    v11 = (  # (3.11). Transcription: the first term is p, which the text gives as mu.
        p
        - at_z2(lambda z, q2: f(z) * (z - f(z) / q2))
        + at_z1(lambda z, q1: f(z) * (z + f(z) / q1))
    )
    v22 = (  # (3.12)
        2 * p
        - at_z2(lambda z, q2: z * f(z) + z**2 * f(z) * (z - f(z) / q2))
        + at_z1(lambda z, q1: z * f(z) + z**2 * f(z) * (z + f(z) / q1))
    )
    v33 = (  # (3.13). Transcription: the brace, unclosed in the text, closes after the term in f.
        exp(2 * (sigma**2 - mu))
        * ((sigma**2 + 1) * F_between(2 * sigma) + sigma * f_between(2 * sigma))
        - at_z2(lambda z, q2: exp(-2 * (mu + z * sigma)) * f(z) * (z - f(z) / q2 + sigma))
        + at_z1(lambda z, q1: exp(-2 * (mu + z * sigma)) * f(z) * (z + f(z) / q1 + sigma))
    )
    v12 = (  # (3.14)
        -at_z2(lambda z, q2: f(z) + z * f(z) * (z - f(z) / q2))
        + at_z1(lambda z, q1: f(z) + z * f(z) * (z + f(z) / q1))
    )
    v13 = (  # (3.15)
        exp(-mu + sigma**2 / 2) * F_between(sigma)
        - at_z2(lambda z, q2: exp(-(mu + z * sigma)) * f(z) * (z - f(z) / q2))
        + at_z1(lambda z, q1: exp(-(mu + z * sigma)) * f(z) * (z + f(z) / q1))
    )
    v23 = (  # (3.16). The authors' erratum: z f(z) / q1 in the last line is printed with a minus.
        -2 * exp(-mu + sigma**2 / 2) * (sigma * F_between(sigma) + f_between(sigma))
        - at_z2(lambda z, q2: exp(-(mu + z * sigma)) * f(z) * (z**2 - z * f(z) / q2 - 1))
        + at_z1(lambda z, q1: exp(-(mu + z * sigma)) * f(z) * (z**2 + z * f(z) / q1 - 1))
    )
    return [[v11, v12, v13], [v12, v22, v23], [v13, v23, v33]]


def expected_information(
    model: str, parameters: Mapping[str, Any], q1: Any = 0, q2: Any = 0, *, digits: int = 50
) -> Matrix:
    """The expected information of one observation.

    Parameters
    ----------
    model : {"normal", "lognormal", "lognormal3"}
    parameters : mapping
        mu and sigma. The threshold does not enter.
    q1, q2 : number
        The proportions censored from below and from above.
    digits : int
        The number of digits to confirm.

    Returns
    -------
    list of lists of mpf
        Rows and columns are in the order of the model's `PARAMETERS`.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import expected_information
    >>> nstr(expected_information("normal", {"mu": 0, "sigma": 2}))
    '[[0.25, 0.0], [0.0, 0.5]]'
    """
    information, guard = _read(model, parameters, q1, q2)
    return list(confirm(lambda: scaled_matrix(information()), digits, guard))


def asymptotic_covariance(
    model: str,
    parameters: Mapping[str, Any],
    q1: Any = 0,
    q2: Any = 0,
    known: Iterable[str] = (),
    *,
    digits: int = 50,
) -> Matrix:
    """n times the covariance of the MLE, as in Table 1 of both papers.

    Parameters
    ----------
    model, parameters, q1, q2, digits
        As for `expected_information`.
    known : iterable of str
        The parameters that are not estimated.

    Returns
    -------
    list of lists of mpf
        The inverse of the information, with zeros for the known parameters.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import asymptotic_covariance
    >>> nstr(asymptotic_covariance("normal", {"mu": 0, "sigma": 1}, q2="0.2")[1][1])
    '0.688692'
    """
    information, guard = _read(model, parameters, q1, q2)
    known = [known] if isinstance(known, str) else known
    rows = [names_of(model).index(name) for name in check_names(known, names_of(model))]
    return list(confirm(lambda: scaled_matrix(inverse(information(), rows)), digits, guard))


def _read(model: str, parameters: Any, q1: Any, q2: Any) -> tuple[Callable[[], Matrix], int]:
    """A function that gives the information at the working precision, and its guard digits."""
    names = names_of(model)
    if model == "extended":
        raise UnsupportedError("expected information needs normal, lognormal or lognormal3")
    if model == "lognormal3" and isinstance(parameters, Mapping):
        parameters = {"threshold": 0, **parameters}
    given = read(parameters, names)
    q1, q2 = exact(q1, "q1"), exact(q2, "q2")
    observed = 1 - Fraction(q1) - Fraction(q2)
    if q1 < 0 or q2 < 0 or observed <= 0:
        raise ValueError(f"q1 = {show(q1)} and q2 = {show(q2)} must be >= 0 with a sum below 1")

    def information() -> Matrix:
        mu, sigma, size = real(given["mu"]), real(given["sigma"]), len(names)
        low = Limit(normal.quantile(q1), real(q1)) if q1 else None
        high = Limit(-normal.quantile(q2), real(q2)) if q2 else None
        # mu and sigma enter the threshold's row only, where a normal's could overflow.
        matrix = information_matrix(*((mu, sigma) if size == 3 else (mp.zero, mp.one)), low, high)
        return [[v / sigma**2 for v in row[:size]] for row in matrix[:size]]

    # The matrix is nearly singular when little is observed, or when sigma is small.
    lost = -decades(observed) + (abs(decades(given["sigma"])) if model == "lognormal3" else 0)
    return information, int(4 * lost)
