"""Fits one group of a user's file. The result is the protocol's reply, with more fields."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.analysis.fitting import cautions, limits, quantities, schemes
from lognorm_audit.analysis.fitting.advice import advise
from lognorm_audit.analysis.fitting.quantities import exponential
from lognorm_audit.analysis.fitting.question import BEST, NONE, Question
from lognorm_audit.analysis.fitting.statistic import limits_needed, statistic
from lognorm_audit.contract.catalogue.limits import (
    DEFAULT_KIND,
    EXACT_KIND,
    KINDS,
    MEAN,
    QUANTILE,
    QUANTITIES,
    QUICKEST_KIND,
)
from lognorm_audit.contract.catalogue.methods import METHODS, MLE, MOMENT_METHODS, Method, Settings
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.replies import Reply
from lognorm_audit.datafiles import Group
from lognorm_audit.grading.answers import implied_moments
from lognorm_audit.support.progress import tracked
from lognorm_fit import Fit, Sample

PROFILE_ROWS, PROFILE_GROUPS = 10_000, 100  # past these the default limits are Wald's, for speed
TESTED_GROUPS = 1000  # past this the model is not tested, for speed
_BLOCK = 500  # groups that share their slow steps
_EXIT_STATUS = {"ok": 0, "no_estimate": 1, "error": 1, "invalid_input": 2, "unsupported": 2}


@dataclass(frozen=True)
class _Plan:
    """What is settled once for a whole file."""

    question: Question
    limits: str  # in the table of estimates: a kind, BEST or NONE
    tests: list[str]  # of the model


def analyse(
    groups: Sequence[Group], question: Question, against: float | None = None
) -> list[Message]:
    """A reply for each group. A rule's statistic takes the place of other limits.

    It is set beside `against`, or else beside the group's own standard.
    """
    is_large = len(groups) > PROFILE_GROUPS or sum(group.rows for group in groups) > PROFILE_ROWS
    default = BEST if question.scheme else (QUICKEST_KIND if is_large else DEFAULT_KIND).name
    tests = list(cautions.TESTS) if len(groups) <= TESTED_GROUPS else []
    plan = _Plan(question, NONE if question.rules else question.limits or default, tests)
    blocks = (groups[start : start + _BLOCK] for start in range(0, len(groups), _BLOCK))
    replies = (reply for block in blocks for reply in _replies(block, plan, against))
    return list(tracked(replies, "Fitting", len(groups)))


def _replies(groups: Sequence[Group], plan: _Plan, against: float | None) -> Iterator[Message]:
    """Every group is fitted first, so that the slow steps can be taken for all of them at once."""
    fitted = [_fitted(group.sample, plan) for group in groups]
    standards = {
        fit: group.standard if against is None else against
        for group, (fit, _) in zip(groups, fitted, strict=True)
        if fit
    }
    limits.solve_together(
        (fit, asked)
        for fit, standard in standards.items()
        for asked in limits_needed(fit, plan.question, standard)
    )
    spared = cautions.far_from_rejection(list(standards) if plan.tests else [])
    other_tests = [name for name in plan.tests if name != cautions.MODEL_REJECTED]
    for group, (fit, reply) in zip(groups, fitted, strict=True):
        if fit:
            _add_results(
                reply, fit, plan, standards[fit], other_tests if fit in spared else plan.tests
            )
        yield _completed(reply, group, plan.question)


def _completed(reply: Message, group: Group, question: Question) -> Message:
    sample, model, fixed = group.sample, question.model, question.fixed
    reply.setdefault("cautions", [])
    reply |= {"model": model, "method": question.method.name, "fixed": fixed}
    reply |= {"n": sum(group.tally.values()), "observations": group.tally}
    if question.compares_methods:
        names = [name for name, entry in METHODS.items() if model in entry.models]
        reply["methods"] = {name: estimate(sample, model, name, fixed) for name in names}
        reply["moments"] = _every_mean(sample, reply)
    return reply


def _refusal(sample: Sample, plan: _Plan) -> str | None:
    """Why the limits that were asked for cannot be given for this sample, if they cannot."""
    question = plan.question
    model, fixed = question.model, question.fixed
    if asks_for_interval(question):
        best, reason = limits.best_kind(sample, model, fixed)
        if not best.is_exact:
            return (
                f"content and prediction limits exist only as exact limits, but {reason}. Offered "
                "instead: --for utl, an upper limit on the 0.95 quantile (or on --quantile P), "
                "which is above that share of future values with 95% confidence"
            )
    return limits.refusal(question.kind, sample, model, fixed)


def asks_for_interval(question: Question) -> bool:
    asked = [quantity for quantity, _ in question.quantities]
    asked += [RULES[name].quantity for name in question.rules]
    return not all(quantity.has_estimate for quantity in asked)


def _fitted(sample: Sample, plan: _Plan) -> tuple[Fit | None, Message]:
    question = plan.question
    model, method, fixed = question.model, question.method.name, question.fixed
    if question.gives_moments:
        return None, _moments(sample, model, question.method, question.settings)
    if message := _refusal(sample, plan):
        return None, {"status": "unsupported", "message": message}
    fit, reply = _attempt(sample, model, method, fixed, question.settings)
    reply |= {"model": model, "fixed": fixed}
    reply |= {"conventions": question.settings} if question.settings else {}
    if reply["status"] == "no_estimate":
        reply["advice"] = advise(reply["reason"], sample, model, method, fixed)
    return fit, reply


def _add_results(
    reply: Message, fit: Fit, plan: _Plan, against: float | None, tests: list[str]
) -> None:
    question = plan.question
    if fit.model == "lognormal":
        reply |= {"gm": exponential(reply["mu"]), "gsd": exponential(reply["sigma"])}
    reply["quantities"] = _quantities(fit, plan)
    if rules := [statistic(fit, question, name, against) for name in question.rules]:
        reply |= {"rule": rules[-1], "rules": rules}
    reply |= schemes.used(fit, question, reply)
    reply["cautions"] = cautions.about_model(fit, [] if reply.get("modified") else tests)
    reply["cautions"] += cautions.about_limits(fit, reply, question.scheme_for(fit.sample)[0])


def estimate(sample: Sample, model: str, method: str, fixed: dict[str, float]) -> Message:
    return _attempt(sample, model, method, fixed, {})[1]


def _or_refusal(outputs: Callable[[], Message]) -> Message:
    return serving.or_refusal(lognorm_fit, lambda: Reply("ok", outputs())).message()


def _attempt(
    sample: Sample, model: str, method: str, fixed: dict[str, float], options: Settings
) -> tuple[Fit | None, Message]:
    def answer() -> Message:
        fit = lognorm_fit.fit(sample, model, method, fixed, **options)
        return {"fit": fit, **serving.fit_outputs(fit)}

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


def _moments(sample: Sample, model: str, method: Method, options: Settings) -> Message:
    def outputs() -> Message:
        return serving.moment_outputs(lognorm_fit.moments(sample, model, method.name, **options))

    return _or_refusal(outputs) | {"conventions": options}


def _every_mean(sample: Sample, mle: Message) -> list[Message]:
    """By the MLE and by each method of moments that applies, under each of its conventions."""
    found = []
    if mle["status"] == "ok":
        implied = {k: float(v) for k, v in implied_moments(mle["model"], mle).items()}
        found.append({"method": MLE.name, "status": "ok", **implied, "conventions": {}})
    for method in MOMENT_METHODS.values() if not mle["fixed"] else ():
        settings = [method.defaults]
        if sample.censored:
            settings += [{each.name: x} for each in method.options for x in each.usual[1:]]
        for options in settings:
            found.append({"method": method.name} | _moments(sample, mle["model"], method, options))
    return [reply for reply in found if reply["status"] == "ok"]


def parameters_of(reply: Message, model: str) -> dict[str, float]:
    return {name: reply[name] for name in PARAMETERS[model]}


def exit_status(reply: Message, question: Question) -> int:
    """Limits or a certificate that were asked for and not delivered count as a failure."""
    rows: Sequence[Message] = reply.get("quantities", ())
    asked = [row for row in rows if question.limits or question.scheme or _is_only_limits(row)]
    lacks_limits = any("message" in row for row in [*asked, *reply.get("rules", ())])
    if reply["status"] == "ok" and (lacks_limits or reply.get("certified") is False):
        return 1
    return _EXIT_STATUS[reply["status"]]


def _is_only_limits(row: Message) -> bool:
    return not QUANTITIES[row["quantity"]].has_estimate


def _quantities(fit: Fit, plan: _Plan) -> list[Message]:
    question = plan.question
    names = [*fit.parameters, *[MEAN.name] * (fit.model != "normal")]
    wanted = [question.limits_on(QUANTITIES[name]) for name in names]
    if not question.rules:
        wanted += question.extra_limits
    # A rule's own quantile, which --quantile only adjusts.
    proportions = dict.fromkeys(question.rule_limit(name).p for name in question.rules)
    wanted += [question.limits_on(QUANTILE, p) for p in proportions if p is not None]

    kind = KINDS.get(plan.limits)
    if plan.limits == BEST:
        kind, _ = limits.best_kind(fit.sample, fit.model, fit.fixed)
    rows = []
    for asked in wanted:
        name, row = asked.quantity.name, limits.described(asked)
        if asked.quantity.has_estimate:
            row["estimate"] = quantities.estimate(asked, fit.parameters)
        if fit.standard_errors and name in asked.free:
            row["standard_error"] = fit.standard_errors[name]
        if kind and question.method == MLE and asked.free and name not in fit.fixed:
            own_kind = kind if asked.quantity.has_estimate else EXACT_KIND
            found = limits.limits_of(fit, question.of_kind(asked, own_kind, fit.sample))
            row |= {key: value for key, value in found.items() if key != "estimate"}
        rows.append(row)
    return rows
