"""Where the papers define what a request asks for."""

from lognorm_audit.contract.requests import FitRequest, Request

_NORMAL, _LOGNORMAL = "Harter and Moore (normal)", "Harter and Moore (lognormal)"
_EXTENDED = "Komori and Hirose (1.2)"
# Op -> the two-parameter models' equations, and lognormal3's.
_BY_OP = {
    "loglik": ("(2.2)", "(2.2)"),
    "score": ("(2.3)-(2.4)", "(2.3)-(2.5)"),
    "fit": ("(2.3)-(2.4)", "(2.3)-(2.5)"),
    "observed_information": ("(3.4)-(3.6)", "section 3"),
    "information": ("(3.7)-(3.9)", "(3.11)-(3.16)"),
    "asymptotic_covariance": ("Table 1", "Table 1"),
}


def equations(request: Request) -> list[str]:
    if request.op not in _BY_OP:
        return []  # no paper covers confidence limits
    if isinstance(request, FitRequest) and request.method.equations:
        return [f"{request.method.paper} {request.method.equations}"]
    if request.model == "extended":
        return [_EXTENDED]
    normal, lognormal3 = _BY_OP[request.op]
    return [
        f"{_LOGNORMAL} {lognormal3}" if request.model == "lognormal3" else f"{_NORMAL} {normal}"
    ]
