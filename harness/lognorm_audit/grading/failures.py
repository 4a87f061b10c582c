"""Every kind of failure, in plain words. The summary lists them in this order within a tier."""

from lognorm_audit.grading.mistakes import MISTAKES

ADAPTER_FAULTS = {
    "timeout": "no reply within the time-out",
    "crash": "the process ended without replying",
    "flood": "the reply ran past the size limit",
    "garbage": "the output is not a reply to the request",
    "malformed": "the reply lacks a field or has one of the wrong form",
    "error": "the implementation reported an error",
    "abandoned": "not asked, because the implementation had stopped answering",
}

FAILURES = {
    "spike": "threshold sits on the smallest observation although a local maximum exists",
    "spike-no-maximum": "threshold sits on the smallest observation; no local maximum exists",
    "lower-maximum": "a local maximum, but not the highest",
    **{name: mistake.sentence for name, mistake in MISTAKES.items()},
    "cut-off": "the last digit was cut off, not rounded",
    "beyond-support": "the threshold is beyond an observation, which then could not occur",
    "towards-normal": "an optimiser stopped early, on its way to the normal limit",
    "on-the-ridge": "an optimiser stopped early, or held the threshold fixed: the rest fits that "
    "value",
    "estimate-where-none": "an estimate was given where none exists",
    "missed-estimate": "no estimate was given although one exists",
    "false-alarm": "the right estimate was found, but said to be none",
    "not-the-maximum": "the estimate is far from the maximum of the likelihood",
    "stopped-short": "near the maximum, but with too few digits",
    "land-not-solved": "far from Land's limit and from every known approximation to it",
    "wrong-value": "a wrong value, with fewer than two correct digits",
    "inaccurate": "too few correct digits",
    "wrong-extra": "the main result is right, but an optional output is not",
    "open-limit": "a limit is open where it exists, or given where it is open",
    "not-finite": "NaN or an infinity was given as a result",
    "accepted-invalid": "invalid input was accepted",
    "rejected-valid": "valid input was refused as invalid",
    "wrong-refusal": "refused, but for the wrong cause",
    "unanswered": "the plan requires this case, and it has no answer",
    "too-coarse": "the answer is held to too few digits to show a tenth of a standard error",
    **ADAPTER_FAULTS,
}
