"""Whether two answers of the reference are the same answer."""

from typing import Any

from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading import digits
from lognorm_audit.grading.scales import scales

DIGITS = 25


def disagreement(case: Case, reply: Message) -> str | None:
    """The first field in which the reply differs from the case's expected one, if any."""
    expected = case.expected
    if reply.get("status") != expected["status"]:
        return "status"
    scale_of = scales(case.asked, expected) if expected["status"] == "ok" else {}
    for name, value in expected.items():
        if name in scale_of:
            is_same = _is_close(reply.get(name), value, scale_of[name])
        else:
            is_same = name == "message" or reply.get(name) == value
        if not is_same:
            return name
    return None


def _is_close(value: Any, expected: Any, scale: Any) -> bool:
    """A stored number has 30 significant digits, so its own size counts as well as its scale."""
    try:
        return all(
            abs(entry.value - entry.expected) <= max(abs(entry.expected), entry.scale) / 10**DIGITS
            for entry in digits.entries(value, expected, scale)
        )
    except ValueError:
        return False
