"""Verdicts in words, for the terminal and the page alike."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from lognorm_audit.analysis.fitting import text
from lognorm_audit.analysis.verifying.comparison import Comparison
from lognorm_audit.analysis.verifying.verdict import Finding, Verdict
from lognorm_audit.contract.catalogue.limits import INFERRED

NO_CAUSE = (
    "No known slip reproduces the claim. Check that both fits used the same data, model and method."
)
HEADINGS = ["", "claim", "reference", "correct digits", "error / std. error", "verdict"]
_MOST_NAMED = 12


def standing(verdict: Verdict) -> str:
    """In a word or two; the gravest that applies."""
    findings, verdicts = verdict.findings, {c.verdict for c in verdict.comparisons}
    wrong = [finding for finding in findings if finding.is_wrong]
    if wrong:
        return "another convention" if all(map(_is_convention, wrong)) else "wrong"
    if any(finding.is_unverified for finding in findings):
        return "not verified"
    if any(finding.missing for finding in findings):
        return "not claimed"
    for shortfall in ("too coarse", "too few digits"):
        if shortfall in verdicts:
            return shortfall
    return "right" if verdicts else "nothing to claim"


def _is_convention(finding: Finding) -> bool:
    """Programs differ in how they define a limit or a mean, but a fit's method is stated."""
    is_defined_variously = finding.topic.request.op != "fit" and finding.reply.status == "ok"
    return is_defined_variously and any(cause.is_convention for cause in finding.causes[:1])


def headline(verdict: Verdict, asked: float | None) -> str:
    findings = verdict.findings
    match standing(verdict):
        case "wrong":
            for reply in (f.reply for f in findings if f.is_wrong and f.reply.reason):
                return f"The claim is wrong, as there is no estimate: {reply.reason}."
            return "The claim is wrong."
        case "another convention":
            return "The claim differs from the reference, but matches another method or convention."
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
    if any(comparison.attainable_digits for comparison in verdict.comparisons):
        return "The claim is right, as far as float64 data determine the estimate."
    if asked is not None:
        return f"The claim is right to the {asked:g} digits asked for."
    return "The claim is right in every digit written."


def remarks(verdict: Verdict) -> list[str]:
    """The sentences that follow the headline."""
    lines = []
    for finding in verdict.findings:
        about = f" for {', '.join(finding.claims)}" * (len(verdict.findings) > 1)
        for i, cause in enumerate(finding.causes):
            lines.append(f"Or: {cause.text}." if i else f"Likely cause{about}: {cause.text}.")
        lines += _about_scheme(finding, about)
        if finding.compared.diagnosis.needs_digits:
            lines.append(f"A known cause matches{about}, but could by chance: give more digits.")
        elif finding.is_unexplained:
            lines.append(NO_CAUSE.replace("the claim", f"the claim{about}"))
    if coarse := [c for c in verdict.comparisons if c.verdict == "too coarse"]:
        needs = ", ".join(map(_needed, coarse))
        lines.append(
            f"An error of a tenth of a standard error could hide in the rounding: give {needs}."
        )
    return lines


def _about_scheme(finding: Finding, about: str) -> list[str]:
    scheme = getattr(finding.topic.request, "scheme", None)
    if scheme == INFERRED and finding.comparisons and not finding.is_wrong:
        return [
            f"The claim{about} is what release 0.1.0 printed, which inferred the censoring scheme "
            "from ties. For new work, declare it with --scheme type-1 or type-2."
        ]
    if scheme and finding.is_unexplained:
        return [f"The limit{about} depends on the censoring scheme, which --scheme declares."]
    return []


def _needed(comparison: Comparison) -> str:
    decimals = comparison.needed_decimals or 0
    if decimals <= -int(Decimal(comparison.claim).as_tuple().exponent):
        return f"a higher --digits for {comparison.parameter}"
    if 0 < decimals < 10:
        return f"{comparison.parameter} to {decimals} decimal{'s' * (decimals > 1)}"
    return f"{comparison.parameter} to the nearest {10.0**-decimals:g}"


def rows(finding: Finding) -> list[list[str]]:
    """A row under HEADINGS for each claim."""
    table = []
    for c in finding.comparisons:
        error = "" if c.standard_errors is None else f"{c.standard_errors:+.2g}"
        word = "differs" if c.verdict == "wrong" and _is_convention(finding) else c.verdict
        table.append([c.parameter, c.claim, c.reference, f"{c.correct_digits}", error, word])
    if finding.reply.status != "ok":
        outcome = "wrong" if finding.is_wrong else "not verified"
        table += [
            [name, str(claim), "none", "", "", outcome] for name, claim in finding.claims.items()
        ]
    return table + [[name, "", "", "", "", "not claimed"] for name in finding.missing]


def lines(verdict: Verdict, asked: float | None) -> list[str]:
    shown = []
    for finding in verdict.findings:
        if finding.comparisons:
            title = f"{finding.topic.title}, against the reference"
            shown += [title, *text.aligned([HEADINGS, *rows(finding)]), ""]
    return [*shown, headline(verdict, asked), *remarks(verdict)]


def table_headline(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(map(standing, verdicts))
    total = f"{len(verdicts)} group{'s' * (len(verdicts) > 1)}"
    if set(counts) == {"right"}:
        return f"Every claim is right, in {total}."
    return f"Of {total}: {', '.join(f'{count} {name}' for name, count in counts.most_common())}."


def table_lines(
    verdicts: Sequence[Verdict], asked: float | None, left_out: Sequence[str]
) -> list[str]:
    shown = []
    for verdict in verdicts:
        heading = f"Group {verdict.group.name}, {text.tally([verdict.group])}"
        shown += ["", *[heading] * bool(verdict.group.name), *lines(verdict, asked)]
    table = [["group", "verdict"], *([v.group.name, standing(v)] for v in verdicts)]
    shown += ["", "Every group", *text.aligned(table), "", table_headline(verdicts)]
    return shown + [f"Left out by --group: {listed(left_out)}."] * bool(left_out)


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
