"""The protocol's requests, as types. `parsing.parse` makes one from a message."""

from collections.abc import Mapping
from typing import Any, Self

import msgspec

from lognorm_audit.contract.catalogue.limits import (
    DEFAULT_KIND,
    QUICKEST_KIND,
    Kind,
    Quantity,
    Side,
)
from lognorm_audit.contract.catalogue.methods import MLE, Method, Settings
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.samples import Sample

Parameters = Mapping[str, float]


class Request(msgspec.Struct, frozen=True, kw_only=True):
    """What every op has. One without its sample is a question, to be asked of any."""

    model: str
    sample: Sample = Sample()
    fixed: Parameters = {}

    @property
    def op(self) -> str:
        raise NotImplementedError

    @property
    def required_outputs(self) -> tuple[str, ...]:
        """What an `ok` reply must hold. Any other output is graded only when it is present."""
        raise NotImplementedError

    def settings(self) -> Message:
        """The fields of the message that are the op's own."""
        raise NotImplementedError

    def message(self) -> Message:
        sample = {} if self.sample == Sample() else {"sample": self.sample.message()}
        return {"op": self.op, "model": self.model} | self.settings() | sample

    def but(self, **changes: Any) -> Self:
        return msgspec.structs.replace(self, **changes)

    @property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in PARAMETERS[self.model] if name not in self.fixed)

    @property
    def has_two_parameters(self) -> bool:
        """Whether mu and sigma, and nothing else, are to be estimated."""
        return self.free == ("mu", "sigma")

    @property
    def has_free_threshold(self) -> bool:
        return len(PARAMETERS[self.model]) == 3 and "threshold" not in self.fixed

    @property
    def features(self) -> tuple[tuple[str, str], ...]:
        """What an implementation must offer to answer it, as (heading, name) pairs."""
        named = {"op": self.op, "model": self.model} | self.settings()
        headings = ("op", "model", "method", "kind", "quantity", "scheme")
        return (
            *((key, named[key]) for key in headings if key in named),
            *(("option", key) for key in ("retest",) if key in named),
            *(("censoring", key) for key in self.sample.censoring),
            *(("fixed", name) for name in self.fixed),
        )


class MethodRequest(Request, frozen=True, kw_only=True):
    method: Method = MLE
    options: Settings = {}

    def settings(self) -> Message:
        fixed = {"fixed": dict(self.fixed)} if self.fixed or self.op == "fit" else {}
        options = {"options": dict(self.options)} if self.options else {}
        return {"method": self.method.name} | fixed | options


class FitRequest(MethodRequest, frozen=True, kw_only=True):
    @property
    def op(self) -> str:
        return "fit"

    @property
    def required_outputs(self) -> tuple[str, ...]:
        return self.free


class MomentsRequest(MethodRequest, frozen=True, kw_only=True):
    @property
    def op(self) -> str:
        return "moments"

    @property
    def required_outputs(self) -> tuple[str, ...]:
        return ("mean", "sd")


class LimitsRequest(Request, frozen=True, kw_only=True):
    quantity: Quantity
    kind: Kind = DEFAULT_KIND
    level: float = 0.95
    side: Side = "two-sided"
    p: float | None = None
    above: float | None = None
    future: float | None = None
    retest: tuple[int, int] | None = None  # on each occasion, at least k of m values are within
    scheme: str | None = None  # of censoring

    @property
    def op(self) -> str:
        return "limits"

    @property
    def sides(self) -> tuple[str, ...]:
        return ("lower", "upper") if self.side == "two-sided" else (self.side,)

    @property
    def required_outputs(self) -> tuple[str, ...]:
        return ("estimate", *self.sides) if self.quantity.has_estimate else self.sides

    @property
    def arguments(self) -> Message:
        """Those of the quantity that are given."""
        given = {"p": self.p, "above": self.above, "future": self.future}
        retest = {"retest": list(self.retest)} if self.retest else {}
        return {name: value for name, value in given.items() if value is not None} | retest

    def settings(self) -> Message:
        named = {"kind": self.kind.name, "quantity": self.quantity.name} | self.arguments
        named |= {"scheme": self.scheme} if self.scheme else {}
        return named | {"level": self.level, "side": self.side, "fixed": dict(self.fixed)}

    @property
    def one_sided_level(self) -> float:
        return (1 + self.level) / 2 if self.side == "two-sided" else self.level

    @property
    def is_positive(self) -> bool:
        """Whether the quantity is positive whatever the data."""
        if self.model == "lognormal":
            return self.quantity.name != "mu"
        return self.quantity.is_positive

    def for_estimate(self) -> Self:
        """Every kind has the same estimate, and this one costs least."""
        return self.but(kind=QUICKEST_KIND, level=0.95, scheme=None)


# Each of these ops, and its one output.
LIKELIHOOD_OPS = {"loglik": "loglik", "score": "score", "observed_information": "matrix"}
INFORMATION_OPS = ("information", "asymptotic_covariance")


class LikelihoodRequest(Request, frozen=True, kw_only=True):
    function: str  # one of LIKELIHOOD_OPS
    parameters: Parameters
    combinatorial: bool = False

    @property
    def op(self) -> str:
        return self.function

    @property
    def required_outputs(self) -> tuple[str, ...]:
        return (LIKELIHOOD_OPS[self.function],)

    def settings(self) -> Message:
        return {**self.parameters, **({"combinatorial": True} if self.combinatorial else {})}


class InformationRequest(Request, frozen=True, kw_only=True):
    """Of one observation, when the proportions q1 and q2 are censored."""

    function: str  # one of INFORMATION_OPS
    parameters: Parameters
    q1: float = 0
    q2: float = 0
    known: tuple[str, ...] = ()

    @property
    def op(self) -> str:
        return self.function

    @property
    def required_outputs(self) -> tuple[str, ...]:
        return ("matrix",)

    def settings(self) -> Message:
        known = {"known": list(self.known)} if self.function == "asymptotic_covariance" else {}
        return {"q1": self.q1, "q2": self.q2, **self.parameters, **known}
