"""The one catalogue of known mistakes, from which `check`, `hunt` and `verify` all diagnose.

Each mistake turns a request into the outputs that software with that mistake would give:

>>> from lognorm_audit.contract.parsing import parse
>>> request = parse({"op": "fit", "model": "normal", "sample": {"exact": [1, 2, 3]}})
>>> round(MISTAKES["divisor"].reply(request)["sigma"], 9)
1.0
>>> MISTAKES["half-limit"].reply(request) is None
True

A "mistake" is any way of answering other than the one that was asked for. Those that the catalogue
lists as conventions are sound in their own right, and the rest are slips.
"""

from lognorm_audit.grading.mistakes import (
    data,
    estimates,
    factors,
    mean_limits,
    methods,
    moments,
    question,
    ros_lines,
)
from lognorm_audit.grading.mistakes.mistake import Chain, Mistake, Stage, additions, combinations

__all__ = ["MISTAKES", "Chain", "Mistake", "Stage", "additions", "combinations"]

MISTAKES: dict[str, Mistake] = {
    mistake.name: mistake
    for module in (data, estimates, question, methods, factors, mean_limits, moments, ros_lines)
    for mistake in module.MISTAKES
}
