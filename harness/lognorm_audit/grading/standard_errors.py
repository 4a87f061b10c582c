"""The standard error of each output: the unit in which an error could change a decision."""

from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.protocol import Message

MATERIAL = 0.1  # standard errors; a smaller error moves a 95% limit's coverage by about 1%


def standard_errors(request: Message, expected: Message, scales: Message) -> Message:
    """For the outputs of an `ok` reply that estimate something. The others have none."""
    if request["op"] == "limits":
        return {name: scale for name, scale in scales.items() if name != "standard_error"}
    if request["op"] not in ("fit", "moments"):
        return {}
    names = protocol.required_outputs(request)
    if "covariance" in expected:
        order = protocol.PARAMETERS[request["model"]]
        variances = {name: expected["covariance"][i][i] for i, name in enumerate(order)}
        return {name: mp.sqrt(abs(to_number(variances[name]))) for name in names}
    # With no covariance to go by, a complete sample's sigma / sqrt(n) stands in.
    root_n = mp.sqrt(protocol.size(request["sample"]))
    return {name: scales[name] / root_n for name in names if name in scales}
