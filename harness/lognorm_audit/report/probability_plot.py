"""The probability plot and, for a threshold model, the profile likelihood beside it."""

import io
import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy.special import ndtr, ndtri

from lognorm_audit.analysis.fitting import fitting, limits, quantities
from lognorm_audit.analysis.fitting.band import Band, band_of
from lognorm_audit.analysis.fitting.positions import plotting_positions
from lognorm_audit.analysis.fitting.question import NONE, Question
from lognorm_audit.contract.catalogue.limits import KINDS
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import percent
from lognorm_audit.datafiles import DataFile, Group
from lognorm_audit.datafiles.numbers import Floats
from lognorm_audit.report.figures import FAIL, GREY, INK, PASS, short_label, styled_figure
from lognorm_audit.report.profile import draw_profile
from lognorm_audit.support.files import write_atomically
from lognorm_audit.support.progress import tracked, working
from lognorm_fit import Sample

Parameters = Mapping[str, float]
_LARGEST = 1e150  # beyond it, the arithmetic of an axis overflows
_ROWS_ON_PAGE = 4
_MOST_LIMITS, _MOST_COUNTED = 500, 8  # censoring limits that are drawn, and that show their counts
_TAILS = np.array([1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2])
_TICKS = np.concatenate([_TAILS, [0.5], 1 - _TAILS[:1:-1]])


def axis_name(data: DataFile, group: Group | None = None) -> str:
    name, unit = short_label(data.quantity, 40) or "value", group.unit if group else data.unit
    return f"{name} ({short_label(unit)})" if unit else name


def write_plot(path: Path, data: DataFile, replies: Sequence[Message], question: Question) -> None:
    """The file's suffix chooses the format. A PDF has titled pages, and the others one picture."""
    image, suffix = io.BytesIO(), path.suffix[1:].lower()
    fitted = list(zip(data.groups, replies, strict=True))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        if suffix != "pdf" or len(fitted) == 1:
            with working("Plotting"), _figure(fitted, data, question) as figure:
                figure.savefig(image, format=suffix, dpi=150)
        else:
            size = _ROWS_ON_PAGE * (1 if has_profile(question.model, question.fixed) else 2)
            pages = [fitted[start : start + size] for start in range(0, len(fitted), size)]
            with PdfPages(image) as document:
                for number, page in enumerate(tracked(pages, "Plotting pages"), start=1):
                    with _figure(page, data, question, _ROWS_ON_PAGE) as figure:
                        name = short_label(Path(data.name).name, 60)
                        figure.suptitle(f"{name}: page {number} of {len(pages)}")
                        document.savefig(figure)
    write_atomically(path, image.getvalue())


@contextmanager
def _figure(
    fitted: Sequence[tuple[Group, Message]], data: DataFile, question: Question, rows: int = 0
) -> Iterator[Figure]:
    """Two panels in a row: those of two groups, or a group's and its profile likelihood."""
    each = 2 if has_profile(question.model, question.fixed) else 1
    columns = 2 if rows else min(2, each * len(fitted))
    rows = rows or math.ceil(each * len(fitted) / columns)
    with styled_figure(5.6 * columns, 3.9 * rows) as figure:
        panels = list(figure.subplots(rows, columns, squeeze=False).ravel())
        for i, (group, reply) in enumerate(fitted):
            own = panels[each * i : each * (i + 1)]
            _draw_group(own, group, reply, axis_name(data, group), question)
        for unused in panels[each * len(fitted) :]:
            unused.set_axis_off()
        yield figure


def _draw_group(
    panels: Sequence[Axes], group: Group, reply: Message, name: str, question: Question
) -> None:
    model, method, fixed = reply["model"], reply["method"], reply["fixed"]
    if question.gives_moments or reply["status"] == "unsupported":  # neither gives a line
        method, reply = MLE.name, fitting.estimate(group.sample, model, MLE.name, fixed)
    fit = fitting.parameters_of(reply, model) if reply["status"] == "ok" else None
    band = None
    if fit and method == MLE.name and question.limits != NONE:
        given = [row for row in limits.rows_of(reply) if row.get("kind") in KINDS]
        like = limits.requested(given[0], reply) if given else None
        band = band_of(group.sample, model, fixed, like)
    label, values = f"{model} by {method}", _rule_values(reply)
    draw_probability(panels[0], group.sample, model, fit, label, None, band, name, values)
    title = [short_label(group.name, 50), f"n = {group.sample.n}", "" if fit else "no estimate"]
    panels[0].set_title(", ".join(filter(None, title)), loc="left")
    if len(panels) == 2:
        draw_likelihood(panels[1], group.sample, model, None if reply.get("modified") else fit)


