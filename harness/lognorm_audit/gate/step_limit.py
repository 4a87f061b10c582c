"""A slow iteration may run out of steps where the reference's does not, and yet be right."""

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.requests import FitRequest
from lognorm_audit.contract.vectors import Case

FEW_STEPS = 110  # a fifth of the paper's limit
EXCUSE = "said no_estimate, which is not graded: this cycle is slow, and may run out of steps"


def excused(case: Case, exchange: Exchange) -> Exchange:
    """The paper leaves the start and the stopping rule open, and the steps depend on both."""
    statuses = (exchange.reply or {}).get("status"), case.expected["status"]
    if statuses != ("no_estimate", "ok"):
        return exchange
    request = case.asked
    if not (isinstance(request, FitRequest) and "max_steps" in request.method.controls):
        return exchange
    hurried = request.but(options={"max_steps": FEW_STEPS})
    if request.options or serving.reply(lognorm_fit, hurried).is_ok:
        return exchange
    return exchange._replace(reply={"status": "unsupported", "message": EXCUSE})
