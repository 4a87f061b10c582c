"""`--max-slowdown`: holds every later contestant to the first."""

from lognorm_audit.benchmark.timing.ratios import Estimate
from lognorm_audit.benchmark.timing.results import Benchmark, SlowdownGate, Timing


def gate(benchmark: Benchmark, most: float) -> SlowdownGate:
    found = SlowdownGate(max_slowdown=most, verdict="passed", failures=[], remarks=[])
    heats = list(benchmark.by_workload().values())
    for place, contestant in enumerate(benchmark.contestants[1:], 1):
        pairs = [(heat[0], heat[place]) for heat in heats]
        found.failures += filter(None, (_failure(first, later, most) for first, later in pairs))
        ratios = {later.workload: later.ratio for _, later in pairs if later.ratio}
        if not ratios:
            found.verdict = "nothing compared"
        if len(ratios) < len(pairs):
            found.remarks.append(
                f"{contestant.name} has a ratio on {len(ratios)} of {len(pairs)} workloads."
            )
        if undecided := [name for name, r in ratios.items() if is_undecided(r, most)]:
            found.remarks.append(
                f"The run is too noisy to show that {contestant.name} is within {most:g} times on "
                f"{', '.join(undecided)}. More --rounds and --seconds narrow the intervals."
            )
    if found.failures:
        found.verdict = "failed"
    return found


def is_slower(ratio: Estimate, most: float) -> bool:
    """Significantly: the whole confidence interval is above `most`."""
    return ratio.lower > most


def is_undecided(ratio: Estimate, most: float) -> bool:
    return ratio.lower <= most < ratio.upper


def _failure(first: Timing, later: Timing, most: float) -> str | None:
    where = f"{later.workload}: {later.contestant}"
    if first.outcome == "pass" and later.outcome == "fail":
        return f"{where} fails where {first.contestant} passes: {later.detail}"
    if (ratio := later.ratio) and is_slower(ratio, most):
        return (
            f"{where} takes {ratio.estimate:.2f} times as long as {first.contestant} "
            f"({ratio.lower:.2f} to {ratio.upper:.2f})"
        )
    return None
