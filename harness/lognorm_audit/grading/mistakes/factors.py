"""Limits m + k s of a complete sample, with another factor k than the exact one."""

import math
from collections.abc import Callable

import scipy
from scipy.special import chdtri, ndtr, ndtri, stdtrit

from lognorm_audit.contract.catalogue.limits import (
    CONTENT,
    EXACT_KIND,
    MEAN,
    PREDICTION,
    QUANTILE,
    QUANTITIES,
    Quantity,
)
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_audit.grading.mistakes.mistake import (
    Mistake,
    Outputs,
    Stage,
    correct,
    require,
)
from lognorm_audit.grading.mistakes.samples import (
    SIGNS,
    exact_limits_from,
    from_normal,
    proportion,
    summary,
    to_normal,
    with_limits,
)

Factor = Callable[[LimitsRequest, int, int], float]  # k, from the request, n and the side's sign

_MU = QUANTITIES["mu"]
_LARGE_NONCENTRALITY = 37.62  # past it R's pt and qt change to a normal approximation
_HANDBOOK = {0.9: (1.282, 0.958, 0.520, 3.19), 0.99: (2.326, 1.34, 0.522, 3.87)}


def _with_factor(
    name: str, sentence: str, quantities: tuple[Quantity, ...], factor: Factor
) -> Mistake:
    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        is_normal_mean = (request.model, request.quantity) == ("normal", MEAN)
        quantity = _MU if is_normal_mean else request.quantity
        require(quantity in quantities)
        n, mean, sd = summary(request)

        def limit(sign: int) -> float:
            value = mean + sign * float(factor(request, n, sign)) * sd
            return value if quantity == _MU else from_normal(request, value)

        return with_limits(request, reply, limit)

    return Mistake(name, sentence, Stage.FORMULA, ("limits",), tell=tell)


def _spread(request: LimitsRequest, n: int) -> float:
    """The standard deviation of what Student's t is about, in units of sigma."""
    if request.quantity != PREDICTION:
        return math.sqrt(1 / n)
    require((request.future or 1) == 1)
    return math.sqrt(1 + 1 / n)


def _z_for_t(request: LimitsRequest, n: int, _: int) -> float:
    return float(ndtri(request.one_sided_level) * _spread(request, n))


def _t_on_n(request: LimitsRequest, n: int, _: int) -> float:
    return float(stdtrit(n, request.one_sided_level) * _spread(request, n))


def _without_error_of_mean(request: LimitsRequest, n: int, _: int) -> float:
    require((request.future or 1) == 1)
    return float(stdtrit(n - 1, request.one_sided_level))


def _bonferroni(request: LimitsRequest, n: int, _: int) -> float:
    future = request.future or 1
    require(future > 1)
    tail = (1 - request.one_sided_level) / future
    return float(-stdtrit(n - 1, tail) * math.sqrt(1 + 1 / n))


def _independent(request: LimitsRequest, n: int, _: int) -> float:
    future = request.future or 1
    require(future > 1)
    tail = -math.expm1(math.log(request.level) / future) / len(request.sides)
    return float(-stdtrit(n - 1, tail) * math.sqrt(1 + 1 / n))


def _is_interval(request: LimitsRequest) -> bool:
    return request.quantity == CONTENT and request.side == "two-sided"


def _score(request: LimitsRequest, sign: int) -> float:
    """The k that would be right if m and s were mu and sigma."""
    p = proportion(request)
    if _is_interval(request):
        return float(ndtri((1 + p) / 2))
    return float(ndtri(p) * (sign if request.quantity == QUANTILE else 1))


def _one_sided(request: LimitsRequest, sign: int) -> tuple[float, float]:
    """The normal scores of the proportion and of the level of a one-sided tolerance limit."""
    require(not _is_interval(request))
    return _score(request, sign), float(ndtri(request.one_sided_level))


def _natrella(request: LimitsRequest, n: int, sign: int) -> float:
    z_p, z = _one_sided(request, sign)
    a, b = 1 - z**2 / (2 * (n - 1)), z_p**2 - z**2 / n
    require(a > 0)
    return (z_p + math.sqrt(z_p**2 - a * b)) / a


def _noncentral_t_as_normal(request: LimitsRequest, n: int, sign: int) -> float:
    """Abramowitz and Stegun 26.7.10, solved for t: (c t - delta)^2 = z^2 (1 + t^2 / 2 nu)."""
    z_p, z = _one_sided(request, sign)
    delta, nu = z_p * math.sqrt(n), n - 1
    require(abs(delta) > _LARGE_NONCENTRALITY)
    c = 1 - 1 / (4 * nu)
    a = c**2 - z**2 / (2 * nu)
    require(a > 0)
    return (c * delta + z * math.sqrt(a + delta**2 / (2 * nu))) / a / math.sqrt(n)


