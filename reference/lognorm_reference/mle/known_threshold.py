"""With no threshold to estimate, every model is the normal one for x, ln x or ln(x - threshold)."""

from collections.abc import Callable, Iterable
from typing import Any

from lognorm_reference.errors import NoEstimateError, Reason
from lognorm_reference.likelihood import derivatives
from lognorm_reference.likelihood.definition import mean_and_sd
from lognorm_reference.likelihood.support import check_support
from lognorm_reference.mle import two_parameter
from lognorm_reference.mle.definition import fit_at_maximum
from lognorm_reference.mle.existence import boundary, check_spread
from lognorm_reference.mle.two_parameter import Normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Exact, Real, exact, flat, real
from lognorm_reference.numerics.precision import Scaled, confirm, hints
from lognorm_reference.parameters import Fixed, reals
from lognorm_reference.sample import Sample, as_sample, guard_digits


def profile_loglik(data: Any, thresholds: Iterable[Any], *, digits: int = 50) -> list[Real]:
    """The lognormal3 log-likelihood maximised over mu and sigma at each threshold.

    Parameters
    ----------
    data : Sample or sequence of numbers
    thresholds : iterable of numbers
        Each must be below the smallest observation.
    digits : int
        The number of digits to confirm.

    Returns
    -------
    list of mpf
        The maximum at each threshold, or the supremum where it is not attained.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import profile_loglik
    >>> nstr(profile_loglik([2, 3, 5, 9], [0, 1]))
    '[-8.97947, -8.81487]'
    """
    sample = as_sample(data)

    def at(threshold: Exact) -> Real:
        fixed = {"threshold": threshold}
        check_support(sample, "lognormal3", fixed)

        def compute() -> Any:
            data = on_normal_scale(sample, "lognormal3", fixed)
            check_spread(sample, floor=threshold)
            if ended := boundary(data, None, None):
                return Scaled(ended[1], 1)
            return fit(sample, "lognormal3", fixed)["loglik"]

        return confirm(compute, digits, guard_digits(sample, "lognormal3", fixed))

    return [at(exact(threshold, "a threshold")) for threshold in flat(thresholds, "the thresholds")]


def on_normal_scale(sample: Sample, model: str, fixed: Fixed) -> Normal:
    """x, ln x or ln(x - threshold)."""
    return two_parameter.transformed(sample, _transformation(model, fixed))


def _transformation(model: str, fixed: Fixed) -> Callable[[Exact], Real]:
    if model in ("normal", "extended"):
        return real
    threshold = fixed.get("threshold", 0.0)
    shift = real(threshold)
    return lambda x: mp.log(real(x) - shift) if x > threshold else None


def check_exists(sample: Sample, model: str, fixed: Fixed) -> Normal:
    """The sample on the normal scale, unless it has no maximum."""
    mu, sigma = mean_and_sd(reals(fixed))
    y = _transformation(model, fixed)
    if sigma is None:
        check_spread(sample, mu, y, None if y is real else fixed.get("threshold", 0.0))
    data = two_parameter.transformed(sample, y)
    if ended := boundary(data, mu, sigma):
        sides = {lo is None for lo, hi, _ in data.censored if (lo, hi) != (None, None)}
        raise NoEstimateError(ended[0] if len(sides) == 2 else Reason.ONE_SIDED)
    return data


def solve(sample: Sample, model: str, fixed: Fixed) -> tuple[Normal, two_parameter.State]:
    """The sample on the normal scale, and its maximum."""
    data = check_exists(sample, model, fixed)
    state = two_parameter.maximise(data, *mean_and_sd(reals(fixed)), hints().get("mu and sigma"))
    hints()["mu and sigma"] = state.mu, state.sigma
    return data, state


def fit(sample: Sample, model: str, fixed: Fixed) -> dict[str, Any]:
    """The fit at that maximum."""
    data, state = solve(sample, model, fixed)
    if model == "extended":
        return fit_at_maximum(sample, model, fixed, {"location": state.mu, "scale": state.sigma})
    # Two values with the same mean and variance stand for all the exact ones.
    sd, half = mp.sqrt(data.variance), mpf(data.n) / 2
    pair = [(data.mean - sd, half), (data.mean + sd, half)]
    jet = derivatives.total(pair, data.censored, "normal", [state.mu, state.sigma])
    if model != "normal":
        jet = jet._replace(value=jet.value - data.n * data.mean)
    return fit_at_maximum(sample, model, fixed, {"mu": state.mu, "sigma": state.sigma}, jet=jet)