class Value(NamedTuple):
    """A vertical line: a rule's statistic, or the value that it is set against."""

    label: str
    at: float
    p: float | None = None  # of the quantile that the statistic is a limit on
    is_standard: bool = False


def _rule_values(reply: Message) -> list[Value]:
    rules = [rule for rule in reply.get("rules", ()) if isinstance(rule.get("value"), float)]
    values = [Value(f"{r['name']} {r['value']:.4g}", r["value"], r.get("p")) for r in rules]
    standards = {rule["against"] for rule in rules if "against" in rule}
    return values + [Value(f"against {at:.6g}", at, is_standard=True) for at in standards]


def has_profile(model: str, fixed: Mapping[str, float]) -> bool:
    return model in ("lognormal3", "extended") and not fixed


def draw_probability(
    axes: Axes,
    sample: Sample,
    model: str,
    fit: Parameters | None,
    label: str,
    claim: Parameters | None = None,
    band: Band | None = None,
    name: str = "value",
    values: Sequence[Value] = (),
) -> None:
    """Normal scores against the data, on the scale that makes the fit a straight line."""
    if np.abs(sample.points()).max() > _LARGEST:
        axes.text(0.5, 0.5, f"values past {_LARGEST:g} cannot be drawn", ha="center")
        return
    origin = fit.get("threshold", 0.0) if fit else 0.0
    is_log = model == "lognormal" or (model == "lognormal3" and fit is not None)

    def mark(x: Floats, y: Floats, style: str, legend: str, **settings: Any) -> None:
        shown = (np.abs(x) <= _LARGEST) & (x > origin if is_log else True)
        if shown.any():
            axes.plot(np.where(shown, x - origin, np.nan), y, style, label=legend, **settings)

    if is_log:
        axes.set_xscale("log")
    scores = np.append(_draw_sample(mark, sample), [ndtri(v.p) for v in values if v.p])
    low, high = min(scores.min(initial=0), -1.5) - 0.3, max(scores.max(initial=0), 1.5) + 0.3
    line = np.linspace(low, high, 200)
    if fit:
        mark(quantities.value_at(model, fit, line), line, "-", label, color=PASS, zorder=1)
    _draw_limits(axes, sample, origin, is_log, low, high)
    _draw_values(axes, [v for v in values if v.at > origin or not is_log], origin)
    if fit or claim:
        axes.set_xlim(axes.get_xlim())  # a wide band or a wild claim must not squeeze the data
    if band:
        _draw_band(
            axes, band, np.linspace(low, high, 9 if band.asked.has_free_threshold else 25), origin
        )
    if claim:
        mark(quantities.value_at(model, claim, line), line, "--", "claim", color=FAIL, zorder=1)

    ticks = _TICKS[(ndtr(low) < _TICKS) & (ndtr(high) > _TICKS)]
    axes.set_yticks(ndtri(ticks), [f"{100 * p:g}" for p in ticks])
    axes.set_ylim(low, high)
    axes.set_ylabel("percent below")
    axes.set_xlabel(f"{name} minus the threshold, {origin:.7g}" if origin else name)
    if is_log:
        _label_log_axis(axes)
    axes.grid()
    if axes.lines:
        axes.legend(loc="best", frameon=True, fontsize=8)


def _draw_sample(mark: Callable[..., None], sample: Sample) -> Floats:
    """Exact values and intervals at their plotting positions. Returns their normal scores."""
    positions = plotting_positions(sample)
    values, scores, is_exact = positions.values, ndtri(positions.probabilities), positions.is_exact
    mark(values[is_exact], scores[is_exact], "o", "exact values", color=INK, markersize=3.5)
    if len(sample.interval) or (len(sample.left) and len(sample.right)):
        ends = values[~is_exact], scores[~is_exact]
        mark(*ends, "s", "estimate at interval ends", color=INK, mfc="none")
    return np.asarray(scores[np.isfinite(scores)])


