"""The profile likelihood of the threshold, which explains a wrong three-parameter fit."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

import lognorm_fit
from lognorm_audit.report.figures import FAIL, GREY, INK, PASS, styled_figure

_POINTS = 120


def profile_figure(
    sample: lognorm_fit.Sample, estimate: float | None, claims: Mapping[str, float]
) -> Figure:
    """`draw_profile` on a figure as wide as a page."""
    with styled_figure(7.2, 2.7) as figure:
        draw_profile(figure.add_subplot(), sample, estimate, claims)
    return figure


def draw_profile(
    axes: Axes, sample: lognorm_fit.Sample, estimate: float | None, claims: Mapping[str, float]
) -> None:
    """Draw the lognormal3 profile, with the right threshold (if any) and labelled claims.

    The axis is the threshold's distance below the smallest observation, in decades, since the
    spike and the maximum can be fifteen decades apart. The threshold grows to the right.
    """
    edge = float(np.concatenate([sample.exact, sample.left, sample.interval[:, 1]]).min())
    marks = [] if estimate is None else [("local maximum", estimate, PASS, "o")]
    shapes = itertools.cycle("Xs^Dv")
    marks += [(label, value, FAIL, next(shapes)) for label, value in claims.items()]

    thresholds = _thresholds(sample, edge, [value for _, value, _, _ in marks])
    heights = np.array([_height(sample, threshold) for threshold in thresholds])
    decades = np.log10(edge - thresholds)
    axes.plot(decades, heights, color=INK, linewidth=1.3)
    for label, value, colour, marker in marks:
        at = (thresholds == value) & np.isfinite(heights)  # a claim may be nowhere
        text = f"{label}: {float(value)!r}" if colour == FAIL else f"{label}: {value:.10g}"
        text += "" if at.any() else " (off the curve)"
        axes.plot(decades[at], heights[at], marker, color=colour, markersize=7, label=text)

    axes.invert_xaxis()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda decade, _: f"1e{round(decade)}"))
    axes.set_xlabel(f"distance of the threshold below the smallest observation, {edge:.10g}")
    axes.set_ylabel("profile log-likelihood")
    axes.tick_params(color=GREY)
    axes.grid()
    if marks:
        axes.legend(frameon=True)  # or its marks would look like points


def _height(sample: lognorm_fit.Sample, threshold: float) -> float:
    """NaN, a gap in the curve, where there is no maximum or float64 cannot find it."""
    try:
        return float(lognorm_fit.profile_loglik(sample, [threshold])[0])
    except (lognorm_fit.NoEstimateError, ArithmeticError):
        return math.nan


def _thresholds(sample: lognorm_fit.Sample, edge: float, marked: list[float]) -> np.ndarray:
    """Increasing thresholds that span the data's scale and take in every possible mark."""
    values = np.concatenate([sample.exact, sample.left, sample.right, sample.interval.ravel()])
    spread = float(np.ptp(values)) or abs(edge) or 1.0
    possible = [value for value in marked if 0 < edge - value < 1e300]
    decades = [math.log10(edge - value) for value in possible]
    nearest = min([math.log10(spread) - 5, *(decade - 1 for decade in decades)])
    if any(value >= edge for value in marked):  # show the spike, as far as floats can follow it
        nearest = min(nearest, math.log10(math.ulp(max(abs(edge), spread))))
    farthest = max([math.log10(spread) + 2, *(decade + 1 for decade in decades)])
    grid = edge - np.logspace(nearest, min(farthest, 301), _POINTS)
    return np.unique(np.concatenate([grid[grid < edge], possible]))
