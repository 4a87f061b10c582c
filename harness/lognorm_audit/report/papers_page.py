"""The page of `lognorm-audit papers`, with Komori and Hirose's figures drawn afresh."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import lognorm_fit
from lognorm_audit.papers import curves, display
from lognorm_audit.papers.audit import UNCOMPUTABLE
from lognorm_audit.papers.sections import Section
from lognorm_audit.papers.standing import Standing
from lognorm_audit.report import tables
from lognorm_audit.report.figures import GREY, INK, PASS, data_uri, styled_figure
from lognorm_audit.report.page import render_page
from lognorm_audit.support.progress import working

NO_CURVE = (*UNCOMPUTABLE, lognorm_fit.NoEstimateError)


def render(sections: Sequence[Section], faults: Sequence[str], folder: Path) -> str:
    with working("Drawing the figures"):
        figures = [
            _drawn(_figure_1, 2.8, folder),
            _drawn(_figure_2, 2.8, folder),
            _drawn(_figure_3, 5.0, folder),
        ]
    return render_page(
        "papers.html",
        sections=[(one, tables.group(one.outcomes, lambda of: of.cell.table)) for one in sections],
        cells=sum(len(section.outcomes) for section in sections),
        headings=list(Standing),
        counts=display.counts,
        legend=display.LEGEND,
        faults=faults,
        figures=figures,
    )


def _drawn(draw: Callable[[Figure, Path], None], height: float, folder: Path) -> str | None:
    """None if an edited copy of the data has no such curve."""
    with styled_figure(7.2, height) as figure:
        try:
            draw(figure, folder)
        except NO_CURVE:
            return None
    return data_uri(figure)


def _figure_1(figure: Figure, folder: Path) -> None:
    x, (near, far) = curves.values(3, folder), figure.subplots(1, 2)
    limit = lognorm_fit.fit(x, "normal").loglik
    distances = np.geomspace(0.1, 20, 80)
    near.plot(x.min() - distances, curves.threshold_profile(x, distances), color=INK)
    near.axhline(limit, color=GREY, linestyle="--", linewidth=0.8, label="normal limit")
    near.set(xlabel="threshold α", ylabel="profile log-likelihood")
    near.legend(loc="lower left")
    distances = np.geomspace(1, 1e9, 80)
    far.loglog(distances, limit - curves.threshold_profile(x, distances), color=INK)
    far.set(xlabel="distance of α below the smallest value", ylabel="gap to the normal limit")
    far.invert_xaxis()
    for axis in (far.xaxis, far.yaxis):
        axis.set_major_formatter(lambda value, _: f"1e{round(np.log10(value))}")


def _figure_2(figure: Figure, folder: Path) -> None:
    x, (whole, magnified) = curves.values(4, folder), figure.subplots(1, 2)
    fit = lognorm_fit.fit(x, "lognormal3")
    threshold = fit.parameters["threshold"]
    for axes, farthest in (whole, 10), (magnified, 0.04):
        distances = np.geomspace(1e-4, farthest, 120)
        axes.plot(x.min() - distances, curves.threshold_profile(x, distances), color=INK)
        axes.plot(threshold, fit.loglik, "o", color=PASS, label=f"maximum at α = {threshold:.4f}")
        axes.axvline(x.min(), color=GREY, linestyle="--", linewidth=0.8, label="smallest value")
        axes.set(xlabel="threshold α", ylabel="profile log-likelihood")
    whole.legend(loc="upper left")


def _figure_3(figure: Figure, folder: Path) -> None:
    for number, axes in zip(curves.DATA_SETS, figure.subplots(2, 3).flat, strict=True):
        at_root, at_bound, maximum = curves.shape_profile(number, folder)
        axes.plot(curves.SHAPES, at_root, color=INK)
        axes.set_ylim(axes.get_ylim())  # the dotted curve falls without limit at a shape of 0
        axes.plot(curves.SHAPES, at_bound, ":", color=GREY)
        if maximum:
            axes.plot(*maximum, "o", color=PASS)
        found = f"λ = {maximum[0]:.4f}" if maximum else "no maximum"
        axes.set_title(f"Data {number}: {found}", fontsize=9)
        axes.set(xlabel="shape λ", ylabel="F")
