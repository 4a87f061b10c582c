"""Profile limits on the threshold of a complete sample, with mu and sigma free.

The region spans the thresholds about the estimate at which the profile stays above the floor. The
profile is a function of s, which rises with the threshold, and all its valleys can be found.
"""

from flint import arb, ctx

from lognorm_audit.certify.balls import NotProvedError, sign
from lognorm_audit.certify.limits.problem import Limit, Problem
from lognorm_audit.certify.profile import Profile
from lognorm_audit.certify.roots import Function


def applies(problem: Problem) -> bool:
    is_complete = all(lower == upper for lower, upper in problem.sample)
    return problem.quantity == "threshold" and is_complete and not problem.fixed


def limit(problem: Problem, side: int) -> Limit:
    values = {x: count for (x, _), count in problem.sample.items()}
    profile, least = Profile(values), arb(min(values))
    floor = problem.mle.loglik - problem.z * problem.z / 2
    summit = ((max(values) - least) / (least - problem.mle.parameters[2])).log1p()

    # Each place where the profile stops falling, and its height there.
    valleys = [(arb(0), profile.normal_loglik())]
    for cell in profile.cells():
        if cell.end_signs == (-1, 1):
            s = _bisected(lambda s: profile.slope(s, 0)[0], cell.hi, cell.lo)
            valleys.append((s, profile.at(s)[1]))

    inside = summit
    for s, height in valleys[::side]:
        if side * (s - summit) < 0:
            continue
        if not (side * (s - summit) > 0 and sign(height - floor)):
            raise NotProvedError("it is not resolved whether the region crosses a valley")
        if height < floor:
            end = _bisected(lambda s: profile.at(s)[1] - floor, inside.mid(), s.mid())
            return Limit(least - (max(values) - least) / end.expm1())
        inside = s
    return Limit(None)


def _bisected(f: Function, positive: arb, negative: arb) -> arb:
    """A ball about the one change of sign between two points."""
    for _ in range(ctx.prec * 5 // 8):
        middle = ((positive + negative) / 2).mid()
        if not (direction := sign(f(middle))):
            break
        positive, negative = (middle, negative) if direction > 0 else (positive, middle)
    return positive.union(negative)
