"""Krawczyk's test: a box holds exactly one root of the score, and that root is a maximum."""

from typing import NamedTuple

from flint import arb, arb_mat

from lognorm_audit.certify.balls import (
    NotProvedError,
    WrongAnswerError,
    inverse_at_full_size,
    precision,
)
from lognorm_audit.certify.likelihood import Likelihood

# One Newton step at each precision: an ill-conditioned case needs a smaller box, so more bits.
BITS = range(320, 1088, 64)
NARROW = 2.0**-128  # an enclosure's radius over its scale; 38 digits


class Maximum(NamedTuple):
    parameters: list[arb]
    loglik: arb
    covariance: arb_mat


def enclose(likelihood: Likelihood, start: list[arb], axes: dict[int, arb]) -> Maximum:
    """The strict local maximum that Newton's method finds from `start`.

    The iteration only proposes boxes; all that is claimed comes from `prove`.
    """
    centre = [value.mid() for value in start]
    for bits in BITS:
        with precision(bits):
            _, gradient, hessian = likelihood.derivatives(centre, axes)
            step = -hessian.mid().inv(nonstop=True) * gradient
            if not all(entry.is_finite() for entry in step.entries()):
                raise NotProvedError("the Hessian is singular near the answer")
            radius = 4 * max(entry.abs_upper() for entry in step.entries()) + arb(2) ** -bits
            found = prove(likelihood, centre, axes, radius) if radius < NARROW else None
            if found and all(
                found.covariance[i, i].rad() < NARROW * found.covariance[i, i] for i in axes
            ):
                return found
            centre = [value.mid() for value in _moved(centre, axes, step)]
    raise NotProvedError("no box near the answer passes Krawczyk's test")


def prove(
    likelihood: Likelihood, centre: list[arb], axes: dict[int, arb], radius: arb
) -> Maximum | None:
    """The only root of the score in the box `centre` ± `radius` units, or None if in doubt."""
    size = len(axes)
    box = arb_mat([[arb(0, radius)]] * size)
    _, gradient, central_hessian = likelihood.derivatives(centre, axes)
    parameters = _moved(centre, axes, box)
    loglik, _, hessian = likelihood.derivatives(parameters, axes)

    # For any matrix Y: if -Y g(centre) + (I - Y H(box)) box lies in the interior of the box,
    # then g has exactly one root in the box.
    y = central_hessian.mid().inv(nonstop=True).mid()
    identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    image = -y * gradient + (identity - y * hessian) * box
    if not all(abs(entry) < radius for entry in image.entries()):
        return None

    # Sylvester's criterion, for every matrix in -H(box).
    rows = (-hessian).tolist()
    minors = [arb_mat([row[:k] for row in rows[:k]]).det() for k in range(1, size + 1)]
    if any(minor < 0 for minor in minors):
        raise WrongAnswerError("the root of the score is a saddle or a minimum")
    if not all(minor > 0 for minor in minors):
        return None

    covariance = inverse_at_full_size(-hessian, list(axes), len(centre))
    for i in axes:
        for j in axes:
            covariance[i, j] *= axes[i] * axes[j]
    return Maximum(parameters, loglik, covariance)


def _moved(centre: list[arb], axes: dict[int, arb], offsets: arb_mat) -> list[arb]:
    moved = list(centre)
    for (index, unit), offset in zip(axes.items(), offsets.entries(), strict=True):
        moved[index] += unit * offset
    return moved
