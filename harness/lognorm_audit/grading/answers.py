"""The libraries' replies, and the mean and standard deviation that a fit implies."""

from typing import Any

import msgspec

from lognorm_audit.adapters import serving
from lognorm_audit.contract.catalogue.methods import METHODS
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.replies import Reply
from lognorm_audit.contract.requests import FitRequest, MomentsRequest, Request


def answer(library: Any, request: Request, digits: int = serving.REFERENCE_DIGITS) -> Reply:
    """As the protocol, but `moments` may also name a method of `fit`."""
    if not (isinstance(request, MomentsRequest) and request.method.name in METHODS):
        return serving.reply(library, request, digits)
    fit = serving.reply(library, FitRequest(**msgspec.structs.asdict(request)), digits)
    if not fit.is_ok:
        return fit
    implied = implied_moments(request.model, fit.outputs)
    return Reply("ok", {name: mp.nstr(value, digits) for name, value in implied.items()})


def implied_moments(model: str, parameters: Message) -> Message:
    """`mean` and `sd`, in the working precision of `mp`."""
    value = {name: to_number(parameters[name]) for name in PARAMETERS[model]}
    if model == "normal":
        return {"mean": value["mu"], "sd": value["sigma"]}
    if model == "extended":
        shape, location, scale = value["shape"], value["location"], value["scale"]
        if shape == 0:
            return {"mean": location, "sd": scale}
        mean = location + scale * mp.expm1(shape**2 / 2) / shape
        sd = scale * mp.exp(shape**2 / 2) * mp.sqrt(mp.expm1(shape**2)) / abs(shape)
        return {"mean": mean, "sd": sd}
    excess = mp.exp(value["mu"] + value["sigma"] ** 2 / 2)
    sd = excess * mp.sqrt(mp.expm1(value["sigma"] ** 2))
    return {"mean": value.get("threshold", 0) + excess, "sd": sd}
