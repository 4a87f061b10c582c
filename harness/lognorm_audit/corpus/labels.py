"""The id, area, tier and flags of a request that was drawn or swept."""

from lognorm_audit.contract.record import Tier
from lognorm_audit.contract.requests import FitRequest, LimitsRequest, MomentsRequest, Request
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus.grid.equations import equations
from lognorm_audit.corpus.grid.requests import area

_HARD = {"tiny-sample", "heavy-censoring", "offset", "wide"}


def unanswered(request: Request, name: str, *flags: str) -> Case:
    """Its area supposes that there is an estimate."""
    message = request.message()
    return Case(
        id=case_id(request, name),
        area=area(message, has_estimate=True),
        tier=tier(request),
        flags=sorted({*flags, *_flags(request)}),
        equations=equations(request),
        request=message,
        expected={},
    )


def case_id(request: Request, name: str) -> str:
    what = request.method.name if isinstance(request, FitRequest) else request.op
    words = [what.replace("_", "-"), request.model, name]
    if isinstance(request, LimitsRequest):
        words.append(f"{request.kind.name}-{request.quantity.name}")
    elif isinstance(request, MomentsRequest):
        words.append(request.method.name)
    return "/".join(words)


def tier(request: Request) -> Tier:
    sizes = [*map(abs, request.sample.values), *map(abs, _parameters(request))]
    tail = 0.5
    if isinstance(request, LimitsRequest):
        p = request.p or 0.5
        tail = min(1 - request.level, p, 1 - p, 1 / (request.future or 1))
    if tail < 9e-5 or any(size and not 1e-20 < size < 1e20 for size in sizes):
        return "extreme"
    return "hard" if tail < 9e-4 or _HARD & _flags(request) else "ordinary"


def _parameters(request: Request) -> list[float]:
    return list(getattr(request, "parameters", {}).values())


def _flags(request: Request) -> set[str]:
    sample = request.sample
    if not (values := sample.values):
        return set()
    least, most, n = min(values), max(values), sample.n
    size, exact = max(most, -least), sum(count for _, count in sample.exact)
    holds = {
        "complete": sample.is_complete,
        "fixed": request.fixed,
        "tiny-sample": n < 6,
        "large-sample": n >= 1000,
        "heavy-censoring": 0 < exact <= n / 5,
        "no-exact-values": not exact,
        "several-limits": max(len(dict(sample.left)), len(dict(sample.right))) > 1,
        "zero-width": exact > len(sample.exact),
        "offset": size > 1000 * (most - least),
        "wide": request.model == "lognormal" and most > 1e6 * least > 0,
        "units": not 1e-2 < size < 1e5,
    }
    return {flag for flag in holds if holds[flag]} | {f"{key}-censored" for key in sample.censoring}
