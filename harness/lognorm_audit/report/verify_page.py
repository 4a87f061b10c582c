"""The report of `verify`, as one self-contained page that carries its record."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from lognorm_audit.analysis.fitting import fitting, text
from lognorm_audit.analysis.fitting.band import band_of
from lognorm_audit.analysis.verifying import layout
from lognorm_audit.analysis.verifying import record as records
from lognorm_audit.analysis.verifying.record import Entry, Verification
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.report import carried, probability_plot
from lognorm_audit.report.figures import data_uri, short_label, styled_figure
from lognorm_audit.report.page import render_page
from lognorm_audit.support.progress import tracked

MOST_PLOTTED = 8  # groups of a table, among those that do not pass
_NO_PLOT = "data:image/svg+xml;base64,"
_CAPTIONS = (
    "Probability plot, with positions that allow for censoring.",
    "The likelihood, maximised over the other two parameters.",
)


class Rechecked(NamedTuple):
    record: Verification
    content: bytes  # its JSON
    differences: list[str]

    @property
    def hashes(self) -> set[str]:
        """Of the data file and of any table of claims."""
        return {source.sha256 for source in (self.record.data, self.record.table) if source}

    @property
    def headline(self) -> str:
        return _headline(self.record)


def recheck(content: bytes, page: str | None, path: Path) -> Rechecked | None:
    """Judges a carried record again, and compares the page with it. None if it is `check`'s."""
    if not records.is_verification(content):
        return None
    record = records.decode(content, str(path))
    differences = list(records.differences(record, content))
    if page is not None and not differences:
        differences = carried.edits(page, _render(record, content, is_drawn=False))
    return Rechecked(record, content, differences)


def render(content: bytes) -> str:
    """The page for a sealed record."""
    return _render(records.decode(content, "the record"), content, is_drawn=True)


def _headline(record: Verification) -> str:
    accounts = [entry.found for entry in record.entries]
    return layout.table_headline(accounts) if _has_groups(record) else accounts[0].headline


def _has_groups(record: Verification) -> bool:
    return bool(record.table and record.entries[0].name)


def _render(record: Verification, content: bytes, is_drawn: bool) -> str:
    options, entries, has_groups = record.options, record.entries, _has_groups(record)
    claimed = dict.fromkeys(row.name for entry in entries for row in entry.found.rows)
    plotted = [entry for entry in entries if not (has_groups and entry.found.agrees)][:MOST_PLOTTED]
    captions = _CAPTIONS[: 1 + probability_plot.has_profile(options.model, options.fixed)]
    sources = {
        entry.name: _plots(entry, record) if is_drawn else [_NO_PLOT] * len(captions)
        for entry in tracked(plotted, "Drawing")
    }
    return render_page(
        "verify.html",
        record.edition,
        record=record,
        version=record.version,
        headline=_headline(record),
        has_groups=has_groups,
        headings=layout.HEADINGS,
        tally=lambda some: text.tally([entry.group for entry in some]),
        claimed=list(claimed),
        unclaimed=[k for k in PARAMETERS[options.model] if k not in {*claimed, *options.fixed}],
        plots={name: zip(captions, found, strict=True) for name, found in sources.items()},
        digest=hashlib.sha256(content).hexdigest(),
        carried=carried.data_uri(content),
    )


def _plots(entry: Entry, record: Verification) -> Sequence[str]:
    """The fit by the method that was asked for, or else the MLE, and any claim that differs."""
    question, sample = record.options.question, entry.group.sample
    model, fixed, names = question.model, question.fixed, PARAMETERS[question.model]
    method = MLE if question.gives_moments or question.options else question.method
    reply = fitting.estimate(sample, model, method.name, fixed)
    fit = {name: float(reply[name]) for name in names} if reply["status"] == "ok" else None
    claim, differs = _claimed_parameters(entry, names)
    whole = {**(fit or fixed), **claim}
    drawn = whole if differs and whole.keys() == set(names) else None
    band = band_of(sample, model, fixed) if fit and method == MLE else None
    with styled_figure(7.2, 3.4) as figure:
        axes, label = figure.add_subplot(), f"{model} by {method.name}"
        axis = record.reading.axis
        probability_plot.draw_probability(axes, sample, model, fit, label, drawn, band, axis)
        axes.set_title(short_label(entry.name, 60), loc="left")
    sources = [data_uri(figure)]
    if probability_plot.has_profile(model, fixed):
        with styled_figure(7.2, 2.7) as figure:
            local = None if reply.get("modified") else fit
            probability_plot.draw_likelihood(figure.add_subplot(), sample, model, local, claim)
        sources.append(data_uri(figure))
    return sources


def _claimed_parameters(entry: Entry, names: Sequence[str]) -> tuple[Mapping[str, float], bool]:
    rows = [row for row in entry.found.rows if row.name in names and row.claim]
    differs = any(not row.finding.startswith(("right", "too")) for row in rows)
    return {row.name: float(row.claim) for row in rows}, differs
