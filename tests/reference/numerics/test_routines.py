"""The reference's own routines are right, and each is there because mpmath's would not do."""

import pytest

from lognorm_reference.errors import PrecisionLostError
from lognorm_reference.numerics import normal, normal_table, quadrature, roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.matrices import inverse
from lognorm_reference.numerics.precision import working


@pytest.fixture(autouse=True)
def forty_digits():
    with working(40):
        yield


def test_findroot_stops_early_on_a_flat_function():
    def f(x):  # as flat as the profile's slope near the normal limit
        return (mp.exp(x) - 2) / 10**60

    assert abs(mp.findroot(f, (0, 3), solver="anderson") - mp.ln2) > 1e-3
    assert abs(roots.root(f, mpf(0), mpf(3)) - mp.ln2) < 1e-39


def test_erfinv_loses_the_tails():
    assert mp.erfinv(2 * mpf(1e-80) - 1) == -mp.inf
    assert abs(mp.ncdf(normal.quantile(1e-80)) / 1e-80 - 1) < 1e-39


def test_mpmaths_quadrature_takes_several_times_the_values():
    def counted(integrate):
        nodes = []
        area = integrate(lambda z: nodes.append(z) or mp.npdf(z))
        assert abs(area - mp.erf(13 / mp.sqrt(2)) / 2) < 1e-39
        return len(nodes)

    ours = counted(lambda f: quadrature.integral(f, mpf(0), mpf(13)))
    assert counted(lambda f: mp.quad(f, [0, 13])) > 3 * ours


def test_an_integral_too_hard_for_one_rule_is_split():
    area = quadrature.integral(lambda x: 1 / (1 + x * x), mpf(-1), mpf(3000))
    assert abs(area - mp.atan(3000) - mp.pi / 4) < 1e-35


def test_a_normal_expectation():
    mean = quadrature.normal_expectation(mp.ncdf, centre=mpf(1), sd=mpf(3))
    assert abs(mean - mp.ncdf(1 / mp.sqrt(10))) < 1e-39
    assert abs(quadrature.even_expectation(lambda z: mp.exp(-4 * z * z)) - mpf(1) / 3) < 1e-39


@pytest.mark.parametrize("digits", [5, 18, 56, 300])
def test_the_table_of_the_normal_distribution(digits):
    with working(digits):
        for z in [mpf(k) / 7 for k in range(-300, 300, 11)] + [mpf(1) / 32, mpf("1e300")]:
            assert abs(normal_table.F(z) - normal.tail(-z)) < mpf(10) ** -(digits + 5)


def test_mpmath_calls_a_matrix_singular_for_its_units():
    matrix = [[mpf(2), mpf(10) ** -100], [mpf(10) ** -100, mpf(10) ** -200]]
    with pytest.raises(ZeroDivisionError):
        mp.inverse(mp.matrix(matrix))
    assert abs(inverse(matrix)[1][1] / 10**200 - 2) < 1e-39


def test_a_saddle_has_no_covariance():
    with pytest.raises(PrecisionLostError, match="positive definite"):
        inverse([[mpf(1), mpf(2)], [mpf(2), mpf(1)]])
