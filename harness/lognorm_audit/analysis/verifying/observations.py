"""What can be seen of a claim that no known method gives. None of it is offered as a cause."""

from decimal import Decimal

from lognorm_audit.analysis.verifying.comparison import Comparison, is_rounded
from lognorm_audit.analysis.verifying.verdict import Finding
from lognorm_audit.contract.catalogue.limits import MEAN
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_audit.grading.mistakes import MISTAKES, Stage
from lognorm_audit.grading.scales import MATERIAL

_TABLED_H = (0.0005, 0.06)  # published H-UCLs lie 0.1% to 5.3% above Land's exact limit
_LEAST_DIGITS = 3  # fewer would equal some observation by chance


def observations(finding: Finding, comparison: Comparison) -> list[str]:
    """Each goes on from the claim's name."""
    claim, found = Decimal(comparison.claim), []
    own = finding.own.get(comparison.parameter)
    if own is not None and is_rounded(claim, own):
        found.append("equals our own figure, not that of the method stated")
    if order := _order_statistic(finding, claim):
        found.append(f"equals the {order} value, as a nonparametric limit or percentile does")
    if comparison.standard_errors is None:
        return found
    excess = float(claim / Decimal(comparison.reference) - 1) if _is_lands(finding) else 0
    if _TABLED_H[0] < excess < _TABLED_H[1]:
        found.append(f"is {100 * excess:.2g}% above Land's exact limit, as tabled ones often are")
    elif not found and abs(comparison.standard_errors) < MATERIAL:
        found.append(f"is within {MATERIAL} standard errors of the reference")
    return found


def _order_statistic(finding: Finding, claim: Decimal) -> str | None:
    request = finding.topic.request
    if not isinstance(request, LimitsRequest) or request.quantity == MEAN:
        return None
    values = sorted(request.sample.exact)
    equal = [i for i, (value, _) in enumerate(values) if is_rounded(claim, value)]
    if not (request.quantity.is_in_data_units and equal):
        return None
    if len(claim.as_tuple().digits) < _LEAST_DIGITS and float(claim) != values[equal[0]][0]:
        return None
    above = sum(count for _, count in values[equal[-1] + 1 :])
    below = sum(count for _, count in values[: equal[0]])
    rank, end = (above + 1, "largest") if above <= below else (below + 1, "smallest")
    suffix = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return end if rank == 1 else f"{rank}{suffix} {end}"


def _is_lands(finding: Finding) -> bool:
    """Whether the reference is Land's upper limit, be it of estimates from a censored sample."""
    request, chain = finding.topic.request, [MISTAKES[name] for name in finding.followed]
    if not isinstance(request, LimitsRequest) or "upper" not in finding.topic.outputs.values():
        return False
    in_effect = finding.request_in_effect
    is_exact = isinstance(in_effect, LimitsRequest) and in_effect.kind.is_exact
    if not (is_exact or any(mistake.gives_summary for mistake in chain)):
        return False
    is_as_is = not any(mistake.stage in (Stage.MODEL, Stage.FORMULA) for mistake in chain)
    return is_as_is and (request.quantity, request.model) == (MEAN, "lognormal")
