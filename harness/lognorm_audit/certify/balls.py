"""What the proofs share.

A comparison of balls is true only if it holds for all their points, and never for NaN. So every
step of a proof asks for what it needs (`if a < b`), and none concludes from a false comparison.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from flint import arb, arb_mat, ctx

MOST_DIGITS = 30
TERMS = 10  # the longest power series in use


class NotProvedError(Exception):
    """The proof did not go through, which leaves the claim open."""


class WrongAnswerError(NotProvedError):
    """What was proved disagrees with the answer."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """FLINT's settings are global, so put them back afterwards."""
    before = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = bits, TERMS
    try:
        yield
    finally:
        ctx.prec, ctx.cap = before


def sign(ball: arb) -> int:
    """1 or -1 if that is certain, and otherwise 0."""
    return int(ball > 0) - int(ball < 0) if ball.is_finite() else 0


def proved_digits(value: arb, truth: arb, scale: arb) -> int:
    """The most digits d for which |value - truth| <= scale / 10^d is certain."""
    if not (value.is_finite() and truth.is_finite() and scale.is_finite()):
        return 0
    error = abs(value - truth)
    return next((d for d in range(MOST_DIGITS, 0, -1) if error * 10**d <= scale), 0)


def inverse_at_full_size(matrix: arb_mat, free: list[int], size: int) -> arb_mat:
    """The inverse of the free parameters' matrix, with zeros for the others. NaN if singular."""
    inverse, full = matrix.inv(nonstop=True), arb_mat(size, size)
    for i, row in enumerate(free):
        for j, column in enumerate(free):
            full[row, column] = inverse[i, j]
    return full
