"""The look of every plot, and how a plot gets into a page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from lognorm_audit.report.page import printable

INK, GREY, PASS, FAIL = "#1b2430", "#66707d", "#1f6aa5", "#c2391b"

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,  # a dollar sign in a user's label is a dollar sign
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e7ec",
    "legend.frameon": False,
    "svg.hashsalt": "lognorm-audit",  # the same record gives the same bytes
}


@contextmanager
def styled_figure(width: float, height: float) -> Iterator[Figure]:
    """A figure, sized in inches, to draw on inside the block. It needs no display."""
    with mpl.rc_context(_STYLE):
        yield Figure(figsize=(width, height), layout="constrained")


def short_label(text: str, most: int = 24) -> str:
    """Someone's text as one short line that an SVG file can hold."""
    text = printable(" ".join(text.split()))
    return text if len(text) <= most else f"{text[: most - 9]}…{text[-8:]}"


def data_uri(figure: Figure) -> str:
    """The figure as the `src` of an image."""
    svg = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