def _draw_limits(
    axes: Axes, sample: Sample, origin: float, is_log: bool, low: float, high: float
) -> None:
    """Along the lower and the upper edge: a censored value has no plotting position."""
    margin = 0.025 * (high - low)
    for side, marker, edge, rise in (
        ("left", "<", low + margin, 5),
        ("right", ">", high - margin, -12),
    ):
        at, which = np.unique(getattr(sample, side) - origin, return_inverse=True)
        counts = np.bincount(which, getattr(sample, f"{side}_counts"))
        at, counts = (at[at > 0], counts[at > 0]) if is_log else (at, counts)
        if len(at):
            shown = at[:: 1 + len(at) // _MOST_LIMITS]
            label = f"{side}-censored at"
            axes.plot(
                shown, [edge] * len(shown), marker, color=GREY, mfc="white", ms=5, label=label
            )
        for x, count in zip(at, counts, strict=True) if len(at) <= _MOST_COUNTED else ():
            if count > 1:
                where: dict[str, Any] = {
                    "xytext": (0, rise),
                    "textcoords": "offset points",
                    "ha": "center",
                }
                axes.annotate(f"{count:,.0f}", (x, edge), color=GREY, fontsize=7, **where)


def _draw_values(axes: Axes, values: Sequence[Value], origin: float) -> None:
    styles = itertools.cycle(["-", ":", "-."])
    for value in (v for v in values if abs(v.at) <= _LARGEST):
        style, colour = ("--", INK) if value.is_standard else (next(styles), FAIL)
        axes.axvline(value.at - origin, linestyle=style, color=colour, lw=1, label=value.label)
        if value.p:
            axes.plot(value.at - origin, ndtri(value.p), "D", color=colour, markersize=4)


def _draw_band(axes: Axes, band: Band, scores: Floats, origin: float) -> None:
    least, most = axes.get_xlim()
    beyond = (
        (least / 100, most * 100)
        if axes.get_xscale() == "log"
        else (2 * least - most, 2 * most - least)
    )
    lower, upper = np.clip(band.ends(scores) - origin, *beyond).T
    if np.isfinite(lower + upper).any():
        asked = band.asked
        ends = "limits" if asked.side == "two-sided" else f"{asked.side} limit"
        legend = f"{percent(asked.level)} {asked.kind.words} {ends}"
        axes.fill_betweenx(scores, lower, upper, color=PASS, alpha=0.13, lw=0, label=legend)


def _label_log_axis(axes: Axes) -> None:
    decades = np.ptp(np.log10(axes.get_xlim()))
    by_decade = LogLocator(subs=(1,) if decades > 3 else (1, 2, 5), numticks=9)
    axes.xaxis.set_major_locator(by_decade if decades > 1 else MaxNLocator(6))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:.{6 if decades > 1 else 12}g}")
    )
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw_likelihood(
    axes: Axes, sample: Sample, model: str, fit: Parameters | None, claim: Parameters | None = None
) -> None:
    """The profile over the threshold or, as `extended` allows either skew, over the shape."""
    if np.abs(sample.points()).max() > _LARGEST:
        return
    if model == "lognormal3":
        claims = {"claim": claim["threshold"]} if claim and "threshold" in claim else {}
        if len(sample.exact) + len(sample.left) + len(sample.interval):  # else there is no edge
            draw_profile(axes, sample, fit["threshold"] if fit else None, claims)
        return
    best = fit["shape"] if fit else 0.0
    shapes = best + np.linspace(-1, 1, 41) * (2 if fit else 4)
    replies = [fitting.estimate(sample, model, MLE.name, {"shape": shape}) for shape in shapes]
    heights = [reply.get("loglik", np.nan) for reply in replies]
    axes.plot(shapes, heights, color=INK, linewidth=1.3)
    if fit:
        axes.plot(best, heights[20], "o", color=PASS, label=f"local maximum: {best:.7g}")
        axes.legend(frameon=True)
    axes.set_xlabel("shape")
    axes.set_ylabel("profile log-likelihood")
    axes.grid()
