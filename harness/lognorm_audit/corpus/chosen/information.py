"""The expected information and the asymptotic covariances."""

from collections.abc import Iterator
from itertools import combinations

from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.record import Tier
from lognorm_audit.corpus.chosen.spec import Spec, named

# Harter and Moore's two Tables 1: model, censoring proportions, and mu and sigma.
_TABLES_1 = [
    ("normal", [(i / 10, j / 10) for i in range(5) for j in range(i, 10 - i)], (0, 1)),
    ("lognormal3", [(q1, q2) for q1 in (0, 0.01, 0.02) for q2 in (0, 0.5)], (4, 2)),
]


def design(
    tier: Tier,
    model: str,
    q: tuple[float, float],
    point: tuple[float, float],
    known: tuple[str, ...] | None = None,
    flag: str | None = None,
) -> Spec:
    """The expected information or, if `known` is given, the asymptotic covariance."""
    op = "information" if known is None else "asymptotic_covariance"
    request = {"op": op, "model": model, "q1": float(q[0]), "q2": float(q[1])}
    request |= named(model, point + (0,) * (model == "lognormal3"))
    name = f"{op.replace('_', '-')}/{model}/mu-{point[0]:g}-sigma-{point[1]:g}/q-{q[0]:g}-{q[1]:g}"
    if known is not None:
        request["known"] = list(known)
        name += "/" + "-".join(("known", *known)) if known else ""
    flags = {
        "left-censored": q[0] > 0,
        "right-censored": q[1] > 0,
        "erratum": model == "lognormal3" and q[0] > 0,
        "fixed": bool(known),
        flag or "": bool(flag),
    }
    return Spec(name.replace("+", ""), tier, tuple(key for key in flags if flags[key]), request)


def cases() -> Iterator[Spec]:
    for model, grid, point in _TABLES_1:
        names = PARAMETERS[model]
        subsets = [known for size in range(len(names)) for known in combinations(names, size)]
        yield from (design("paper", model, q, point, k) for q in grid for k in (None, *subsets))
    for subset in (None, ()):
        for model in ("normal", "lognormal", "lognormal3"):
            yield design("ordinary", model, (0.3, 0.1), (-1.5, 0.6), subset)
            yield design("hard", model, (0, 0.999), (1, 0.5), subset, "heavy-censoring")
            yield design("extreme", model, (1e-30, 1e-12), (1, 0.5), subset, "far-tail")
        yield design("hard", "normal", (0.49, 0.5), (0, 1), subset, "thin-interval")
        yield design("hard", "lognormal3", (0.1, 0.1), (0, 0.01), subset, "near-normal")
        yield design("hard", "lognormal3", (0, 0.2), (0, 6), subset, "wide")
        yield design("extreme", "lognormal3", (0.05, 0), (200, 1), subset, "units")
