"""The mean and standard deviation that a model's parameters imply, on the data's own scale."""

from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.protocol import Message


def implied_moments(model: str, parameters: Message) -> Message:
    """`mean` and `sd`, in the working precision of `digits`."""
    value = {name: to_number(parameters[name]) for name in protocol.PARAMETERS[model]}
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
