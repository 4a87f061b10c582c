"""Limits m + k s of a complete sample, with another factor k than the exact one."""

from collections.abc import Callable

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
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    Real,
    as_input,
    correct,
    exp,
    integral,
    log,
    log_gamma,
    normal_below,
    normal_score,
    number,
    require,
    require_unless_declared,
    root,
    sqrt,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import (
    SIGNS,
    as_if_complete,
    fit_of,
    from_normal,
    level,
    proportion,
    sigma_factor,
    student,
    summary,
    to_normal,
    with_estimate_at,
    with_limits,
    z_of,
)

Factor = Callable[[LimitsRequest, int, int], Real]  # k, from the request, n and the side's sign

_MU = QUANTITIES["mu"]
_LARGE_NONCENTRALITY = 37.62  # past it R's pt and qt change to a normal approximation
_HANDBOOK = {0.9: ("1.282", "0.958", "0.520", "3.19"), 0.99: ("2.326", "1.34", "0.522", "3.87")}


def _with_factor(
    name: str, sentence: str, quantities: tuple[Quantity, ...], factor: Factor
) -> Mistake:
    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        is_normal_mean = (request.model, request.quantity) == ("normal", MEAN)
        quantity = _MU if is_normal_mean else request.quantity
        require(quantity in quantities and not request.retest)
        n, mean, sd = summary(request)

        def limit(sign: int) -> Real:
            value = mean + sign * factor(request, n, sign) * sd
            return value if quantity == _MU else from_normal(request, value)

        return with_limits(request, reply, limit)

    return Mistake(name, sentence, Stage.FORMULA, ("limits",), tell=tell)


def _spread(request: LimitsRequest, n: int) -> Real:
    """The standard deviation of what Student's t is about, in units of sigma."""
    if request.quantity != PREDICTION:
        return 1 / sqrt(n)
    require((request.future or 1) == 1)
    return _prediction_spread(n)


def _prediction_spread(n: int) -> Real:
    return sqrt(1 + 1 / number(n))


def _z_for_t(request: LimitsRequest, n: int, _: int) -> Real:
    return z_of(request) * _spread(request, n)


def _t_on_n(request: LimitsRequest, n: int, _: int) -> Real:
    return student(n, level(request)) * _spread(request, n)


def _without_error_of_mean(request: LimitsRequest, n: int, _: int) -> Real:
    require((request.future or 1) == 1)
    return student(n - 1, level(request))


def _bonferroni(request: LimitsRequest, n: int, _: int) -> Real:
    future = request.future or 1
    require_unless_declared(future > 1)
    return student(n - 1, 1 - (1 - level(request)) / future) * _prediction_spread(n)


def _independent(request: LimitsRequest, n: int, _: int) -> Real:
    future = request.future or 1
    require_unless_declared(future > 1)
    tail = (1 - exp(log(request.level) / future)) / len(request.sides)
    return student(n - 1, 1 - tail) * _prediction_spread(n)


def _is_interval(request: LimitsRequest) -> bool:
    return request.quantity == CONTENT and request.side == "two-sided"


def _score(request: LimitsRequest, sign: int) -> Real:
    """The k that would be right if m and s were mu and sigma."""
    p = proportion(request)
    if _is_interval(request):
        return normal_score((1 + p) / 2)
    return normal_score(p) * (sign if request.quantity == QUANTILE else 1)


def _one_sided(request: LimitsRequest, sign: int) -> tuple[Real, Real]:
    """The normal scores of the proportion and of the level of a one-sided tolerance limit."""
    require(not _is_interval(request))
    return _score(request, sign), z_of(request)


def _natrella(request: LimitsRequest, n: int, sign: int) -> Real:
    z_p, z = _one_sided(request, sign)
    a, b = 1 - z**2 / (2 * (n - 1)), z_p**2 - z**2 / n
    require(a > 0)
    return (z_p + sqrt(z_p**2 - a * b)) / a


