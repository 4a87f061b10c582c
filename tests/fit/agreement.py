"""Grades float64 against the reference by the gate's own rule."""

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.attainable import storable_digits
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.scales import scales

DIGITS = 12
# "Inconclusive" is for outputs that all have their digits, where float64 itself cannot hold a
# threshold to a tenth of its standard error.
AGREES = ("pass", "inconclusive")


def graded(request, expected, attainable=None):
    """Without `attainable`, nothing is forgiven but the rounding of the outputs to float64."""
    if attainable is None and expected["status"] == "ok":
        scale_of = scales(parse(request), expected)
        attainable = {name: storable_digits(expected[name], scale_of[name]) for name in scale_of}
    case = Case(id="", tier="hard", request=request, expected=expected, attainable=attainable or {})
    return grade(case, Exchange(serving.answer(lognorm_fit, request)), DIGITS)
