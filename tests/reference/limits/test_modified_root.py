"""Modified-root limits against r* written out with numerical derivatives and quadrature."""

import pytest
from mpmath import mp, mpf
from mpmath.calculus.quadrature import GaussLegendre

from lognorm_reference import NoEstimateError, Sample, UnsupportedError, confidence_limits, fit
from lognorm_reference.limits import modified_root
from tests.reference import textbook
from tests.reference.textbook import agree

Y = [0.25, 0.5, 1.0, 1.125, 2.0]
Z95 = "1.6448536269514727148638489079916321360831957442753"
# mu and sigma as functions of (psi, lambda).
COORDINATES = {
    "mu": lambda psi, sigma: (psi, sigma),
    "sigma": lambda psi, mu: (mu, psi),
    "quantile": lambda psi, sigma: (psi - mpf(Z95) * sigma, sigma),
    "mean": lambda psi, sigma: (psi - sigma**2 / 2, sigma),
    "exceedance": lambda psi, sigma: (3 + psi * sigma, sigma),
}


def limits(data, model, quantity, level="0.9", side="two-sided", digits=30, **options):
    options = {
        "kind": "modified-root",
        "scheme": "inferred",
        "level": level,
        "side": side,
        **options,
    }
    return confidence_limits(data, model, quantity, digits=digits, **options)


def mapped(sample, f):
    groups = (sample.exact, sample.left, sample.right)
    return Sample(*([(f(mpf(x)), count) for x, count in group] for group in groups))


def fraser_reid_wu(sample, hat):
    def v(theta):
        def moved(c, d):  # the likelihood of c + d y, less a term free of theta
            return textbook.loglik(sample, "normal", [(theta[0] - c) / d, theta[1] / d])

        return mp.matrix([mp.diff(moved, (0, 1), order) for order in ((1, 0), (0, 1))])

    return v


def skovgaard(left, right):
    """For observations that all had the same two limits."""

    def for_sample(sample, hat):
        def expectation(theta, order):
            def product(term):
                return mp.diff(term, hat, order) * term(*theta)

            def uncensored(y):
                z = (y - hat[0]) / hat[1]
                score = (z if order[0] else z * z - 1) / hat[1]
                return mp.npdf(y, *hat) * score * mp.log(mp.npdf(y, *theta))

            def censored(probability):
                return probability(*hat) * product(lambda *at: mp.log(probability(*at)))

            middle, half = (left + right) / 2, (right - left) / 2
            return (
                censored(lambda mu, sigma: mp.ncdf((left - mu) / sigma))
                + half * mp.fsum(weight * uncensored(middle + half * x) for x, weight in nodes)
                + censored(lambda mu, sigma: mp.ncdf((mu - right) / sigma))
            )

        nodes = GaussLegendre(mp).get_nodes(-1, 1, 4, 130)
        return lambda theta: mp.matrix([expectation(theta, order) for order in ((1, 0), (0, 1))])

    return for_sample


def r_star(sample, quantity, psi, psi_hat, make_v):
    best, point = fit(sample, "normal"), COORDINATES[quantity]
    v = make_v(sample, (best.mu, best.sigma))
    hat = [psi_hat, best.mu if quantity == "sigma" else best.sigma]

    def loglik(*at):
        return textbook.loglik(sample, "normal", point(*at))

    def v_by(at, order):
        return mp.diff(lambda *moved: v(point(*moved)), at, order)

    def det(a, b):
        return a[0] * b[1] - a[1] * b[0]

    def slope(x):
        return mp.diff(loglik, (psi, x), (0, 1))

    bracket = (-3, 3) if quantity == "sigma" else (0.3, 6)
    tilde = [psi, mp.findroot(slope, mp.findroot(slope, bracket, "bisect", 1e-4, verify=False))]
    j = [[-mp.diff(loglik, hat, (2 - a - b, a + b)) for a in (0, 1)] for b in (0, 1)]
    r = mp.sign(psi_hat - psi) * mp.sqrt(2 * (loglik(*hat) - loglik(*tilde)))
    u = det(v(point(*hat)) - v(point(*tilde)), v_by(tilde, (0, 1)))
    u *= mp.sqrt(det(*j) / -mp.diff(loglik, tilde, (0, 2)))
    u /= det(v_by(hat, (1, 0)), v_by(hat, (0, 1)))
    return r + mp.log(u / r) / r


