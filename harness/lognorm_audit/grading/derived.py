"""Figures that programs print beside a fit, and that follow from its reply."""

from lognorm_audit.contract.catalogue.models import GEOMETRIC, PARAMETERS
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.protocol import Message

LOG_SIGMA_ERROR = "log-sigma-se"  # which R's survreg prints


def error_names(model: str) -> list[str]:
    parameters = PARAMETERS[model]
    return [f"{name}-se" for name in parameters] + [LOG_SIGMA_ERROR] * ("sigma" in parameters)


def derived(model: str, outputs: Message) -> Message:
    """Those that the outputs of a fit give, in the working precision of `mp`."""
    parameters = PARAMETERS[model]
    if outputs.get("geometric") or not outputs.keys() >= set(parameters):
        return {}
    found = {}
    if model == "lognormal":
        found = {name: mp.exp(to_number(outputs[of])) for name, of in GEOMETRIC.items()}
    if len(covariance := outputs.get("covariance", ())) == len(parameters):
        for i, name in enumerate(parameters):
            found[f"{name}-se"] = mp.sqrt(abs(to_number(covariance[i][i])))
    if "sigma-se" in found:
        found[LOG_SIGMA_ERROR] = found["sigma-se"] / to_number(outputs["sigma"])
    return found
