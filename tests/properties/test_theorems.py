"""The papers' theorems about F and about the information, in both libraries."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import mp, mpf
from scipy.special import ndtri

import lognorm_fit
from lognorm_audit.papers import data_set
from tests.properties.strategies import (
    both_libraries,
    floats,
    ordered_values,
    parameters,
    proportions,
    rank_sets,
    shapes,
    sigmas,
)

pytestmark = both_libraries()

BEARINGS = [float(value) for value in data_set("komori-hirose-1")]


def from_the_end(x, shape):
    """Shifted so that tau's range starts at 0, where floats can follow it."""
    return np.array(x) - (x[0] if shape > 0 else x[-1])


@given(x=ordered_values(), shape=shapes)
def test_slope_falls_to_its_one_root_and_stays_negative(library, x, shape):
    x, functions = from_the_end(x, shape).tolist(), library.komori_hirose
    root = float(functions.tau_root(x, shape))
    before = root * np.array([1e-30, 1e-9, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-6])
    after = root * np.array([1 + 1e-6, 1.1, 2, 10, 1e3, 1e9])
    rising = floats([functions.objective_slope(x, shape, tau) for tau in before])
    assert rising[0] > 1e20 / root
    assert all(rising > 0) and all(np.diff(rising) < 0)
    assert all(functions.objective_curvature(x, shape, tau) < 0 for tau in [*before, root])
    assert all(functions.objective_slope(x, shape, tau) < 0 for tau in after)


class AsPrinted:
    """Komori and Hirose's theorem on the data as they are. Use it at 80 digits."""

    def __init__(self, x, shape):
        self.x, self.shape = [mpf(value) for value in x], mpf(shape)
        self.mean, self.extreme = sum(self.x) / len(x), mpf(min(x) if shape > 0 else max(x))
        self.lower_end = -self.shape * self.extreme

    def tau_upper(self):
        decay = mp.exp(-(self.shape**2))
        return self.lower_end * (1 - self.mean / self.extreme * decay) / (1 - decay)

    def bound(self, tau):
        """The right-hand side of (2.1), which tends to infinity at the lower end."""
        shape = self.shape
        if tau <= self.lower_end:
            return mp.inf
        gap = mp.log((shape * self.mean + tau) / (shape * self.extreme + tau)) - shape**2
        return sum(1 / (shape * value + tau) for value in self.x) * gap / shape**2


# The printed bound divides by the extreme value.
unshifted = ordered_values().filter(lambda x: x[0] and x[-1])


@given(x=unshifted, shape=shapes)
@example(x=BEARINGS, shape=0.9)
@example(x=BEARINGS, shape=-0.3)
def test_the_bracket_ends_where_the_bound_on_the_slope_vanishes(library, x, shape):
    with mp.workdps(80):
        paper = AsPrinted(x, shape)
        lower, upper = map(mpf, library.komori_hirose.tau_bracket(x, shape))
        accuracy = 1e-13 if library is lognorm_fit else 1e-48
        error = accuracy * (abs(paper.lower_end) + abs(paper.tau_upper()))
        assert abs(lower - paper.lower_end) <= error
        assert abs(upper - paper.tau_upper()) <= error
        assert paper.bound(upper - error) > 0 > paper.bound(upper + error)


@given(x=ordered_values(), shape=shapes, stretch=st.floats(1e-3, 1e3))
def test_slope_lies_below_its_bound(library, x, shape, stretch):
    """Komori and Hirose's (2.1), both on the data as they are and measured from their end."""
    for values in (x, from_the_end(x, shape).tolist()):
        with mp.workdps(80):
            paper = AsPrinted(values, shape)
            tau = float(paper.lower_end + stretch * np.std(x))
            assert mpf(library.komori_hirose.objective_slope(values, shape, tau)) < paper.bound(tau)


@pytest.mark.parametrize("shape", [-4, -0.3, 0.05, 0.9, 4])
def test_the_slope_is_negative_at_the_printed_bound(library, shape):
    """The theorem's 1), and the root that it brackets."""
    with mp.workdps(80):
        paper = AsPrinted(BEARINGS, shape)
        lower, upper = float(paper.lower_end), float(paper.tau_upper())
    assert library.komori_hirose.objective_slope(BEARINGS, shape, upper) < 0
    assert lower < library.komori_hirose.tau_root(BEARINGS, shape) < upper


@given(x=ordered_values(), shape=shapes, growth=st.floats(1.01, 2))
def test_root_lies_in_a_bracket_that_narrows(library, x, shape, growth):
    x, functions = from_the_end(x, shape).tolist(), library.komori_hirose
    low, high = functions.tau_bracket(x, shape)
    assert low < functions.tau_root(x, shape) < high
    next_low, next_high = functions.tau_bracket(x, shape * growth)
    assert next_high - next_low < high - low


