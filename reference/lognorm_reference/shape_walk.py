"""The methods that walk along the shape: Komori and Hirose's, and Munro and Wixley's."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from mpmath import mp

from . import likelihood, mle, roots
from .errors import NoEstimateError, Reason
from .exact import Real, real
from .komori_hirose import Objective, complete
from .precision import Scaled, confirm, extra_digits, guard_digits, tolerance, working
from .sample import Sample

SHAPES = [Fraction(k, 20) for k in range(1, 121)]  # 0.05 to 6
WALK_DIGITS = 15  # enough for the sign of the profile's slope
NEWTON_STEPS = 50

Walk = Callable[[Sample, int], Iterator[Real]]  # the profile's slope at each shape of one sign


def komori_hirose(sample: Sample, model: str, fixed: Any, digits: int) -> dict[str, Any]:
    """Their section 3: tau_0 from its bracket at each shape, which cannot fail."""
    return _primary_maximum(complete(sample), model, digits, _bracketing_walk)


def munro_wixley(sample: Sample, model: str, fixed: Any, digits: int) -> dict[str, Any]:
    """The comparison of their section 4: Newton's method from the previous shape's solution."""
    return _primary_maximum(complete(sample), model, digits, _newton_walk)


def _bracketing_walk(sample: Sample, side: int) -> Iterator[Real]:
    for shape in SHAPES:
        yield Objective(sample, side * real(shape)).profile_slope()


def _newton_walk(sample: Sample, side: int) -> Iterator[Real]:
    normal = Objective(sample, mp.zero)
    location, scale = real(normal.edge) + normal.mean, normal.root()
    edge = real(sample.exact[0 if side > 0 else -1][0])
    for shape in (side * real(size) for size in SHAPES):
        for _ in range(NEWTON_STEPS):
            room = scale + shape * (edge - location)
            if room <= 0 or scale <= 0:
                return
            theta = {"shape": shape, "location": location, "scale": scale}
            _, (slope, g, h), hessian = likelihood.derivatives(sample, "extended", theta)
            (_, a, b), (_, _, c) = hessian[1:]
            if not (determinant := a * c - b * b):
                return
            steps = (b * h - c * g) / determinant, (b * g - a * h) / determinant
            location, scale = location + steps[0], scale + steps[1]
            if max(map(abs, steps)) <= tolerance() * min(room, scale):
                yield slope
                break
        else:
            return


def _primary_maximum(sample: Sample, model: str, digits: int, walk: Walk) -> dict[str, Any]:
    """Refine each fall of the profile's slope through zero, and keep the highest."""
    guard = guard_digits(sample, model, {})
    sides = [1, -1] if model == "extended" else [1]
    with working(WALK_DIGITS, guard + 20):
        slopes: dict[Fraction, Real] = {Fraction(0): _skew_sign(sample)}
        for side in sides:
            slopes.update(zip((side * s for s in SHAPES), walk(sample, side), strict=False))
    table = sorted(slopes.items())
    if not (brackets := roots.summits(table)):
        if len(table) <= len(sides) * len(SHAPES):
            raise NoEstimateError(Reason.STEP_LIMIT)
        if model == "extended":
            raise NoEstimateError(Reason.EITHER_END)
        falls = next(slope for _, slope in table if slope) < 0
        raise NoEstimateError(Reason.NORMAL_LIMIT if falls else Reason.SPIKE)

    def slope(shape: Real) -> Real:
        with extra_digits(-3 * mp.log10(abs(shape) or 1)):
            return Objective(sample, shape).profile_slope()

    def compute() -> dict[str, Any]:
        shapes = [
            mp.zero if a < 0 < b else roots.root(slope, real(a), real(b), 0) for a, b in brackets
        ]
        fits = [_at_shape(sample, model, shape, digits) for shape in reversed(shapes)]
        top = max(each["loglik"].value for each in fits)
        # Mirror images tie; the one with the positive shape is kept.
        return next(f for f in fits if top - f["loglik"].value <= tolerance() * (1 + abs(top)))

    return dict(confirm(compute, digits, guard))


def _skew_sign(sample: Sample) -> int:
    """The sign of the profile's slope at shape 0, in exact arithmetic."""
    mean = sum(Fraction(x) * count for x, count in sample.exact) / sample.n
    third = sum((Fraction(x) - Fraction(mean)) ** 3 * count for x, count in sample.exact)
    return (third > 0) - (third < 0)


def _at_shape(sample: Sample, model: str, shape: Real, digits: int) -> dict[str, Any]:
    with extra_digits(shape**2 + 4 * abs(mp.log10(abs(shape) or 1))):
        f = Objective(sample, shape)
        distance, edge = f.root(), real(f.edge)
        s = f.terms(distance)[2]
        if model == "lognormal3":
            values = {"mu": s - mp.log(shape), "sigma": shape, "threshold": edge - distance / shape}
        else:
            median = (mp.exp(s) - distance) / shape if shape else f.mean
            values = {"shape": shape, "location": edge + median, "scale": mp.exp(s)}
        fields = mle.at_maximum(sample, model, {}, values, distance / (abs(shape) or 1), digits)
        return fields | {"details": {"tau": Scaled(f.lower + distance, distance)}}
