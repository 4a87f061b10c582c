"""A benchmark's plots: correct digits against time, and time against n."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from lognorm_audit.benchmark.timing.results import Benchmark, Timing
from lognorm_audit.report.bench_summary import duration
from lognorm_audit.report.figures import GREY, INK, PASS, short_label, styled_figure

_COLUMNS = 3
_MOST_DIGITS = 17
_COLOURS = (
    PASS,
    "#d55e00",
    "#009e73",
    "#b5559a",
    "#b88600",
    INK,
    "#3aa0d8",
    "#6a3d9a",
    "#8c564b",
    GREY,
)
_MARKERS = "os^Dv<>pP*h"

Styles = Mapping[str, dict[str, Any]]


def digits_against_time(benchmark: Benchmark) -> Figure | None:
    panels = {
        workload: graded
        for workload, heat in benchmark.by_workload().items()
        if (graded := [each for each in heat if each.seconds and each.digits is not None])
    }

    def draw(axes: Axes, timings: Sequence[Timing], styles: Styles) -> None:
        for timing in timings:
            _mark(
                axes, timing.seconds, min(max(timing.digits or 0, 0), _MOST_DIGITS), timing, styles
            )
        axes.axhline(benchmark.digits, color=GREY, linestyle="--", linewidth=0.8)
        axes.set(xscale="log", ylim=(-1, _MOST_DIGITS + 1), yticks=range(0, _MOST_DIGITS, 4))
        axes.set_xlim(_decades(benchmark))
        _label_times(axes.xaxis, most_ticks=4)

    return _figure(benchmark, panels, draw, "time for one answer", "correct digits")


def time_against_size(benchmark: Benchmark) -> Figure | None:
    families: dict[str, list[Timing]] = {}
    for timing in sorted(benchmark.timings, key=_size):
        if timing.seconds:
            families.setdefault(timing.workload.rpartition("/")[0], []).append(timing)
    panels = {name: found for name, found in families.items() if len(set(map(_size, found))) > 1}

    def draw(axes: Axes, timings: Sequence[Timing], styles: Styles) -> None:
        for name, style in styles.items():
            own = [timing for timing in timings if timing.contestant == name]
            times = [timing.seconds or math.nan for timing in own]
            axes.plot(list(map(_size, own)), times, color=style["color"], linewidth=1)
        for timing in timings:
            _mark(axes, _size(timing), timing.seconds, timing, styles)
        axes.set(xscale="log", yscale="log", ylim=_decades(benchmark))
        sizes = sorted(set(map(_size, timings)))
        axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
        axes.set_xticks([], minor=True)
        _label_times(axes.yaxis, most_ticks=8)

    return _figure(benchmark, panels, draw, "sample size, n", "time for one answer")


def _figure(
    benchmark: Benchmark,
    panels: Mapping[str, Sequence[Timing]],
    draw: Callable[[Axes, Sequence[Timing], Styles], None],
    x_label: str,
    y_label: str,
) -> Figure | None:
    if not panels:
        return None
    looks = zip(benchmark.contestants, itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    styles = {each.name: {"color": colour, "marker": marker} for each, colour, marker in looks}
    columns = min(_COLUMNS, len(panels))
    rows = math.ceil(len(panels) / columns)
    with styled_figure(8.4, 1.4 + 1.9 * rows) as figure:
        for place, (title, timings) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(rows, columns, place)
            draw(axes, timings, styles)
            axes.set_title(title, fontsize=8)
            axes.grid()
        figure.supxlabel(x_label, fontsize=9)
        figure.supylabel(y_label, fontsize=9)
        marks: list[dict[str, Any]] = list(styles.values())
        key = [Line2D([], [], linestyle="", **mark) for mark in marks]
        figure.legend(key, list(map(short_label, styles)), loc="outside upper center", ncols=5)
    return figure


def _mark(axes: Axes, x: Any, y: Any, timing: Timing, styles: Styles) -> None:
    fill: Any = "full" if timing.outcome == "pass" else "none"
    axes.plot(x, y, fillstyle=fill, markersize=5.5, alpha=0.85, **styles[timing.contestant])


def _size(timing: Timing) -> int:
    return int(timing.workload.rpartition("/")[2])


def _decades(benchmark: Benchmark) -> tuple[float, float]:
    """One range of times for every panel, wide enough to hold two labels."""
    logs = [math.log10(timing.seconds) for timing in benchmark.timings if timing.seconds]
    return 10.0 ** math.floor(min(logs) - 0.1), 10.0 ** math.ceil(max(logs) + 0.1)


def _label_times(axis: Any, most_ticks: int) -> None:
    axis.set_major_locator(LogLocator(numticks=most_ticks))
    axis.set_major_formatter(FuncFormatter(lambda seconds, _: duration(seconds).replace(".0", "")))
    axis.set_minor_formatter(NullFormatter())
