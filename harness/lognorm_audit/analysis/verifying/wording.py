"""A verdict in words, for the terminal and the page alike."""

from decimal import Decimal

import msgspec

from lognorm_audit.analysis.fitting import text
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying import declarations
from lognorm_audit.analysis.verifying.comparison import Comparison, is_rounded
from lognorm_audit.analysis.verifying.observations import observations
from lognorm_audit.analysis.verifying.verdict import (
    ANOTHER_CONVENTION,
    NOT_REPRODUCED,
    WRONG,
    Finding,
    Verdict,
    gravest,
)
from lognorm_audit.contract.catalogue.limits import EITHER_TYPE
from lognorm_audit.grading.diagnosis import Cause
from lognorm_fit import Sample

NOT_OFFERED = (
    "Gamma, bootstrap and nonparametric methods are not offered, nor Land's H from a table. If the "
    "figure has a method that is, declare it with --as (verify --conventions lists them), which "
    "settles the matter. Check too that both programs used the same data and model."
)


class Row(msgspec.Struct, frozen=True):
    name: str
    claim: str = ""
    reference: str = ""
    correct_digits: str = ""
    standard_errors: str = ""
    finding: str = ""
    own: str = ""  # our figure, where the reference follows a convention


class Block(msgspec.Struct, frozen=True):
    title: str
    conventions: list[str]
    rows: list[Row]


class Account(msgspec.Struct, frozen=True):
    """All that is said about one group."""

    agrees: bool
    is_conclusive: bool
    is_declared: bool
    standing: str
    headline: str
    remarks: list[str]
    blocks: list[Block]

    @property
    def rows(self) -> list[Row]:
        return [row for block in self.blocks for row in block.rows]


def account(verdict: Verdict, question: Question, asked: float | None) -> Account:
    blocks = [Block(each.title, list(each.followed), _rows(each)) for each in verdict.findings]
    return Account(
        verdict.agrees,
        verdict.is_conclusive,
        verdict.is_declared,
        _standing(verdict),
        _headline(verdict, asked),
        _remarks(verdict, question),
        [block for block in blocks if block.rows],
    )


def _standing(verdict: Verdict) -> str:
    """In a word or two; the gravest that applies."""
    findings, verdicts = verdict.findings, {c.verdict for c in verdict.comparisons}
    if mismatch := gravest(finding.mismatch for finding in findings if finding.differs):
        return mismatch
    if any(finding.is_unverified for finding in findings):
        return "not verified"
    if any(finding.missing for finding in findings):
        return "not claimed"
    for shortfall in ("too coarse", "too few digits"):
        if shortfall in verdicts:
            return shortfall
    return "right" if verdicts else "nothing to claim"


def _headline(verdict: Verdict, asked: float | None) -> str:
    findings, standing = verdict.findings, _standing(verdict)
    reasons = [f.reply.reason for f in findings if f.differs and f.mismatch == standing]
    why = next((f", as there is no estimate: {reason}" for reason in reasons if reason), "")
    if standing in (WRONG, NOT_REPRODUCED):
        return f"The claim is {standing}{why}."
    if standing == ANOTHER_CONVENTION:
        return "The claim differs from the reference, but matches another method or convention."
    match standing:
        case "not verified":
            reply = next(finding.reply for finding in findings if finding.is_unverified)
            why = "the reference failed" if reply.status == "error" else "it does not apply"
            return f"Not verified, as {why}: {reply.note}."
        case "not claimed":
            missing = ", ".join(name for finding in findings for name in finding.missing)
            return f"Not verified, as the table has no claim of {missing}."
        case "too coarse":
            return "The claim is right in every digit written, but too coarse to show anything."
        case "too few digits":
            return f"The claim is right in every digit written, but {asked:g} digits are asked for."
        case "nothing to claim":
            return "There is no estimate, and none is claimed."
    right = f"The claim is right{', by the declared method,' * verdict.is_declared}"
    if any(comparison.attainable_digits for comparison in verdict.comparisons):
        return f"{right.removesuffix(',')}, as far as float64 data determine the estimate."
    if asked is not None:
        return f"{right} to the {asked:g} digits asked for."
    return f"{right} in every digit written."


