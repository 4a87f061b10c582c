"""The log-likelihood, as the papers print it. Every answer of the reference is held to this.

Each model has a transformation y(x) that is normal. f and F are the standard normal density and
distribution function.
"""

from collections.abc import Mapping

from lognorm_reference.errors import PrecisionLostError
from lognorm_reference.likelihood.derivatives import Jet
from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp
from lognorm_reference.numerics.inputs import Exact, Real, real
from lognorm_reference.numerics.matrices import quadratic
from lognorm_reference.numerics.precision import require, tolerance
from lognorm_reference.sample import Sample


def transform(x: Real, model: str, theta: Mapping[str, Real]) -> tuple[Real, Real] | None:
    """y and ln dy/dx, or None if x is beyond the support."""
    if model == "normal" or theta.get("shape") == 0:
        return x, 0
    if model == "extended":  # Komori and Hirose (1.2)
        shape, location, scale = theta["shape"], theta["location"], theta["scale"]
        if (w := shape * (x - location) / scale) <= -1:
            return None
        log_ratio = mp.log1p(w)
        return location + scale * log_ratio / shape, -log_ratio
    if x <= (threshold := theta.get("threshold", 0)):
        return None
    y = mp.log(x - threshold)
    return y, -y


def mean_and_sd(theta: Mapping[str, Real]) -> tuple[Real, Real]:
    """Of y; None for one that `theta` lacks."""
    return theta.get("mu", theta.get("location")), theta.get("sigma", theta.get("scale"))


def log_likelihood(sample: Sample, model: str, theta: Mapping[str, Real]) -> Real:
    """Harter and Moore's (2.2), of both papers, without its combinatorial first term.

        L = -(m/2) ln 2 pi - m ln sigma + sum ln dy/dx - (1/2) sum z**2
            + sum ln[F(z_hi) - F(z_lo)]

    The first sums run over the m exact values, and the last over the censored ones, as in Wang,
    Xu and Fei's (1). A left limit has F(z_lo) = 0, and a right limit has F(z_hi) = 1.
    Transcription: m is n - r1 - r2 below the normal paper's (2.1), and the first exponent of
    Wang, Xu and Fei's (1) is r1 - 1.
    """
    mu, sigma = mean_and_sd(theta)

    def z(limit: Exact | None) -> Real | None:  # a limit beyond the support is no limit
        found = None if limit is None else transform(real(limit), model, theta)
        return (found[0] - mu) / sigma if found else None

    m = sum(count for _, count in sample.exact)
    total = -m * mp.log(2 * mp.pi) / 2 - m * mp.log(sigma)
    for x, count in sample.exact:
        if not (found := transform(real(x), model, theta)):
            raise PrecisionLostError("a value's distance from the threshold was lost to rounding")
        y, log_slope = found
        total += count * (log_slope - ((y - mu) / sigma) ** 2 / 2)
    for lo, hi, count in sample.censored:
        total += count * normal.probability(z(lo), z(hi))[1]
    return total


def combinatorial_term(sample: Sample) -> Real:
    """The first term of (2.2): ln n! less ln count! of each censored group."""
    groups = mp.fsum(mp.loggamma(count + 1) for _, _, count in sample.censored)
    return mp.loggamma(sample.n + 1) - groups


def check_derivatives(jet: Jet, sample: Sample, model: str, theta: Mapping[str, Real]) -> None:
    """Require that a value, gradient and Hessian are those of `log_likelihood`.

    As a Taylor polynomial they must give its value a step away, about h in each parameter's own
    unit. A wrong one leaves a remainder of order 1, h or h**2, where right ones leave h**3.
    The jet may lack a known threshold.
    """

    def predicts() -> bool:
        h, sd = mp.cbrt(tolerance()), mean_and_sd(theta)[1]
        units = {name: mp.one if name == "shape" else sd for name in theta}
        if "threshold" in theta and sample.upper_ends():
            units["threshold"] = real(min(sample.upper_ends())) - theta["threshold"]
        steps = {}
        for i, name in enumerate(list(theta)[: len(jet.gradient)]):
            stiffness = max(mp.sqrt(abs(jet.hessian[i][i])), 1 / units[name])
            steps[name] = h / stiffness / mp.sqrt(i + 2)  # unequal, so that errors do not cancel
        moved = {name: value + steps.get(name, 0) for name, value in theta.items()}
        step = list(steps.values())
        predicted = jet.value + mp.fdot(jet.gradient, step) + quadratic(jet.hessian, step) / 2
        remainder = log_likelihood(sample, model, moved) - predicted
        return bool(abs(remainder) <= h**2.5 + tolerance() * abs(jet.value))

    require(predicts, "the definition of the likelihood")
