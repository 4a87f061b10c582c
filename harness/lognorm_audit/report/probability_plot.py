"""The probability plot and, for a threshold model, the profile likelihood beside it."""

import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy.special import ndtr, ndtri

from lognorm_audit.analysis.fitting import fitting, quantities
from lognorm_audit.analysis.fitting.band import Band, band_of
from lognorm_audit.analysis.fitting.positions import censored_positions, plotting_positions
from lognorm_audit.contract.catalogue.methods import MLE, MOMENT_METHODS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import percent
from lognorm_audit.datafiles import DataFile, Group
from lognorm_audit.datafiles.numbers import Floats
from lognorm_audit.report.figures import FAIL, GREY, INK, PASS, short_label, styled_figure
from lognorm_audit.report.profile import draw_profile
from lognorm_audit.support.files import write_atomically
from lognorm_fit import Sample

Parameters = Mapping[str, float]
_LARGEST = 1e150  # beyond it, the arithmetic of an axis overflows
_TAILS = np.array([1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2])
_TICKS = np.concatenate([_TAILS, [0.5], 1 - _TAILS[:1:-1]])


def axis_name(data: DataFile) -> str:
    name = short_label(data.quantity, 40) or "value"
    return f"{name} ({short_label(data.unit)})" if data.unit else name


def write_plot(path: Path, data: DataFile, replies: Sequence[Message]) -> None:
    """One row of panels for each group; the file's suffix chooses the format."""
    model, fixed = replies[0]["model"], replies[0]["fixed"]
    panels = 2 if has_profile(model, fixed) else 1
    image = io.BytesIO()
    with styled_figure(5.6 * panels, 3.9 * len(replies)) as figure, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        grid = figure.subplots(len(replies), panels, squeeze=False)
        for row, group, reply in zip(grid, data.groups, replies, strict=True):
            _draw_group(row, group, reply, axis_name(data))
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_atomically(path, image.getvalue())


def _draw_group(panels: Sequence[Axes], group: Group, reply: Message, name: str) -> None:
    model, method, fixed = reply["model"], reply["method"], reply["fixed"]
    if method in MOMENT_METHODS or reply["status"] == "unsupported":  # neither gives a line
        method, reply = MLE.name, fitting.estimate(group.sample, model, MLE.name, fixed)
    fit = fitting.parameters_of(reply, model) if reply["status"] == "ok" else None
    band = band_of(group.sample, model, fixed) if fit and method == MLE.name else None
    draw_probability(panels[0], group.sample, model, fit, f"{model} by {method}", None, band, name)
    title = [short_label(group.name, 50), f"n = {group.sample.n}", "" if fit else "no estimate"]
    panels[0].set_title(", ".join(filter(None, title)), loc="left")
    if len(panels) == 2:
        draw_likelihood(panels[1], group.sample, model, None if reply.get("modified") else fit)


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
    scores = _draw_sample(mark, sample)
    low, high = min(scores.min(initial=0), -1.5) - 0.3, max(scores.max(initial=0), 1.5) + 0.3
    line = np.linspace(low, high, 200)
    if fit:
        mark(quantities.value_at(model, fit, line), line, "-", label, color=PASS, zorder=1)
    if fit or claim:
        axes.set_xlim(axes.get_xlim())  # a wide band or a wild claim must not squeeze the data
    if band:
        _draw_band(axes, band, np.linspace(low, high, 25), origin)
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
    """Each kind of observation at its plotting position. Returns the normal scores used."""
    positions = plotting_positions(sample)
    values, scores, is_exact = positions.values, ndtri(positions.probabilities), positions.is_exact
    mark(values[is_exact], scores[is_exact], "o", "exact values", color=INK, markersize=3.5)
    if len(sample.interval) or (len(sample.left) and len(sample.right)):
        ends = values[~is_exact], scores[~is_exact]
        mark(*ends, "s", "estimate at interval ends", color=INK, mfc="none")

    left, below = censored_positions(sample.left, sample.left_counts, positions.below(sample.left))
    right, above = censored_positions(
        sample.right, sample.right_counts, 1 - positions.below(sample.right)
    )
    style = {
        "color": GREY,
        "mfc": "white",
        "markersize": 4.5,
        "markeredgewidth": 0.7,
        "zorder": 1.5,
    }
    mark(left, ndtri(below), "<", "left-censored at", **style)
    mark(right, -ndtri(above), ">", "right-censored at", **style)
    every = np.concatenate([scores, ndtri(below), -ndtri(above)])
    return np.asarray(every[np.isfinite(every)])


def _draw_band(axes: Axes, band: Band, scores: Floats, origin: float) -> None:
    least, most = axes.get_xlim()
    beyond = (
        (least / 100, most * 100)
        if axes.get_xscale() == "log"
        else (2 * least - most, 2 * most - least)
    )
    lower, upper = np.clip(band.ends(scores) - origin, *beyond).T
    if np.isfinite(lower + upper).any():
        legend = f"{percent(band.level)} {band.kind.words} limits"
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
