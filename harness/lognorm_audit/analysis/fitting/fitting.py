"""Fits one group of a user's file. The result is the protocol's reply, with more fields."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scipy.special import ndtri

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.analysis.fitting import cautions, limits, means, quantities
from lognorm_audit.analysis.fitting.advice import advise
from lognorm_audit.analysis.fitting.question import ALL, MOMENT_METHODS, Question
from lognorm_audit.analysis.fitting.statistic import statistic
from lognorm_audit.contract import protocol
from lognorm_audit.contract.methods import METHODS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.datafiles import Group
from lognorm_audit.grading.implied import implied_moments
from lognorm_fit import Fit, Sample

PROFILE_ROWS, PROFILE_GROUPS = 10_000, 100  # past these the default limits are Wald's, for speed
TESTED_GROUPS = 1000  # past this the model is not tested, for speed
_EXIT_STATUS = {"ok": 0, "no_estimate": 1, "error": 1, "invalid_input": 2, "unsupported": 2}


@dataclass(frozen=True)
class _Plan:
    """What is settled once for a whole file."""

    question: Question
    rule: str | None
    against: float | None
    kind: str  # of the limits in the table of estimates
    tests: list[str]  # of the model


def analyse(
    groups: Sequence[Group],
    question: Question,
    rule: str | None = None,
    against: float | None = None,
) -> list[Message]:
    """A reply for each group. With a `rule`, its statistic takes the place of other limits."""
    is_large = len(groups) > PROFILE_GROUPS or sum(group.rows for group in groups) > PROFILE_ROWS
    kind = "none" if rule else question.limits or ("wald" if is_large else "profile")
    tests = list(cautions.TESTS) if len(groups) <= TESTED_GROUPS else []
    plan = _Plan(question, rule, against, kind, tests)
    return [_reply(group, plan) for group in groups]


def _reply(group: Group, plan: _Plan) -> Message:
    question, sample = plan.question, group.sample
    model, fixed = question.model, question.fixed
    method = "mle" if question.method == ALL else question.method
    if method in MOMENT_METHODS:
        reply: Message = _moments(sample, model, method, question.options) | {"cautions": []}
    elif message := _refusal(sample, plan):
        reply = {"status": "unsupported", "message": message, "cautions": []}
    else:
        reply = _fitted(sample, method, plan)
    reply |= {"model": model, "method": method, "fixed": fixed}
    reply |= {"n": sum(group.tally.values()), "observations": group.tally}
    if question.method == ALL:
        names = [name for name, entry in METHODS.items() if model in entry.models]
        reply["methods"] = {name: estimate(sample, model, name, fixed) for name in names}
        reply["moments"] = _every_mean(sample, reply)
    return reply


def _refusal(sample: Sample, plan: _Plan) -> str | None:
    """Why the limits that were asked for cannot be given for this sample, if they cannot."""
    question = plan.question
    model, fixed = question.model, question.fixed
    if question.contents or question.predictions or plan.rule == "upl":
        best, reason = limits.best_kind(sample, model, fixed)
        if best != "exact":
            return (
                f"content and prediction limits exist only as exact limits, but {reason}; a "
                "one-sided limit on a quantile, such as --for utl, does apply"
            )
    return limits.refusal(question.limits or "", sample, model, fixed)


def _fitted(sample: Sample, method: str, plan: _Plan) -> Message:
    question = plan.question
    fit, reply = _attempt(sample, question.model, method, question.fixed)
    if fit is None:
        if reply["status"] == "no_estimate":
            reply["advice"] = advise(
                reply["reason"], sample, question.model, method, question.fixed
            )
        return reply | {"cautions": []}
    reply["quantities"] = _quantities(fit, plan)
    if plan.rule:
        reply["rule"] = statistic(fit, question, plan.rule, plan.against)
    tests = [] if reply.get("modified") else plan.tests
    reply["cautions"] = [*cautions.about_model(fit, tests), *cautions.about_limits(fit, reply)]
    return reply


def estimate(sample: Sample, model: str, method: str, fixed: dict[str, float]) -> Message:
    return _attempt(sample, model, method, fixed)[1]


def _or_refusal(answer: Callable[[], Message]) -> Message:
    try:
        return answer()
    except lognorm_fit.NoEstimateError as error:
        return {"status": "no_estimate", "reason": str(error.reason)}
    except lognorm_fit.UnsupportedError as error:
        return {"status": "unsupported", "message": str(error)}
    except ValueError as error:
        return {"status": "invalid_input", "message": str(error)}
    except ArithmeticError as error:
        return {"status": "error", "message": str(error)}


def _attempt(
    sample: Sample, model: str, method: str, fixed: dict[str, float]
) -> tuple[Fit | None, Message]:
    def answer() -> Message:
        fit = lognorm_fit.fit(sample, model, method, fixed)
        return {"status": "ok", "fit": fit, **serving.fit_outputs(fit)}

    reply = _or_refusal(answer)
    if (fit := reply.pop("fit", None)) is None:
        return None, reply
    if fit.standard_errors:
        reply["standard_errors"] = {k: v for k, v in fit.standard_errors.items() if k not in fixed}
    try:
        name, arguments = fit.scipy_parameters
    except (ValueError, ArithmeticError):
        return fit, reply  # SciPy has no such distribution
    return fit, reply | {"scipy": {"distribution": name, **arguments}}


def _moments(sample: Sample, model: str, method: str, options: Message) -> Message:
    options = means.CONVENTIONS[method][0] | options
    reply = _or_refusal(lambda: means.moments(sample, model, method, options))
    return reply | {"conventions": options}


def _every_mean(sample: Sample, mle: Message) -> list[Message]:
    """By the MLE and by each method of moments that applies, under each of its conventions."""
    found = []
    if mle["status"] == "ok":
        implied = {k: float(v) for k, v in implied_moments(mle["model"], mle).items()}
        found.append({"method": "mle", "status": "ok", **implied, "conventions": {}})
    for method, conventions in means.CONVENTIONS.items() if not mle["fixed"] else ():
        for options in conventions if sample.censored else conventions[:1]:
            found.append({"method": method} | _moments(sample, mle["model"], method, options))
    return [reply for reply in found if reply["status"] == "ok"]


def parameters_of(reply: Message, model: str) -> dict[str, float]:
    return {name: reply[name] for name in protocol.PARAMETERS[model]}


def exit_status(reply: Message, question: Question) -> int:
    """Limits or a certificate that were asked for and not delivered count as a failure."""
    rows: Sequence[Message] = reply.get("quantities", ())
    asked = [row for row in rows if question.limits or _is_only_limits(row)]
    lacks_limits = any("message" in row for row in [*asked, reply.get("rule", {})])
    if reply["status"] == "ok" and (lacks_limits or reply.get("certified") is False):
        return 1
    return _EXIT_STATUS[reply["status"]]


def _is_only_limits(row: Message) -> bool:
    return row["quantity"] in protocol.WITHOUT_ESTIMATE


def _quantities(fit: Fit, plan: _Plan) -> list[Message]:
    question, model, parameters = plan.question, fit.model, fit.parameters
    rows: list[Message] = [{"quantity": k, "estimate": v} for k, v in parameters.items()]
    for row in rows:
        if fit.standard_errors and row["quantity"] not in fit.fixed:
            row["standard_error"] = fit.standard_errors[row["quantity"]]
    if model != "normal":
        rows.append({"quantity": "mean", "estimate": quantities.mean(model, parameters)})
    extras = question.extra_quantities
    if plan.rule:  # its own quantity, which --quantile or --prediction only adjusts
        asked = question.rule_limit(plan.rule)
        extras = [{"quantity": "quantile", "p": asked["p"]}] if "p" in asked else []
    for row in extras:
        if row["quantity"] == "quantile":
            row["estimate"] = float(quantities.value_at(model, parameters, ndtri(row["p"])))
        elif row["quantity"] == "exceedance":
            row["estimate"] = quantities.exceedance(model, parameters, row["above"])
        rows.append(row)

    if fit.method == "mle" and plan.kind != "none" and len(fit.fixed) < len(parameters):
        kind = plan.kind
        if kind == limits.BEST:
            kind, _ = limits.best_kind(fit.sample, model, fit.fixed)
        for row in (row for row in rows if row["quantity"] not in fit.fixed):
            own_kind = "exact" if _is_only_limits(row) else kind
            found = limits.limits_of(fit, row | question.settings, own_kind)
            row |= {key: value for key, value in found.items() if key != "estimate"}
    return rows
