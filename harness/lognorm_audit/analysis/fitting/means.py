"""The mean and standard deviation by Kaplan-Meier, ROS or Finney's estimator."""

import lognorm_fit
from lognorm_audit.contract.protocol import Message
from lognorm_fit import Sample

CONVENTIONS: dict[str, list[Message]] = {  # the default first
    "kaplan-meier": [{"lowest": "detect"}, {"lowest": "limit"}],
    "ros": [{"plotting_constant": 0.0}, {"plotting_constant": 0.375}],
    "mvue": [{}],
}


def moments(sample: Sample, model: str, method: str, options: Message) -> Message:
    result = lognorm_fit.moments(sample, model, method, **options)
    reply = {"status": "ok", "mean": result.mean, "sd": result.sd}
    if result.standard_error is not None:
        reply["standard_error"] = result.standard_error
    return reply


def typed(method: str, options: Message) -> str:
    """A method and its conventions, as they follow --method."""
    flags = (f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    return " ".join([method, *(flag.removesuffix(".0") for flag in flags)])
