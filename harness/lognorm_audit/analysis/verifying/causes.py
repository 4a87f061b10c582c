"""The likely cause of a wrong claim."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from lognorm_audit.analysis.fitting import fitting
from lognorm_audit.analysis.verifying.comparison import Claims, Comparison, last_place
from lognorm_audit.analysis.verifying.search_faults import runaway
from lognorm_audit.contract.methods import METHODS
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.protocol import Message
from lognorm_audit.datafiles import Group
from lognorm_audit.grading.mistakes import MISTAKES, Chain, Mistake, Stage, combinations

_MOST_CAUSES = 3
_MOST_TOGETHER = 3
# Of the claim's error, allowed for the other program's own inaccuracy when a mistake is matched.
_NOISE, _NOISE_ALONE = 1e-3, 1e-4
_RIDGE_NOISE = 0.02  # the same, when the claimed threshold has itself been rounded
_EARLY_STOP = 0.1  # standard errors


class Cause(NamedTuple):
    text: str
    names: tuple[str, ...] = ()  # of the catalogue's mistakes
    is_convention: bool = False  # another way of doing it, rather than a fault


def likely_causes(
    group: Group,
    request: Message,
    claims: Claims,
    reply: Message,
    comparisons: Sequence[Comparison],
) -> list[Cause]:
    """What would reproduce the claims, given by the reply's fields; the simplest causes only."""
    if found := _known_mistakes(group, request, claims, reply):
        return found
    wrong = [comparison for comparison in comparisons if comparison.verdict == "wrong"]
    if wrong and all(map(_is_cut_off, comparisons)):
        return [Cause("the last digit was cut off, not rounded")]
    if request["op"] == "limits":
        return []
    errors = [comparison.standard_errors for comparison in wrong]
    is_close = all(error is not None and abs(error) < _EARLY_STOP for error in errors)
    method = METHODS.get(request["method"])
    if wrong and is_close and method and method.maximises_likelihood:
        text = f"an optimiser stopped early: every value is within {_EARLY_STOP} standard errors"
        return [Cause(text)]
    if request["op"] != "fit" or any(c.parameter == "threshold" and c.agrees for c in comparisons):
        return []
    claim = {name: float(value) for name, value in claims.items()}
    texts = runaway(group.sample, request, claim, reply) or _on_ridge(group, request, claims, reply)
    return [Cause(text) for text in texts]


def _known_mistakes(group: Group, request: Message, claims: Claims, reply: Message) -> list[Cause]:
    noise = _NOISE if len(claims) > 1 else _NOISE_ALONE
    catalogue, most = _catalogue(group), _most_mistakes(claims)
    # One short number may well match both a single mistake and a pair, so both are told.
    least = min(most, 2) if len(claims) == 1 else 1
    for depth in range(max(least, 1), most + 1):
        matching = [
            (chain, mistaken)
            for chain, mistaken in combinations(request, catalogue, depth)
            if _matches(mistaken, claims, reply, noise) and not _is_same(mistaken, reply, claims)
        ]
        if matching:
            return [_cause(chain, request) for chain in _simplest(matching, claims)[:_MOST_CAUSES]]
    return []


def _simplest(matching: list[tuple[Chain, Message]], claims: Claims) -> list[Chain]:
    """The shortest first, without those that add nothing to a shorter one."""
    return [
        chain
        for chain, mistaken in sorted(matching, key=lambda match: len(match[0]))
        if not any(
            len(shorter) < len(chain)
            and (set(shorter) < set(chain) or _is_same(mistaken, other, claims))
            for shorter, other in matching
        )
    ]


def _most_mistakes(claims: Claims) -> int:
    """How many may be blamed together. With fewer written digits, some would match by chance."""
    written = [len(claim.as_tuple().digits) for claim in claims.values()]
    return min(max(sum(written) // 3, max(written) // 2 if max(written) > 3 else 0), _MOST_TOGETHER)


def _catalogue(group: Group) -> list[Mistake]:
    """A request merges equal values, so only the file can say what its counts were."""
    mistakes = dict(MISTAKES)
    ignored = mistakes.pop("counts-ignored")
    if group.uncounted is None:
        return list(mistakes.values())
    uncounted = {"sample": Group(group.name, group.uncounted).protocol_sample()}
    return [replace(ignored, ask=lambda request: request | uncounted), *mistakes.values()]


def _cause(chain: Chain, request: Message) -> Cause:
    return Cause(
        ", and ".join(mistake.for_user(request) for mistake in chain),
        tuple(mistake.name for mistake in chain),
        all(mistake.stage in (Stage.METHOD, Stage.CONVENTION) for mistake in chain),
    )


def _matches(other: Message, claims: Claims, reply: Message, noise: float) -> bool:
    for name, claim in claims.items():
        if not isinstance(value := other.get(name), float):
            return False
        right = float(reply[name]) if is_numeric(reply.get(name)) else float(claim)
        inaccuracy = noise * min(abs(float(claim) - right), abs(value))
        allowed = max(float(last_place(claim)) / 2, inaccuracy) + 1e-12 * abs(value)
        if not abs(float(claim) - value) <= allowed < float("inf"):
            return False
    return True


def _is_same(other: Message, reply: Message, claims: Claims) -> bool:
    """Whether two replies agree in all that is claimed."""
    return all(
        is_numeric(reply.get(name))
        and abs(other[name] - float(reply[name])) <= 1e-11 * abs(other[name])
        for name in claims
    )


def _on_ridge(group: Group, request: Message, claims: Claims, reply: Message) -> list[str]:
    """Whether the other parameters are the best ones for the claimed threshold."""
    if "threshold" not in claims or len(claims) < 2:
        return []
    fixed = request["fixed"] | {"threshold": float(claims["threshold"])}
    best = fitting.estimate(group.sample, request["model"], "mle", fixed)
    if best["status"] == "ok" and _matches(best, claims, reply, _RIDGE_NOISE):
        return ["an optimiser stopped early, or held the threshold fixed: the rest fits that value"]
    return []


def _is_cut_off(comparison: Comparison) -> bool:
    if not is_numeric(comparison.reference):
        return False
    claim, reference = Decimal(comparison.claim), Decimal(comparison.reference)
    return claim * reference >= 0 and 0 <= float(abs(reference) - abs(claim)) < last_place(claim)
