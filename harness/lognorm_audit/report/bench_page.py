"""A benchmark as one HTML page."""

from lognorm_audit.benchmark.timing.results import Benchmark
from lognorm_audit.report import bench_plots, bench_summary
from lognorm_audit.report.figures import data_uri
from lognorm_audit.report.page import render_page


def render(benchmark: Benchmark) -> str:
    digits = bench_plots.digits_against_time(benchmark)
    growth = bench_plots.time_against_size(benchmark)
    return render_page(
        "bench.html",
        benchmark=benchmark,
        summary=bench_summary,
        digits_plot=digits and data_uri(digits),
        growth_plot=growth and data_uri(growth),
    )