def _remarks(verdict: Verdict, question: Question) -> list[str]:
    """The sentences that follow the headline."""
    lines = []
    for finding in verdict.findings:
        about = f" for {', '.join(finding.claims)}" * (len(verdict.findings) > 1)
        for i, cause in enumerate(finding.causes):
            lines.append(f"Or: {cause.text}." if i else f"Likely cause{about}: {cause.text}.")
            lines += [_way_to_pass(finding, cause)] if cause.is_convention else []
        if finding.is_unexplained:
            lines += _unexplained(finding, about)
        is_in_that_sense = set(finding.topic.implied) <= set(finding.followed)
        if finding.topic.note and finding.comparisons and is_in_that_sense and not finding.differs:
            lines.append(f"The claim{about} {finding.topic.note}.")
        lines += _about_scheme(finding, question, verdict.group.sample)
    if any(f.is_unexplained and f.mismatch == NOT_REPRODUCED for f in verdict.findings):
        lines.append(NOT_OFFERED)
    if coarse := [c for c in verdict.comparisons if c.verdict == "too coarse"]:
        needs = ", ".join(map(_needed, coarse))
        lines.append(
            f"An error of a tenth of a standard error could hide in the rounding: give {needs}."
        )
    return list(dict.fromkeys(lines))


def _way_to_pass(finding: Finding, cause: Cause) -> str:
    claims = {
        k: claim for k, claim in finding.claims.items() if finding.topic.outputs[k] in cause.values
    }
    values = {name: cause.values[finding.topic.outputs[name]] for name in claims}
    digits = max(len(claim.as_tuple().digits) for claim in claims.values()) + 2
    shown = ", ".join(
        f"{k} {text.number(x, digits=min(max(digits, 7), 12))}" for k, x in values.items()
    )
    options = declarations.as_options(cause.names)
    if all(is_rounded(claims[name], values[name]) for name in claims):
        return f"That gives {shown}; to have the claim judged by it, pass {options}."
    return f"That ({options}) gives {shown}, which the claim is near, but not in every digit."


def _unexplained(finding: Finding, about: str) -> list[str]:
    lines = []
    if finding.mismatch == WRONG:
        lines.append(f"The method stated{about} gives another figure.")
    elif finding.compared.diagnosis.needs_digits:
        lines.append(
            f"A known method or slip gives the digits written{about}, but could by chance: give "
            "more digits, or declare the method that you used with --as."
        )
    else:
        lines.append(f"No known method or slip gives the claim{about}.")
    for comparison in finding.comparisons:
        seen = observations(finding, comparison) if comparison.verdict == "wrong" else []
        lines += [f"The claimed {comparison.parameter} {each}." for each in seen]
    return lines


def _about_scheme(finding: Finding, question: Question, sample: Sample) -> list[str]:
    scheme = getattr(finding.request_in_effect, "scheme", None)
    if question.scheme or not finding.comparisons or finding.followed or finding.topic.note:
        return []
    if scheme != EITHER_TYPE:
        return []
    return [
        f"The censoring scheme is taken as {scheme}, as {question.scheme_for(sample)[1]}, so a "
        "limit is the wider of the two types'. --scheme settles it: type-1 if the limits were set "
        "beforehand, or type-2 if the failures set them."
    ]


def _needed(comparison: Comparison) -> str:
    decimals = comparison.needed_decimals or 0
    if decimals <= -int(Decimal(comparison.claim).as_tuple().exponent):
        return f"a higher --digits for {comparison.parameter}"
    if 0 < decimals < 10:
        return f"{comparison.parameter} to {decimals} decimal{'s' * (decimals > 1)}"
    return f"{comparison.parameter} to the nearest {10.0**-decimals:g}"


def _rows(finding: Finding) -> list[Row]:
    rows = []
    for c in finding.comparisons:
        error = "" if c.standard_errors is None else f"{c.standard_errors:+.2g}"
        word = finding.mismatch if c.verdict == "wrong" else c.verdict
        own = text.number(finding.own[c.parameter]) if c.parameter in finding.own else ""
        rows.append(Row(c.parameter, c.claim, c.reference, f"{c.correct_digits}", error, word, own))
    if not finding.reply.is_ok:
        word = finding.mismatch if finding.differs else "not verified"
        rows += [Row(k, str(claim), "none", finding=word) for k, claim in finding.claims.items()]
    return rows + [Row(name, finding="not claimed") for name in finding.missing]
