"""What a user asks of `fit` or `verify`, apart from how the file is to be read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import lognorm_fit
from lognorm_audit.contract.catalogue.limits import (
    EITHER_TYPE,
    KINDS,
    TYPE_ONE,
    TYPE_TWO,
    Kind,
    Quantity,
    Side,
)
from lognorm_audit.contract.catalogue.methods import (
    METHOD_OF_OPTION,
    MLE,
    MOMENT_METHODS,
    OPTIONS,
    Method,
    Settings,
)
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_audit.support.errors import AuditError

FORMAT = 1  # of the JSON that `fit` and `verify` print
ALL, BEST, NONE = "all", "best", "none"


@dataclass(frozen=True)
class Question:
    """None and () stand for an option that was not given."""

    model: str
    method: Method = MLE
    fixed: dict[str, float] = field(default_factory=dict)
    options: Settings = field(default_factory=dict)  # of the method
    compares_methods: bool = False  # --method all
    limits: str | None = None  # a kind, BEST or NONE
    level: float | None = None
    side: Side | None = None
    quantities: Sequence[tuple[Quantity, float]] = ()  # each with its argument
    retest: tuple[int, int] | None = None
    scheme: str | None = None
    rules: Sequence[str] = ()  # of `fit --for`
    is_ranked: bool = False  # whether the file gives ranks, which is Type II censoring

    def __post_init__(self) -> None:
        least = 0 if self.side in (None, "two-sided") else 0.5
        may_be_half = self.kind and self.kind.takes_level_of_half and self.level == 0.5
        if not (self.level is None or least < self.level < 1 or may_be_half):
            raise AuditError(f"--level must be between {least} and 1, like 0.95")
        for quantity, value in self.quantities:
            if quantity.argument == "p" and not 0 < value < 1:
                raise AuditError(f"--{quantity.name} must be between 0 and 1, like 0.9")
        for name in self.options:
            if self.method != (method := METHOD_OF_OPTION[name]):
                raise AuditError(f"{OPTIONS[name].flag} is an option of --method {method.name}")
        if self.fixed and self.gives_moments:
            raise AuditError(f"--method {self.method.name} takes no --fixed parameters")

    @property
    def kind(self) -> Kind | None:
        """The kind of limit, if one is named."""
        return KINDS.get(self.limits or "")

    @property
    def gives_moments(self) -> bool:
        return self.method.name in MOMENT_METHODS

    @property
    def settings(self) -> Settings:
        """Every option of the method, given or not."""
        return self.method.defaults | dict(self.options)

    def scheme_for(self, sample: lognorm_fit.Sample) -> tuple[str, str]:
        """The censoring scheme, and why it is that. Ties in the data have no say."""
        if self.scheme:
            return self.scheme, "--scheme declares it"
        if self.is_ranked:
            return TYPE_TWO, "the file gives ranks"
        # An interval that reaches a modified root starts at the threshold, so it is a left limit.
        if not len(sample.right):
            return TYPE_ONE, "the sample has only left limits"
        return EITHER_TYPE, "the sample has right limits and --scheme is not given"

    def of_kind(
        self, asked: LimitsRequest, kind: Kind, sample: lognorm_fit.Sample
    ) -> LimitsRequest:
        """With the censoring scheme, if that bears on the limits."""
        bears = kind.takes_scheme and sample.censored
        return asked.but(kind=kind, scheme=self.scheme_for(sample)[0] if bears else None)

    def values_of(self, quantity: Quantity) -> list[float]:
        return [value for given, value in self.quantities if given == quantity]

    def limits_on(self, quantity: Quantity, value: float | None = None) -> LimitsRequest:
        """At the level and on the side that are asked. The kind depends on the sample."""
        request = LimitsRequest(model=self.model, fixed=self.fixed, quantity=quantity)
        given: Message = {"level": self.level, "side": self.side, quantity.argument or "p": value}
        given["retest"] = self.retest if quantity.takes_retest else None
        return request.but(**{name: x for name, x in given.items() if x is not None})

    @property
    def extra_limits(self) -> list[LimitsRequest]:
        """On the quantities beside the parameters and the mean."""
        return [self.limits_on(quantity, value) for quantity, value in self.quantities]

    def rule_limit(self, name: str) -> LimitsRequest:
        rule = RULES[name]
        given = self.values_of(rule.quantity) if rule.is_adjustable else []
        if len(given) > 1:
            raise AuditError(f"{name} takes one --{rule.quantity.name}")
        request = self.limits_on(rule.quantity, given[0] if given else rule.argument)
        if request.p not in (None, 0.5) and ((request.p or 0) > 0.5) != (rule.side == "upper"):
            raise AuditError(
                f"--quantile is the proportion below the value, so for {name} it is like "
                f"{rule.argument}, not {request.p}"
            )
        level = self.level if rule.is_adjustable and self.level is not None else rule.level
        if level < 0.5:
            raise AuditError(f"{name} is one-sided, so --level must be from 0.5 to 1, like 0.95")
        return request.but(level=level, side=rule.side)
