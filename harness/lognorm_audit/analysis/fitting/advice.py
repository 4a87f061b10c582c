"""What to try when a sample has no estimate."""

import lognorm_fit
from lognorm_audit.contract.catalogue.methods import HARTER_MOORE, MLE
from lognorm_fit import Reason

_THRESHOLD = "--fixed threshold=VALUE, if the threshold is known (0 is --model lognormal)"
_KNOWN_SIGMA = "--fixed {spread}=VALUE, if the spread is known from other data"
_EXTENDED = "--model extended, which also allows a normal or left-skewed sample"
_MODIFIED = "--model lognormal3 --method harter-moore, which censors the smallest value"
_MLE = "--method mle, which needs no starting point and finds a maximum whenever there is one"
_ADVICE = {
    Reason.SPIKE: [_MODIFIED, _THRESHOLD, _EXTENDED],
    Reason.NORMAL_LIMIT: [_EXTENDED, "--model normal", _THRESHOLD],
    Reason.EITHER_END: [_MODIFIED, f"--model lognormal3 {_THRESHOLD}", "--model normal"],
    Reason.SIGMA_ZERO: [f"{_KNOWN_SIGMA}: one value would account for every observation"],
    Reason.SIGMA_INFINITE: [
        "checking that left and right censoring are not swapped",
        _KNOWN_SIGMA,
    ],
    Reason.ONE_SIDED: [
        "checking that the flags were read as meant",
        "more data: these only bound the distribution from one side",
    ],
    Reason.NOT_IDENTIFIED: [_KNOWN_SIGMA, "more distinct limits, or some exact values"],
    Reason.STEP_LIMIT: [_MLE],
    Reason.UNDEFINED: [_MLE],
}
_TRIALS = {_EXTENDED: ("extended", MLE.name), _MODIFIED: ("lognormal3", HARTER_MOORE.name)}
_TRIALS_UP_TO = 1000  # exact values


def advise(
    reason: str, sample: lognorm_fit.Sample, model: str, method: str, fixed: dict[str, float]
) -> list[str]:
    """Suggestions, each marked if it is known to give no estimate either."""
    advice = []
    for text in _ADVICE[Reason(reason)]:
        if (trial := _TRIALS.get(text)) == (model, method):
            continue
        if trial and not fixed and len(sample.exact) <= _TRIALS_UP_TO:
            try:
                lognorm_fit.fit(sample, *trial)
            except (lognorm_fit.NoEstimateError, ValueError, ArithmeticError):
                text += " (but it has no estimate for this sample either)"
        advice.append(text.format(spread="scale" if model == "extended" else "sigma"))
    return advice
