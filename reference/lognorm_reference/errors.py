"""The ways a computation can decline, besides ValueError (bad input) and ArithmeticError."""

from enum import StrEnum


class Reason(StrEnum):
    """Why a valid sample has no estimate.

    Examples
    --------
    >>> from lognorm_reference import Reason
    >>> print(Reason.SIGMA_ZERO)
    sigma tends to 0
    """

    SPIKE = "no interior local maximum: the likelihood rises towards the smallest observation"
    NORMAL_LIMIT = "no interior local maximum: the likelihood rises towards the normal limit"
    EITHER_END = (
        "no interior local maximum: "
        "the likelihood rises towards the smallest or the largest observation"
    )
    SIGMA_ZERO = "sigma tends to 0"
    SIGMA_INFINITE = "sigma tends to infinity"
    ONE_SIDED = "everything is censored on one side"
    NOT_IDENTIFIED = "the data do not determine the parameters"
    STEP_LIMIT = "the procedure did not converge within its step limit"
    UNDEFINED = "the method is undefined for this sample"


class NoEstimateError(Exception):
    """The sample is valid, but the estimate does not exist.

    Parameters
    ----------
    reason : Reason
        Kept as the attribute `reason`.

    Examples
    --------
    >>> from lognorm_reference import fit
    >>> fit([2, 2], "normal")
    Traceback (most recent call last):
    lognorm_reference.errors.NoEstimateError: sigma tends to 0
    """

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


class PrecisionLostError(ArithmeticError):
    """A step failed at this working precision, so `confirm` tries again with more digits."""


class UnsupportedError(ValueError):
    """The method does not cover this model, censoring scheme, fixed set or size.

    Examples
    --------
    >>> from lognorm_reference import fit
    >>> fit([3, 8], "normal", "amle", fixed={"mu": 5})
    Traceback (most recent call last):
    lognorm_reference.errors.UnsupportedError: amle needs every parameter to be free
    """


class InferredSchemeWarning(UserWarning):
    """A sample was taken for Type II only because its limits tie with its values.

    Examples
    --------
    >>> from lognorm_reference import InferredSchemeWarning
    >>> InferredSchemeWarning.__base__
    <class 'UserWarning'>
    """