def _handbook(request: LimitsRequest, n: int, sign: int) -> float:
    covered = round(float(ndtr(_one_sided(request, sign)[0])), 9)
    require(covered in _HANDBOOK and request.one_sided_level == 0.95)
    z, constant, power, correction = _HANDBOOK[covered]
    return z + math.exp(constant - power * math.log(n) + correction / n)


def _chi_square_ratio(request: LimitsRequest, n: int) -> float:
    require(_is_interval(request))
    return float((n - 1) / chdtri(n - 1, request.level))


def _howe(request: LimitsRequest, n: int, sign: int) -> float:
    return _score(request, sign) * math.sqrt((1 + 1 / n) * _chi_square_ratio(request, n))


def _guenther(request: LimitsRequest, n: int, sign: int) -> float:
    chi_square = (n - 1) / _chi_square_ratio(request, n)
    return _howe(request, n, sign) * math.sqrt(1 + (n - 3 - chi_square) / (2 * (n + 1) ** 2))


def _wald_wolfowitz(request: LimitsRequest, n: int, _: int) -> float:
    ratio, centre = _chi_square_ratio(request, n), 1 / math.sqrt(n)
    half_width = scipy.optimize.brentq(
        lambda r: ndtr(centre + r) - ndtr(centre - r) - proportion(request), 0, 50, xtol=1e-14
    )
    return float(half_width * math.sqrt(ratio))


def _exact_factor(request: LimitsRequest, sign: int) -> float:
    side = next(side for side in SIGNS if SIGNS[side] == sign)
    limit, (_, mean, sd) = correct(request.but(kind=EXACT_KIND))[side], summary(request)
    return float(sign * (to_normal(request, float(limit)) - mean) / sd)


def _equal_tails(request: LimitsRequest, _: int, __: int) -> float:
    require(_is_interval(request))
    tail = request.but(p=(1 + proportion(request)) / 2, level=request.one_sided_level, side="upper")
    return _exact_factor(tail, 1)


def _divisor_n(request: LimitsRequest, _: Outputs) -> Outputs:
    stated = summary(request)
    narrower = stated._replace(sd=stated.sd * math.sqrt(1 - 1 / stated.n))
    return exact_limits_from(request, narrower)


_STUDENT, _TOLERANCE = (_MU, PREDICTION), (QUANTILE, CONTENT)

MISTAKES = [
    Mistake(
        "limits-divisor-n",
        "the exact formula was used with the divisor n in s, where it has n - 1",
        Stage.FORMULA,
        ("limits",),
        tell=_divisor_n,
    ),
    _with_factor("z-for-t", "the normal z was used for Student's t", _STUDENT, _z_for_t),
    _with_factor(
        "t-on-n", "Student's t has n degrees of freedom, where n - 1 belong", _STUDENT, _t_on_n
    ),
    _with_factor(
        "z-for-k",
        "the normal z was used for the tolerance factor, as if m and s had no error",
        _TOLERANCE,
        lambda request, _, sign: _score(request, sign),
    ),
    _with_factor(
        "rounded-factor",
        "the tolerance factor was rounded to three decimals, as tables give it",
        _TOLERANCE,
        lambda request, _, sign: round(_exact_factor(request, sign), 3),
    ),
    _with_factor(
        "natrella",
        "Natrella's approximation to the one-sided tolerance factor was used",
        _TOLERANCE,
        _natrella,
    ),
    _with_factor(
        "noncentral-t-as-normal",
        "the noncentral t fell back on its normal approximation, as R's does past a "
        f"noncentrality of {_LARGE_NONCENTRALITY}",
        _TOLERANCE,
        _noncentral_t_as_normal,
    ),
    _with_factor(
        "handbook-factor",
        "the composite materials handbook's approximation to the basis factor was used",
        _TOLERANCE,
        _handbook,
    ),
    _with_factor(
        "howe", "Howe's approximation to the two-sided tolerance factor was used", _TOLERANCE, _howe
    ),
    _with_factor(
        "howe-guenther",
        "Howe's approximation to the two-sided tolerance factor was used, with Guenther's "
        "correction",
        _TOLERANCE,
        _guenther,
    ),
    _with_factor(
        "wald-wolfowitz",
        "Wald and Wolfowitz's approximation to the two-sided tolerance factor was used",
        _TOLERANCE,
        _wald_wolfowitz,
    ),
    _with_factor(
        "tails-bounded-apart",
        "the tolerance interval is two one-sided limits, each with half the proportion and half "
        "the risk",
        _TOLERANCE,
        _equal_tails,
    ),
    _with_factor(
        "bonferroni",
        "Bonferroni's approximation to the prediction limit was used",
        (PREDICTION,),
        _bonferroni,
    ),
    _with_factor(
        "independent-predictions",
        "the comparisons with the future values were taken to be independent",
        (PREDICTION,),
        _independent,
    ),
    _with_factor(
        "prediction-without-mean",
        "the prediction limit lacks the factor sqrt(1 + 1/n) for the error of the mean",
        (PREDICTION,),
        _without_error_of_mean,
    ),
]
