"""Claims that come from a search for the threshold that went astray."""

import numpy as np

import lognorm_fit
from lognorm_audit.contract.protocol import Message

Parameters = dict[str, float]
_SPIKE = (
    "the spike: the likelihood grows without bound as the threshold nears the {} observation, "
    "and the claim is on that rise, not at a local maximum"
)


def runaway(
    sample: lognorm_fit.Sample, request: Message, claim: Parameters, reply: Message
) -> list[str]:
    """Whether the claimed threshold is on the profile's rise to either of its ends."""
    threshold, end = claim.get("threshold"), "smallest"
    if claim.keys() >= {"shape", "location", "scale"} and claim["shape"]:
        threshold = claim["location"] - claim["scale"] / claim["shape"]
        if claim["shape"] < 0:
            threshold, end, sample = -threshold, "largest", _mirrored(sample)
    edges = np.concatenate([sample.exact, sample.left, sample.interval[:, 1]])
    if threshold is None or not len(edges):
        return []
    edge = float(edges.min())
    distance, span = edge - threshold, float(edges.max()) - edge or 1.0
    if distance < -1e-3 * span:
        return [f"the threshold is beyond the {end} observation, which then could not occur"]
    if distance <= 4 * np.spacing(abs(edge)):
        return [_SPIKE.format(end)]
    if request["fixed"]:
        return []
    if _rises(sample, edge - distance * np.logspace(0, -3, 40), edge) and distance < span:
        return [_SPIKE.format(end)]
    if reply.get("reason") == lognorm_fit.Reason.NORMAL_LIMIT and distance > span:
        return ["an optimiser stopped early, on its way to the normal limit"]
    return []


def _rises(sample: lognorm_fit.Sample, thresholds: np.ndarray, edge: float) -> bool:
    try:
        heights = lognorm_fit.profile_loglik(sample, np.unique(thresholds[thresholds < edge]))
    except (lognorm_fit.NoEstimateError, ValueError, ArithmeticError):
        return False
    return bool(np.all(np.diff(heights) > 0))


def _mirrored(sample: lognorm_fit.Sample) -> lognorm_fit.Sample:
    return lognorm_fit.Sample(
        exact=np.column_stack([-sample.exact, sample.exact_counts]),
        left=np.column_stack([-sample.right, sample.right_counts]),
        right=np.column_stack([-sample.left, sample.left_counts]),
        interval=np.column_stack([-sample.interval[:, ::-1], sample.interval_counts]),
    )
