"""Harter and Moore's cyclic procedure, and its modification for samples with no local maximum.

The cycle decides whether there is an answer, which maximum it is, and whether the sample must be
modified. It converges so slowly that steps within the tolerance can still be far from their limit.
So the limit is located by Newton's method, uphill from the last iterate, and it is returned only if
the cycle's own equations stand still there.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lognorm_fit.errors import CODE, OK, Reason, UnsupportedError
from lognorm_fit.estimators.cycle import Cycle
from lognorm_fit.estimators.harter_moore_tables import corrected_for_bias as corrected_for_bias
from lognorm_fit.estimators.harter_moore_tables import variance_bounds as variance_bounds
from lognorm_fit.likelihood.normal_sample import NormalSample
from lognorm_fit.likelihood.transform import Transform
from lognorm_fit.mle import existence, three_parameter, threshold_search
from lognorm_fit.mle.known_parameters import Known
from lognorm_fit.mle.maximum import is_two_parameter, mle
from lognorm_fit.mle.threshold_profile import Point, Profile
from lognorm_fit.numerics.arrays import Real, anywhere, choose, everywhere
from lognorm_fit.numerics.inputs import number, whole_number
from lognorm_fit.parameters import PARAMETERS, checked
from lognorm_fit.result import Estimate
from lognorm_fit.sample import Observations

STILL = 1e-9  # the most that a further cycle may move the limit


class _Rule(NamedTuple):
    tolerance: float
    max_steps: int
    start: dict[str, float]

    def first_cycle(
        self, fixed: dict[str, float], transform: Transform, normal: NormalSample
    ) -> Cycle:
        """A starting value is set as a known one is, and then left free to move."""
        cycle, zero = Cycle.start(self.start | fixed, transform, normal), 0 * normal.mean
        return replace(cycle, fixed=fixed, mean=cycle.mean + zero, spread=cycle.spread + zero)


def harter_moore(
    sample: Observations,
    model: str,
    fixed: dict[str, float],
    tolerance: float = 1e-4,
    max_steps: int = 550,
    start: Mapping[str, float] | None = None,
) -> Estimate:
    """The point to which the cycle of section 4 of either paper converges.

    Parameters
    ----------
    sample : Sample
        Exact values, with at most one limit below them and one above.
    model : {"normal", "lognormal", "lognormal3"}
    fixed : dict
        Known parameters, which the cycle skips.
    tolerance : float
        The cycle stops when it moves mu and sigma by no more than this many sigmas, and the
        threshold by no more than this share of its distance from the smallest observation.
    max_steps : int
        There is no estimate if the cycle needs more rounds than this.
    start : mapping, optional
        Starting values for any of the free parameters. From another start a free threshold may
        reach another maximum, or none. If the sample is then modified, it starts from the bound.

    Returns
    -------
    Estimate
        Its `details` give the number of `steps`, whether the sample was `modified` by censoring
        its smallest value, and whether the threshold is `on_bound` at that value.

    Examples
    --------
    >>> from lognorm_fit import fit
    >>> result = fit([1, 1.1, 2, 9, 50, 60], "lognormal3", "harter-moore")
    >>> result.threshold, result.details["modified"], result.details["on_bound"]
    (1.0, True, True)
    """
    start = {} if start is None else checked(start, PARAMETERS[model])
    rule = _Rule(number(tolerance, "tolerance"), whole_number(max_steps, "max_steps"), start)
    if rule.tolerance <= 0:
        raise ValueError(f"tolerance must be positive, and {rule.tolerance} is not")
    _require_scheme(sample)
    _require_start(sample, fixed, start)
    if is_two_parameter(model, fixed):
        return _without_threshold(sample, model, fixed, rule)
    estimate = _with_threshold(sample, fixed, rule)
    ties = np.count_nonzero(sample.exact == sample.exact.min(axis=0), axis=0)
    in_spike = (estimate.verdict == CODE[Reason.SPIKE]) & (ties < len(sample.exact))
    for count in np.unique(np.extract(in_spike, ties)):  # a batch shares its counts
        estimate = estimate.replaced(in_spike & (ties == count), sample, _modified, fixed, rule)
    return estimate


def _require_scheme(sample: Observations) -> None:
    exact, left, right = sample.exact, sample.left, sample.right
    if (
        not len(exact)
        or len(sample.interval)
        or max(len(left), len(right)) > 1
        or any(anywhere(limit > exact.min(axis=0)) for limit in left)
        or any(anywhere(limit < exact.max(axis=0)) for limit in right)
    ):
        raise UnsupportedError(
            "harter-moore needs exact values with at most one left limit, at or below the "
            "smallest, and one right limit, at or above the largest"
        )


def _require_start(sample: Observations, fixed: dict[str, float], start: dict[str, float]) -> None:
    for name in start.keys() & fixed.keys():
        raise ValueError(f"{name} cannot have a starting value, since it is fixed")
    if "threshold" in start:
        smallest = np.min(sample.left if len(sample.left) else sample.exact)
        if start["threshold"] >= smallest:
            raise ValueError(
                f"the starting threshold {start['threshold']} is not below the smallest "
                f"observation, {smallest}"
            )


def _without_threshold(
    sample: Observations, model: str, fixed: dict[str, float], rule: _Rule
) -> Estimate:
    estimate = mle(sample, model, fixed)  # there is one maximum, so it is uphill from anywhere
    if not everywhere(exists := estimate.verdict == OK):
        return estimate.replaced(exists, sample, _without_threshold, model, fixed, rule)
    limit = estimate.solution
    cycle = rule.first_cycle(fixed, limit.transform, limit.normal)
    steps, _ = cycle.run(rule.tolerance, rule.max_steps)
    estimate.verdict = choose(steps > 0, OK, CODE[Reason.STEP_LIMIT])
    _require_still(Cycle(fixed, limit.normal, limit.mean, limit.spread), estimate.verdict)
    estimate.details = {"modified": False, "on_bound": False, "steps": steps}
    return estimate


def _modified(sample: Observations, fixed: dict[str, float], rule: _Rule) -> Estimate:
    """Censor the smallest exact value and its ties at the next, and bound the threshold by it."""
    exact = np.sort(sample.exact, axis=0)
    first = sample.exact.reshape(len(exact), -1)[:, 0]  # its ties and counts stand for a batch's
    ties, counts = np.count_nonzero(first == first.min()), sample.exact_counts[first.argsort()]
    modified = Observations(
        exact[ties:],
        counts[ties:],
        left=exact[ties : ties + 1],
        left_counts=np.array([sample.left_counts.sum() + counts[:ties].sum()]),
        right=sample.right,
        right_counts=sample.right_counts,
    )
    return _with_threshold(modified, fixed, rule._replace(start={}), bound=exact[0])


def _with_threshold(
    sample: Observations, fixed: dict[str, float], rule: _Rule, bound: Real = None
) -> Estimate:
    """The limit of the cycle over all three equations; SPIKE if there is need of a `bound`."""
    verdict = existence.before_search(sample, fixed)
    if not everywhere(possible := verdict == OK):
        bound = None if bound is None else np.extract(possible, bound)
        return Estimate({}, verdict).replaced(possible, sample, _with_threshold, fixed, rule, bound)
    profile = Profile(sample, Known(fixed.get("mu"), fixed.get("sigma")))
    measured = sample.standardised(profile.edge, 1.0)
    least = None if bound is None else profile.edge - bound

    def cycle_from(distance: Real) -> Cycle:
        transform = Transform(0.0, distance, -distance)
        cycle = rule.first_cycle(fixed, transform, transform.apply(measured))
        return replace(cycle, sample=measured, distance=distance, least=least)

    start = _first_distance(measured, fixed) if least is None else least
    if "threshold" in rule.start:
        start = profile.edge - rule.start["threshold"]
    steps, distance = cycle_from(start).run(rule.tolerance, rule.max_steps)
    verdict = choose(
        steps > 0, choose(distance > 0, OK, CODE[Reason.SPIKE]), CODE[Reason.STEP_LIMIT]
    )
    if not anywhere(converged := verdict == OK):
        return Estimate({}, verdict)

    t_bound = np.inf + 0 * start if least is None else np.log1p(profile.span / least)
    t = np.log1p(profile.span / choose(converged, distance, start))
    point, rising = _first_maximum_uphill(profile, t, t_bound)
    if anywhere(on_bound := np.isnan(point.t) & rising & (bound is not None)):
        point = point.replaced(on_bound, profile.at(t_bound, profile.rows))
    end = choose(rising, CODE[Reason.SPIKE], CODE[Reason.NORMAL_LIMIT])
    verdict = choose(converged & np.isnan(point.t), end, verdict)
    if not anywhere(found := verdict == OK):
        return Estimate({}, verdict)

    point = point.replaced(np.isnan(point.t), profile.at(t, profile.rows))  # as a placeholder
    limit = cycle_from(profile.span / np.expm1(point.t))
    _require_still(replace(limit, mean=point.mean, spread=point.spread), verdict)
    solution = three_parameter.Solution("lognormal3", profile, point)
    estimate = Estimate(solution.parameters(), verdict, solution.loglik, solution.uncertainty)
    if anywhere(on_bound & found):
        estimate.parameters["threshold"] = choose(on_bound, bound, estimate.parameters["threshold"])
        estimate.uncertainty = None  # the information does not describe an estimate on a bound
    on_bound = on_bound if profile.batch else bool(on_bound)
    estimate.details = {"modified": bound is not None, "on_bound": on_bound, "steps": steps}
    return estimate


def _first_distance(sample: Observations, fixed: dict[str, float]) -> Real:
    """The threshold starts as far below the smallest observation, 0, as the median is above it.

    That is the lower median of the distinct positive values. Equal values give no length of their
    own, and then the right limit or a known mu does.
    """
    exact = np.sort(sample.exact, axis=0)
    ranks = np.cumsum(np.diff(exact, axis=0, prepend=0) > 0, axis=0)
    median = np.where(2 * ranks >= ranks[-1], exact, np.inf).min(axis=0)
    top = sample.core()[1]
    return choose(median > 0, median, choose(top > 0, top, np.exp(fixed.get("mu", 0.0))))


def _first_maximum_uphill(profile: Profile, t: Real, t_bound: Real) -> tuple[Point, Real]:
    """The profile's next maximum uphill from t, NaN if it has none, and whether it rises at t."""
    rising, maxima = profile.at(t, profile.rows).slope > 0, threshold_search.maxima(profile)
    t, t_bound, upwards = (profile.of_rows(values, maxima.row) for values in (t, t_bound, rising))
    ahead = np.where(upwards, maxima.t - t, t - maxima.t)
    admissible = three_parameter.is_interior("lognormal3", profile, maxima) & (maxima.t < t_bound)
    nearness = np.where(admissible & (ahead > -1e-9 * t), -ahead, np.nan)
    return profile.best_of(maxima, nearness), rising


def _require_still(cycle: Cycle, verdict: Real) -> None:
    if not everywhere((cycle.advance() <= STILL) | (verdict != OK)):
        raise ArithmeticError(
            "Harter and Moore's equations do not hold at the limit of their cycle"
        )