def _noncentral_t_as_normal(request: LimitsRequest, n: int, sign: int) -> Real:
    """Abramowitz and Stegun 26.7.10, solved for t: (c t - delta)^2 = z^2 (1 + t^2 / 2 nu)."""
    z_p, z = _one_sided(request, sign)
    delta, nu = z_p * sqrt(n), number(n - 1)
    require(abs(delta) > _LARGE_NONCENTRALITY)
    c = 1 - 1 / (4 * nu)
    a = c**2 - z**2 / (2 * nu)
    require(a > 0)
    return (c * delta + z * sqrt(a + delta**2 / (2 * nu))) / a / sqrt(n)


def _handbook(request: LimitsRequest, n: int, sign: int) -> Real:
    covered = round(float(normal_below(_one_sided(request, sign)[0])), 9)
    require(covered in _HANDBOOK and round(request.one_sided_level, 9) == 0.95)
    z, constant, power, correction = map(number, _HANDBOOK[covered])
    return z + exp(constant - power * log(n) + correction / n)


def _sigma_factor(request: LimitsRequest, n: int) -> Real:
    require(_is_interval(request))
    return sigma_factor(n, number(request.level))


def _howe(request: LimitsRequest, n: int, sign: int) -> Real:
    return _score(request, sign) * _prediction_spread(n) * _sigma_factor(request, n)


def _guenther(request: LimitsRequest, n: int, sign: int) -> Real:
    chi_square = (n - 1) / _sigma_factor(request, n) ** 2
    return _howe(request, n, sign) * sqrt(1 + (n - 3 - chi_square) / (2 * (n + 1) ** 2))


def _wald_wolfowitz(request: LimitsRequest, n: int, sign: int) -> Real:
    factor, centre, z = _sigma_factor(request, n), 1 / sqrt(n), _score(request, sign)

    def excess(r: Real) -> Real:
        return normal_below(centre + r) - normal_below(centre - r) - proportion(request)

    return root(excess, z, z + centre) * factor


def _exact_factor(request: LimitsRequest, sign: int) -> Real:
    side = next(side for side in SIGNS if SIGNS[side] == sign)
    limit, (_, mean, sd) = correct(request.but(kind=EXACT_KIND))[side], summary(request)
    return sign * (to_normal(request, limit) - mean) / sd


def _rounded(request: LimitsRequest, _: int, sign: int) -> Real:
    return number(round(1000 * float(_exact_factor(request, sign)))) / 1000


def _tail_factor(request: LimitsRequest, confidence: Real) -> Real:
    """The one-sided k that leaves out half of what an interval does."""
    require(_is_interval(request))
    p = as_input((1 + proportion(request)) / 2)
    return _exact_factor(request.but(p=p, level=as_input(confidence), side="upper"), 1)


def _owen(request: LimitsRequest, n: int, sign: int) -> Real:
    """With W = s / sigma, both tails are bounded when |m - mu| / sigma is below k W - z."""
    low, high = _tail_factor(request, request.level), _tail_factor(request, level(request))
    z, half = _score(request, sign), number(n - 1) / 2
    constant, root_n = log(2) + half * log(half) - log_gamma(half), sqrt(n)

    def excess(k: Real) -> Real:
        def at(w: Real) -> Real:
            density = exp(constant + (n - 2) * log(w) - half * w**2)
            return density * (2 * normal_below(root_n * (k * w - z)) - 1)

        start = z / k
        return integral(at, [start, max(start, 1), 1 + 12 / sqrt(half)]) - number(request.level)

    return root(excess, low, high)


def _divisor_n(request: LimitsRequest, _: Outputs) -> Outputs:
    stated = summary(request)
    narrower = as_if_complete(request, stated._replace(sd=correct(fit_of(request))["sigma"]))
    return with_estimate_at(narrower, correct(narrower))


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
        _rounded,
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
        lambda request, _, __: _tail_factor(request, level(request)),
    ),
    _with_factor(
        "equal-tailed",
        "it is Owen's equal-tailed tolerance interval, which bounds each tail",
        _TOLERANCE,
        _owen,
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
