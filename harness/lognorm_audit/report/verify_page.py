"""The report of `verify`, as one self-contained page."""

from collections.abc import Sequence
from datetime import UTC, datetime

from lognorm_audit.analysis.fitting import fitting, text
from lognorm_audit.analysis.fitting.band import band_of
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying import wording
from lognorm_audit.analysis.verifying.table import ClaimsTable
from lognorm_audit.analysis.verifying.verdict import Verdict
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.datafiles import DataFile, typed
from lognorm_audit.gate.runner import environment
from lognorm_audit.report import probability_plot
from lognorm_audit.report.figures import data_uri, styled_figure
from lognorm_audit.report.page import render_page

MOST_PLOTTED = 8  # groups of a table; those that are not right come first


def render(
    verdicts: Sequence[Verdict],
    data: DataFile,
    question: Question,
    asked: float | None,
    table: ClaimsTable | None,
    left_out: Sequence[str],
    command: str,
) -> str:
    groups = [verdict.group for verdict in verdicts]
    claimed = {name for v in verdicts for finding in v.findings for name in finding.claims}
    doubtful = [v for v in verdicts if table is None or not v.agrees][:MOST_PLOTTED]
    return render_page(
        "verify.html",
        verdicts=verdicts,
        wording=wording,
        question=question,
        asked=asked,
        data=data,
        table=table,
        tally=text.tally,
        groups=groups,
        left_out=left_out,
        options=typed(data.options),
        unclaimed=[k for k in PARAMETERS[question.model] if k not in {*claimed, *question.fixed}],
        plots={
            v.group.name: _plots(v, question, probability_plot.axis_name(data)) for v in doubtful
        },
        command=command,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        environment=environment(),
    )


def _plots(verdict: Verdict, question: Question, name: str) -> dict[str, str]:
    """Each picture's caption and its source."""
    model, fixed, sample = question.model, question.fixed, verdict.group.sample
    names = PARAMETERS[model]
    finding = next((f for f in verdict.findings if f.topic.request.op == "fit"), None)
    reply = finding.reply.message() if finding else fitting.estimate(sample, model, MLE.name, fixed)
    fit = {name: float(reply[name]) for name in names} if reply["status"] == "ok" else None
    claim = {name: float(value) for name, value in finding.claims.items()} if finding else {}
    whole = (fit or fixed) | claim
    drawn = whole if finding and finding.is_wrong and whole.keys() == set(names) else None
    band = (
        band_of(sample, model, fixed) if fit and (not finding or question.method == MLE) else None
    )
    with styled_figure(7.2, 3.4) as figure:
        label = "reference" if finding else f"{model} by mle"
        probability_plot.draw_probability(
            figure.add_subplot(), sample, model, fit, label, drawn, band, name
        )
    plots = {"Probability plot, with positions that allow for censoring.": data_uri(figure)}
    if probability_plot.has_profile(model, fixed):
        with styled_figure(7.2, 2.7) as figure:
            local = None if reply.get("modified") else fit
            probability_plot.draw_likelihood(figure.add_subplot(), sample, model, local, claim)
        plots["The likelihood, maximised over the other two parameters."] = data_uri(figure)
    return plots
