"""Exact limits against published factors, closed forms and other routes to their probabilities.

The published figures were read from the manuals and tests of R packages that quote them.
"""

import math
from fractions import Fraction

import pytest
from mpmath import mp, mpf
from scipy import integrate, special, stats

from lognorm_reference import NoEstimateError, Sample, UnsupportedError, confidence_limits
from lognorm_reference.numerics import roots
from tests.reference.textbook import agree

# US EPA (2009), Unified Guidance, example 17-3; and US EPA (1992), the chromium example.
CHRYSENE = [19.7, 39.2, 7.8, 12.8, 10.2, 7.2, 16.1, 5.7]
CHROMIUM = [10, 13, 20, 36, 41, 59, 67, 110, 110, 136, 140, 160, 200, 230, 1300]
lengthy = pytest.mark.lengthy


def exact(data, model, quantity, side="upper", digits=30, **options):
    options = {"kind": "exact", "side": side, "digits": digits, **options}
    return confidence_limits(data, model, quantity, **options)


def centred(n):
    """n values with the mean 0, and their standard deviation."""
    values = Sample([(-1, n // 2), (1, n // 2)] + [0] * (n % 2))
    return values, mp.sqrt(mpf(n // 2 * 2) / (n - 1))


def factor(n, quantity, **options):
    values, s = centred(n)
    return exact(values, "normal", quantity, **options).upper / s


def noncentral_t_below(t, nu, delta):
    """By the Poisson mixture of incomplete beta functions, for t > 0."""
    x, total = t * t / (t * t + nu), 0
    for j in range(int(delta**2 + 30 * abs(delta) + 80)):
        weight = (delta / mp.sqrt(2)) ** j / mp.gamma(mpf(j) / 2 + 1)
        total += weight * mp.betainc(mpf(j + 1) / 2, mpf(nu) / 2, 0, x, regularized=True)
    return mp.ncdf(-delta) + mp.exp(-(delta**2) / 2) * total / 2


@pytest.mark.parametrize(
    ("n", "p", "level", "published"),
    [
        (6, 0.95, 0.7, "2.187"),  # EN 689
        (30, 0.95, 0.7, "1.820"),
        (10, 0.9, 0.95, "2.355"),  # CMH-17
        (3, 0.9, 0.95, "6.15528"),  # which prints 6.157
        (262, 0.99, 0.95, "2.536631"),  # where R's qt gives 2.537845
    ],
)
def test_one_sided_tolerance_factors(n, p, level, published):
    k = factor(n, "quantile", p=p, level=level, digits=8)
    assert f"{float(k):.{len(published) - 2}f}" == published


def test_the_two_sided_factor_of_iso_16269_6():
    assert 3.3934 < factor(10, "content", p=0.95, side="two-sided", digits=8) < 3.3935


def test_epas_examples():
    assert agree(exact(CHRYSENE, "lognormal", "quantile", p=0.95, digits=8).upper, "90.9247", 6)
    assert agree(exact(CHROMIUM, "lognormal", "mean", digits=8).upper, "496.6282", 7)
    assert agree(exact(CHROMIUM, "normal", "mean", digits=8).upper, "320.3304", 6)


@pytest.mark.parametrize("level", ["0.5", "0.9999"])
def test_two_values_give_cauchys_quantile(level):
    upper = exact([-1, 1], "normal", "mu", level=level).upper
    assert agree(upper, mp.tan(mp.pi * (mpf(level) - 0.5)), 30, 1)


@pytest.mark.parametrize("n", [2, 7, 1000])
def test_sigma_follows_chi_square(n):
    values, s = centred(n)
    limits = exact(values, "normal", "sigma", "two-sided", level="0.9998")
    found = [
        mp.gammainc(mpf(n - 1) / 2, 0, (n - 1) * (s / limit) ** 2 / 2, regularized=True)
        for limit in limits[2:]
    ]
    assert agree(found, ["0.9999", "0.0001"], 28)


@pytest.mark.parametrize(
    ("n", "level"), [(5, "0.7"), *(pytest.param(n, "0.9999", marks=lengthy) for n in (2, 40))]
)
def test_a_tolerance_factor_is_a_quantile_of_the_noncentral_t(n, level):
    k, z = factor(n, "quantile", p="0.9", level=level), mp.sqrt(2) * mp.erfinv("0.8")
    assert agree(noncentral_t_below(k * mp.sqrt(n), n - 1, z * mp.sqrt(n)), level, 30)


@lengthy
def test_a_million_values():
    n, z = 10**6, mp.sqrt(2) * mp.erfinv("0.98")
    k = factor(n, "quantile", p="0.99", level="0.9999")

    def term(w):
        log_density = (n - 2) * mp.log(w) - (n - 1) * (w * w - 1) / 2
        return mp.exp(log_density), mp.ncdf(1000 * (z - k * w))

    with mp.workdps(40):
        cells = mp.linspace(0.99, 1.01, 9)
        above = mp.quad(lambda w: mp.fprod(term(w)), cells) / mp.quad(lambda w: term(w)[0], cells)
    assert agree(above, "0.0001", 27)


@pytest.mark.parametrize("above", [50, pytest.param(7, marks=lengthy)])
def test_an_exceedance_limit_is_the_proportion_whose_tolerance_limit_is_that_value(above):
    upper = exact(CHRYSENE, "lognormal", "exceedance", above=above).upper
    assert agree(exact(CHRYSENE, "lognormal", "quantile", p=1 - upper).upper, above, 28)


@lengthy
def test_an_exceedance_a_million_sigma_out_is_set_by_sigmas_limit():
    upper = exact([-1, 0, 1], "normal", "exceedance", above=1e6, digits=15).upper
    w = mp.sqrt(-mp.log(0.95))  # on 2 degrees of freedom, P(W >= w) = exp(-w**2)
    assert agree(mp.log(upper), -((1e6 * w) ** 2) / 2, 8)


@pytest.mark.parametrize("level", ["0.95", "0.9999"])
def test_lands_limit_for_three_values_has_an_elementary_equation(level):
    limits = exact([1, 10, 300], "lognormal", "mean", "two-sided", level=2 * mpf(level) - 1)
    y = [mp.log(x) for x in (1, 10, 300)]
    m, found = sum(y) / 3, []
    for limit in limits[2:]:
        a, b = mp.sqrt(3) * (mp.log(limit) - m), mp.norm([value - m for value in y])
        kappa, cosine = mp.sqrt(3) * mp.hypot(a, b) / 2, a / mp.hypot(a, b)
        found.append(mp.expm1(kappa * (cosine + 1)) / mp.expm1(2 * kappa))
    assert agree(found, [1 - mpf(level), level], 28)
    assert level != "0.95" or agree(limits.upper, "1.02e36", 2)  # EnvStats 3.1.0 gives 34.7


@lengthy
@pytest.mark.parametrize(("n", "s"), [(2, 1e-6), (2, 10), (300, 3), (10**6, 10)])
def test_lands_limit_by_mpmaths_quadrature(n, s):
    values = Sample([(mp.exp(sign * mpf(s)), n // 2) for sign in (-1, 1)])
    a = mp.sqrt(n) * mp.log(exact(values, "lognormal", "mean", level="0.99").upper)
    b = mp.sqrt(n) * s
    kappa, phi = mp.sqrt(n) * mp.hypot(a, b) / 2, mp.atan2(b, a)

    def density(t):
        return (mp.sin(t) / mp.sin(phi)) ** (n - 2) * mp.exp(kappa * (mp.cos(t) - mp.cos(phi)))

    steps = [k / mp.sqrt(n + kappa) for k in (0, 2, 5, 10, 25)]
    below = mp.quad(density, sorted({max(phi - step, 0) for step in steps}))
    above = mp.quad(density, sorted({min(phi + step, +mp.pi) for step in steps}))
    assert agree(below / (below + above), "0.01", 24)


@lengthy
@pytest.mark.parametrize(
    ("n", "p", "level"),
    [pytest.param(2, "0.99", "0.99", marks=pytest.mark.slow), (20, "0.3", "0.6")],
)
def test_two_sided_content_by_integrating_over_the_sd_instead(n, p, level):
    k, nu = factor(n, "content", p=p, level=level, side="two-sided"), n - 1

    def term(x):  # k W = r holds p about any centre within x of mu, and dr/dx = tanh(r x)
        r = mp.findroot(lambda r: mp.ncdf(x + r) - mp.ncdf(x - r) - mpf(p), abs(x) + 0.5)
        w, half = r / k, mpf(nu) / 2
        density = 2 * half**half / mp.gamma(half) * w ** (nu - 1) * mp.exp(-half * w * w)
        return mp.erfc(x * mp.sqrt(mpf(n) / 2)) * density * mp.tanh(r * x) / k

    with mp.workdps(35):
        least = mp.sqrt(2) * mp.erfinv(p) / k
        wide_enough = mp.gammainc(mpf(nu) / 2, nu * least**2 / 2, regularized=True)
        cells = mp.linspace(0, 12.5 / mp.sqrt(n), 9)
        assert agree(wide_enough - mp.quad(term, cells, method="gauss-legendre"), level, 28)


def test_one_sided_content_is_a_limit_on_a_quantile():
    lower = exact(CHRYSENE, "lognormal", "content", "lower", 10, p=0.9)
    assert lower[:2] == (None, None)
    assert agree(lower.lower, exact(CHRYSENE, "lognormal", "quantile", "lower", 10, p=0.1)[2], 10)


def test_one_future_value_follows_students_t():
    k = factor(9, "prediction", side="two-sided", digits=15)
    assert agree(k, stats.t.ppf(0.975, 8) * (1 + 1 / 9) ** 0.5, 9)


@pytest.mark.parametrize(
    "digits", [pytest.param(8, marks=lengthy), pytest.param(30, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize(
    ("side", "level"), [("upper", Fraction(1, 2)), ("two-sided", Fraction(1, 6))]
)
def test_the_range_of_two_values_holds_two_more_as_often_as_their_ranks_say(side, level, digits):
    limits = exact([-1, 1], "normal", "prediction", side, digits, future=2, level=level)
    assert agree(limits.upper, 1, digits)


@lengthy
@pytest.mark.parametrize("side", ["upper", "two-sided"])
def test_prediction_by_scipys_double_integral(side):
    k = float(factor(12, "prediction", future=20, level=0.99, side=side, digits=10))

    def term(z, w):
        low = special.ndtr(z / 12**0.5 - k * w) if side == "two-sided" else 0
        held = (special.ndtr(z / 12**0.5 + k * w) - low) ** 20
        return held * math.exp(-z * z / 2 - 11 * w * w / 2) * w**10

    total = math.sqrt(2 * math.pi) * math.gamma(5.5) / 2 / 5.5**5.5
    assert agree(integrate.dblquad(term, 0, 4, -9, 9, epsabs=1e-13)[0] / total, 0.99, 9)


def test_a_known_threshold_shifts_the_limits():
    shifted = [Fraction(x) + 100 for x in CHRYSENE]
    found = exact(shifted, "lognormal3", "mean", digits=15, fixed={"threshold": 100}).upper
    assert agree(found, 100 + exact(CHRYSENE, "lognormal", "mean", digits=15).upper, 15)


def test_a_root_that_does_not_solve_its_equation_is_refused(monkeypatch, two_runs):
    right = roots.root_in_stages
    monkeypatch.setattr(roots, "root_in_stages", lambda *arguments: right(*arguments) + 1e-9)
    with pytest.raises(ArithmeticError, match="equation of an exact limit"):
        exact(CHRYSENE, "lognormal", "sigma", digits=15)


def test_what_exact_limits_do_not_cover():
    with pytest.raises(UnsupportedError, match="complete sample: use the kind modified-root"):
        exact(Sample(CHRYSENE, left=[5]), "lognormal", "mean")
    with pytest.raises(UnsupportedError, match="use the kind profile"):
        exact(CHRYSENE, "lognormal3", "mean")
    with pytest.raises(UnsupportedError, match="sigma of mu"):
        exact(CHRYSENE, "normal", "exceedance", above=1e300)
    with pytest.raises(NoEstimateError):
        exact([2, 2], "normal", "mu")
