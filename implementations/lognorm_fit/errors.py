"""Why a sample has no estimate, or a method does not apply."""

from enum import StrEnum
from typing import Any

_NO_MAXIMUM = "no interior local maximum: the likelihood rises towards "


class Reason(StrEnum):
    """Why a sample has no estimate. Each member is also its own text.

    Examples
    --------
    >>> print(Reason.SIGMA_ZERO)
    sigma tends to 0
    """

    SPIKE = _NO_MAXIMUM + "the smallest observation"
    NORMAL_LIMIT = _NO_MAXIMUM + "the normal limit"
    EITHER_END = _NO_MAXIMUM + "the smallest or the largest observation"
    SIGMA_ZERO = "sigma tends to 0"
    SIGMA_INFINITE = "sigma tends to infinity"
    ONE_SIDED = "everything is censored on one side"
    NOT_IDENTIFIED = "the data do not determine the parameters"
    STEP_LIMIT = "the procedure did not converge within its step limit"
    UNDEFINED = "the method is undefined for this sample"


# A batch carries one small integer for each sample: OK, or the code of a reason.
OK = 0
CODE = {reason: code for code, reason in enumerate(Reason, start=1)}
REASON = {code: reason for reason, code in CODE.items()}


class NoEstimateError(Exception):
    """The input is valid, but the estimate does not exist.

    Parameters
    ----------
    reason : Reason
        Kept as the attribute `reason`.

    Examples
    --------
    >>> NoEstimateError(Reason.ONE_SIDED).reason.value
    'everything is censored on one side'
    """

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


class UnsupportedError(ValueError):
    """The method does not cover this model, censoring scheme, fixed set or size.

    Examples
    --------
    >>> issubclass(UnsupportedError, ValueError)
    True
    """


class BeyondRangeError(OverflowError):
    """A confidence limit exists, but float64 cannot hold it. `limits` has it rounded.

    Examples
    --------
    >>> issubclass(BeyondRangeError, ArithmeticError)
    True
    """

    def __init__(self, message: str, limits: Any = None) -> None:
        super().__init__(message)
        self.limits = limits


class InferredSchemeWarning(UserWarning):
    """No `scheme` was given, and a tie between a limit and a value decided it.

    Examples
    --------
    >>> issubclass(InferredSchemeWarning, UserWarning)
    True
    """
