"""The record as one self-contained, printable page."""

import hashlib
import itertools
from collections.abc import Iterator
from typing import Any

import lognorm_fit
from lognorm_audit.certify import ledger as certificates
from lognorm_audit.contract import editions, protocol
from lognorm_audit.contract.numbers import to_number
from lognorm_audit.contract.record import SEVERITIES, Record, Result, Run, encode
from lognorm_audit.contract.transcripts import PAPERS
from lognorm_audit.gate import proofs, recheck
from lognorm_audit.grading.judge import stored_case
from lognorm_audit.papers import ledger
from lognorm_audit.report import carried, tables, validation_page
from lognorm_audit.report.digits_plot import digits_figures, runs_by_figure
from lognorm_audit.report.figures import data_uri, short_label
from lognorm_audit.report.page import render_page
from lognorm_audit.report.profile import profile_figure

_PROFILES_PER_KIND = 3
_NO_PLOT = "data:image/svg+xml;base64,"


def render(record: Record, content: bytes | None = None) -> str:
    """The page for a record. `content` is its JSON, if it was read from a file."""
    return _render(record, content or encode(record), is_drawn=True)


def edits(page: str, record: Record, content: bytes) -> list[str]:
    """Where a page is not the one that its record gives."""
    return carried.edits(page, _render(record, content, is_drawn=False))


def _render(record: Record, content: bytes, is_drawn: bool) -> str:
    context: dict[str, Any] = {
        "digest": hashlib.sha256(content).hexdigest(),
        "carried": carried.data_uri(content),
        "when": record.created.replace("T", " ").replace("+00:00", " UTC"),
    }
    if recheck.looks_edited(record):
        return render_page("edited.html", **context)
    record = tables.with_distinct_names(record)
    # From edition 2, a kit's few cases have no plot.
    has_plot = not (record.plan and record.plan.is_kit and record.suite_edition > 1)
    context |= _shared(record, is_drawn and has_plot) | {"edition": record.suite_edition}
    if record.plan:
        context |= validation_page.context(record, context["proofs"])
        return render_page("validation.html", **context)
    return render_page("check.html", **context, **_exploration(record, is_drawn))


def _shared(record: Record, is_drawn: bool) -> dict[str, Any]:
    graded = {r.id: r for run in record.runs for r in run.results if r.is_graded}
    vectors = [r for r in graded.values() if not proofs.is_made_for_run(r.flags)]
    ledger_of_proofs = editions.kept(record.suite_edition, "certificates.json") or certificates.PATH
    return {
        "record": record,
        "version": record.suite_version,
        "proofs": certificates.standing(map(stored_case, vectors), ledger_of_proofs),
        "made_for_run": len(graded) - len(vectors),
        "tables": tables,
        "severities": SEVERITIES,
        "digits_plots": [data_uri(figure) for figure in digits_figures(record)]
        if is_drawn
        else [_NO_PLOT for _ in runs_by_figure(record)],
    }


def _exploration(record: Record, is_drawn: bool) -> dict[str, Any]:
    failures = tables.failures_by_kind(record)
    flags = {flag for run in record.runs for result in run.having("fail") for flag in result.flags}
    return {
        "encode": protocol.encode,
        "matrix": tables.traceability(record),
        "failures_by_kind": failures,
        "failing_flags": sorted(flags),
        "profiles": {
            kind: dict(itertools.islice(_profiles(group, is_drawn), _PROFILES_PER_KIND))
            for kind, group in failures.items()
        },
        "errata": tables.group(
            ledger.entries(editions.kept(record.suite_edition, "") or PAPERS),
            lambda entry: entry.kind,
        ),
    }


def _profiles(failures: list[tuple[Run, Result]], is_drawn: bool) -> Iterator[tuple[str, str]]:
    """A plot for each case with a wrong threshold, marking every implementation's answer."""
    for case_id, group in tables.group(failures, lambda failure: failure[1].id).items():
        answers = {f"answer of {short_label(run.name)}": _wrong_threshold(r) for run, r in group}
        if claims := {name: value for name, value in answers.items() if value is not None}:
            yield case_id, _profile(group[0][1], claims) if is_drawn else _NO_PLOT


def _profile(result: Result, claims: dict[str, float]) -> str:
    sample = lognorm_fit.Sample(**result.asked.sample.arguments())
    estimate = result.expected.get("threshold")
    return data_uri(profile_figure(sample, None if estimate is None else float(estimate), claims))


def _wrong_threshold(result: Result) -> float | None:
    """The threshold answered, if it is wrong and the three-parameter profile bears on it."""
    request, reply, expected = result.asked, result.reply or {}, result.expected
    is_free_fit = request.op == "fit" and not request.fixed
    if not is_free_fit or request.model != "lognormal3" or reply.get("status") != "ok":
        return None
    if expected.get("modified") or expected["status"] == "invalid_input":
        return None
    if expected["status"] == "no_estimate" and "local maximum" not in expected.get("reason", ""):
        return None  # mu and sigma have no estimate at any threshold, so there is no profile
    measure = result.outputs.get("threshold")
    if measure and measure.digits >= measure.required:
        return None
    try:
        return float(to_number(reply.get("threshold")))
    except ValueError:
        return None
