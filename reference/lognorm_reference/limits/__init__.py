"""`confidence_limits`, and the table of kinds behind it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from lognorm_reference.errors import UnsupportedError
from lognorm_reference.limits import exact, modified_root, profile, wald
from lognorm_reference.limits.problem import Problem
from lognorm_reference.limits.request import Request, read_request
from lognorm_reference.numerics.inputs import Real, show
from lognorm_reference.numerics.precision import confirm, finer


class Kind(NamedTuple):
    """A kind of limit, and what it applies to."""

    limit: Callable[[Problem, int], Real]  # the lower (-1) or the upper (+1) one
    lacks: Callable[[Request], str | None]  # what it needs that a request does not have
    allows_median: bool = False  # a one-sided level of 0.5


# A refusal names the last kind that applies, which is the best.
KINDS = {
    "wald": Kind(wald.limit, wald.lacks),
    "profile": Kind(profile.limit, wald.lacks),
    "modified-root": Kind(modified_root.limit, modified_root.lacks, allows_median=True),
    "exact": Kind(exact.limit, exact.lacks, allows_median=True),
}


class Limits(NamedTuple):
    """Confidence limits, with the MLE of their quantity.

    Attributes
    ----------
    estimate, standard_error : mpf or None
        The MLE and its Wald standard error; None for "content" and "prediction".
    lower, upper : mpf
        A limit that is open, or was not asked for, is -inf or +inf.

    Examples
    --------
    >>> from lognorm_reference import confidence_limits
    >>> confidence_limits([3, 8], "normal", "mu", side="upper").lower
    mpf('-inf')
    """

    estimate: Real
    standard_error: Real
    lower: Real
    upper: Real


def confidence_limits(
    data: Any,
    model: str,
    quantity: str,
    p: Any = None,
    kind: str = "profile",
    level: Any = 0.95,
    side: str = "two-sided",
    fixed: Mapping[str, Any] | None = None,
    *,
    above: Any = None,
    future: Any = None,
    scheme: str | None = None,
    retest: Any = None,
    digits: int = 50,
) -> Limits:
    """Confidence, tolerance or prediction limits.

    Parameters
    ----------
    data : Sample or sequence of numbers
    model : {"normal", "lognormal", "lognormal3", "extended"}
    quantity : str
        A free parameter, "mean", "quantile", "exceedance", "content" or "prediction".
    p : number
        The probability of a quantile, or the proportion that limits on content hold.
    kind : {"profile", "wald", "exact", "modified-root"}
    level : number
        The confidence level.
    side : {"two-sided", "lower", "upper"}
    fixed : mapping, optional
        Known parameters.
    above : number
        The value whose exceedance is wanted.
    future : int
        The number of new values that prediction limits hold; 1 by default.
    scheme : {"type-1", "type-2", "unknown", "inferred"}, optional
        How the sample was censored, which only "modified-root" limits depend on. Without it they
        are those of "inferred", with an `InferredSchemeWarning` where a tie decides.
    retest : (k, m), optional
        Prediction limits are then to hold k or more of m values on each of `future` occasions.
    digits : int
        The number of digits to confirm.

    Returns
    -------
    Limits

    Raises
    ------
    ValueError
        If the request is invalid; `UnsupportedError` if this kind does not apply to it.
    NoEstimateError
        If the MLE does not exist.

    Examples
    --------
    The 95/95 upper tolerance limit of EPA's chrysene data:

    >>> from mpmath import nstr
    >>> from lognorm_reference import confidence_limits
    >>> x = [19.7, 39.2, 7.8, 12.8, 10.2, 7.2, 16.1, 5.7]
    >>> limits = confidence_limits(x, "lognormal", "quantile", 0.95, "exact", side="upper")
    >>> nstr(limits.upper)
    '90.9247'
    """
    if not isinstance(kind, str) or kind not in KINDS:
        raise UnsupportedError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    request = read_request(
        data, model, fixed, quantity, p, above, future, level, side, scheme, retest
    )
    half = request.one_sided_level == 0.5
    if request.one_sided_level < 0.5 or (half and not KINDS[kind].allows_median):
        raise ValueError(f"a one-sided level must be above 0.5, not {show(request.level)}")
    if need := KINDS[kind].lacks(request):
        others = [name for name, other in KINDS.items() if not other.lacks(request)]
        advice = f"use the kind {others[-1]}" if others else "no kind applies"
        raise UnsupportedError(f"{kind} limits need {need}: {advice}")

    def compute() -> list[Any]:
        problem = Problem(request)
        with finer(problem.magnification()):
            return problem.report(
                {sign: KINDS[kind].limit(problem, sign) for sign in request.signs}
            )

    limits = Limits(*confirm(compute, digits, request.guard))
    if kind == "modified-root" and scheme is None:
        modified_root.warn_of_a_tie(request)
    return limits