@pytest.mark.parametrize(
    "quantity",
    ["mean", *(pytest.param(q, marks=pytest.mark.lengthy) for q in COORDINATES if q != "mean")],
)
@pytest.mark.parametrize(
    ("sample", "make_v"),
    [
        (Sample(Y, left=[(Y[0], 2)], right=[Y[-1]]), fraser_reid_wu),
        (Sample(Y, left=[(0, 2)], right=[2.5]), skovgaard(mpf(0), mpf(2.5))),
    ],
    ids=["type II", "fixed limits"],
)
def test_r_star_is_z_at_the_limits(sample, make_v, quantity):
    options = {"quantile": {"p": "0.95"}, "exceedance": {"above": mp.exp(3)}}.get(quantity, {})
    estimate, _, *ends = limits(mapped(sample, mp.exp), "lognormal", quantity, **options)
    to_psi = {
        "mean": mp.log,
        "quantile": mp.log,
        "exceedance": lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1),
    }
    psi = to_psi.get(quantity, mpf)
    with mp.workdps(35):
        found = [r_star(sample, quantity, psi(end), psi(estimate), make_v) for end in ends]
    assert agree(found, [mpf(Z95), -mpf(Z95)], 22)


@pytest.mark.parametrize("level", ["0.95", "0.5000000001"])
def test_the_normal_mean_of_a_complete_sample_has_a_closed_form(level):
    t = -limits([-1, -1, 1, 1], "normal", "mu", level, "upper", 50).upper  # (m - mu) / sigma
    with mp.workdps(100):
        r, u = -mp.sqrt(4 * mp.log1p(t**2)), 2 * t / (1 + t**2)
        assert agree(mp.ncdf(-r - mp.log(u / r) / r), level, 49)


@pytest.mark.lengthy
def test_the_limit_is_smooth_where_r_passes_through_0():
    sample = Sample(Y, left=[(0, 2)])
    estimate = limits(sample, "normal", "sigma", digits=15).estimate

    def lower(level):
        return limits(sample, "normal", "sigma", level, "lower", 15).lower

    level = mp.findroot(lambda level: lower(level) - estimate, (0.6, 0.7), tol=1e-24)
    before, at, after = (lower(level + step) for step in (-1e-6, 0, 1e-6))
    assert abs(before - 2 * at + after) < 1e-4 * (before - after)


def test_the_product_limit_method_shares_the_sample_among_the_limits():
    sample = Sample([1, 3, 6, 7], right=[(2, 3), (5, 2)], left=[0.5])
    numbers = modified_root.numbers_with_each_limit(sample)  # 10 * 3/8, then 10 * 5/8 * 2/4
    assert numbers == [3.75, 3.125]


def test_limits_that_the_threshold_makes_void():
    plain = limits(Sample([2, 3, 7], left=[1]), "lognormal", "mu", digits=15)
    void = Sample([2, 3, 7], right=[-1], interval=[(0, 1)])
    assert agree(limits(void, "lognormal3", "mu", digits=15, fixed={"threshold": 0}), plain, 15)


@pytest.mark.parametrize("sample", [Sample(Y, interval=[(1, 2)]), Sample(left=[1, 3], right=[2])])
def test_intervals_and_samples_with_no_exact_value_are_declined(sample):
    with pytest.raises(UnsupportedError, match="use the kind profile"):
        limits(sample, "normal", "mu")


def test_a_solution_beyond_a_stretch_where_r_star_is_undefined_is_no_limit(monkeypatch):
    r_star = modified_root.ModifiedRoot.__call__

    def with_a_gap(self, psi):
        return None if 0.3 < psi - self.psi_hat < 0.9 else r_star(self, psi)

    sample = Sample([1, 2, 4, 7])
    assert limits(sample, "normal", "mu", side="upper", digits=8).upper > 3.5 + 0.9
    monkeypatch.setattr(modified_root.ModifiedRoot, "__call__", with_a_gap)
    with pytest.raises(NoEstimateError, match="undefined"):
        limits(sample, "normal", "mu", side="upper", digits=8)