@given(x=ordered_values(), shape=st.sampled_from([1e-9, -1e-9]))
def test_root_tends_to_tau_star(library, x, shape):
    x = from_the_end(x, shape).tolist()
    pairs = math.sqrt(sum((a - b) ** 2 for a, b in itertools.combinations(x, 2))) / len(x)
    assert float(library.komori_hirose.tau_star(x)) == pytest.approx(pairs, rel=1e-13, abs=0)
    assert float(library.komori_hirose.tau_root(x, shape)) == pytest.approx(pairs, rel=1e-7, abs=0)


def information(library, model, truth, q1, q2):
    return floats(library.expected_information(model, truth, q1, q2))


@pytest.mark.parametrize("q", [(0.125, 0.25), (0, 0.25), (0.125, 0)])
def test_information_is_the_variance_of_the_score(library, q):
    """Harter and Moore's (3.11) to (3.16), where their tables have only mu = 4 and sigma = 2."""
    mu, sigma = 0.3, 0.7
    ends = np.clip([ndtri(q[0]), -ndtri(q[1])], -12, 12)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    z = ends.mean() + np.ptp(ends) / 2 * nodes
    density = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    scores = np.array([z, z**2 - 1, (z + sigma) * np.exp(-mu - sigma * z)]) / sigma
    expected = (scores * density * weights) @ scores.T * np.ptp(ends) / 2
    for end, share in zip(ends, q, strict=True):
        if share:  # a censored value's score is the slope of its share, over that share
            slope = np.array([1, end, math.exp(-mu - sigma * end)]) * math.exp(-(end**2) / 2)
            expected += np.outer(slope, slope) / (2 * math.pi * sigma**2 * share)
    found = information(library, "lognormal3", {"mu": mu, "sigma": sigma, "threshold": 3.0}, *q)
    assert found == pytest.approx(expected, rel=1e-10)


@given(truth=parameters("normal"), q=proportions)
def test_swapping_q1_and_q2_reflects_the_information(library, truth, q):
    direct, swapped = (information(library, "normal", truth, *pair) for pair in (q, q[::-1]))
    assert np.all(abs(direct - swapped * [[1, -1], [-1, 1]]) <= 1e-13 * direct.max())


@pytest.mark.parametrize("model", ["normal", "lognormal", "lognormal3"])
@given(data=st.data(), q=proportions)
def test_information_is_positive_definite(library, model, data, q):
    truth = data.draw(parameters(model))
    # The trailing minors' ratios are the variances with the earlier parameters known, and these
    # keep their digits where the matrix is all but singular.
    names = list(truth)
    for known in range(len(names)):
        covariance = library.asymptotic_covariance(model, truth, *q, known=names[:known])
        assert covariance[known][known] > 0
    matrix = information(library, model, truth, *q)
    size = np.sqrt(matrix.diagonal())
    assert np.linalg.eigvalsh(matrix / size / size[:, None]).min() > -1e-14


@given(q=proportions, share=st.floats(0.05, 0.95), side=st.integers(0, 1))
def test_normal_information_shrinks_as_censoring_grows(library, q, share, side):
    more = list(q)
    more[side] += share * (1 - sum(q))
    truth = {"mu": 0.0, "sigma": 1.0}
    lost = information(library, "normal", truth, *q) - information(library, "normal", truth, *more)
    least, most = np.linalg.eigvalsh(lost)
    assert least > -1e-14 and most > 0


@given(mu=st.floats(-20, 20), sigma=sigmas, q=proportions)
def test_threshold_information_scales_with_exp_mu(library, mu, sigma, q):
    at_mu, at_zero = (
        information(library, "lognormal3", {"mu": m, "sigma": sigma, "threshold": 3.0}, *q)
        for m in (mu, 0.0)
    )
    units, size = np.array([1, 1, math.exp(mu)]), np.sqrt(at_zero.diagonal())
    assert np.all(abs(at_mu * np.outer(units, units) - at_zero) <= 1e-13 * np.outer(size, size))


@pytest.mark.lengthy
@given(design=rank_sets(largest_n=8))
def test_blue_is_unbiased(library, design):
    n, ranks = design
    weights = floats(library.linear.blue_coefficients(n, ranks))
    means = floats(library.order_statistics.normal_means(n))[np.array(ranks) - 1]
    expectation = weights @ np.column_stack([np.ones(len(ranks)), means])
    assert expectation == pytest.approx(np.eye(2), abs=1e-13)
