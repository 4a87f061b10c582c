"""What a user asks of `fit` or `verify`, apart from how the file is to be read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from lognorm_audit.analysis.fitting.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.support.errors import AuditError

FORMAT = 1  # of the JSON that `fit` and `verify` print
ALL = "all"
MOMENT_METHODS = ("kaplan-meier", "ros", "mvue")
_METHOD_OF_OPTION = {"lowest": "kaplan-meier", "plotting_constant": "ros"}


@dataclass(frozen=True)
class Question:
    """One field for each option. None and () stand for an option that was not given."""

    model: str
    method: str = "mle"
    fixed: dict[str, float] = field(default_factory=dict)
    limits: str | None = None
    level: float | None = None
    side: str | None = None
    quantiles: Sequence[float] = ()
    exceedances: Sequence[float] = ()
    contents: Sequence[float] = ()
    predictions: Sequence[int] = ()
    lowest: str | None = None
    plotting_constant: float | None = None

    def __post_init__(self) -> None:
        least = 0 if self.settings["side"] == "two-sided" else 0.5
        may_be_half = self.limits in ("exact", "modified-root") and self.level == 0.5
        if not (least < self.settings["level"] < 1 or may_be_half):
            raise AuditError(f"--level must be between {least} and 1, like 0.95")
        for option, proportions in (("--quantile", self.quantiles), ("--content", self.contents)):
            if not all(0 < p < 1 for p in proportions):
                raise AuditError(f"{option} must be between 0 and 1, like 0.9")
        for name in self.options:
            if self.method != (method := _METHOD_OF_OPTION[name]):
                raise AuditError(f"--{name.replace('_', '-')} is an option of --method {method}")
        if self.fixed and self.method in MOMENT_METHODS:
            raise AuditError(f"--method {self.method} takes no --fixed parameters")

    @property
    def settings(self) -> Message:
        return {
            "level": 0.95 if self.level is None else self.level,
            "side": self.side or "two-sided",
        }

    @property
    def options(self) -> Message:
        """The conventions that were named, as the `moments` op takes them."""
        given = {name: getattr(self, name) for name in _METHOD_OF_OPTION}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def extra_quantities(self) -> list[Message]:
        """Those beside the parameters and the mean, each as the fields of a `limits` request."""
        return [
            *({"quantity": "quantile", "p": p} for p in self.quantiles),
            *({"quantity": "exceedance", "above": value} for value in self.exceedances),
            *({"quantity": "content", "p": p} for p in self.contents),
            *({"quantity": "prediction", "future": count} for count in self.predictions),
        ]

    def rule_limit(self, name: str) -> Message:
        """A rule's statistic, as the fields of a `limits` request."""
        rule = RULES[name]
        asked: Message = {"quantity": rule.quantity}
        if rule.quantity == "prediction":
            asked["future"] = _only(self.predictions or [1], "--prediction", name)
        if rule.p is not None:
            given = self.quantiles if rule.is_adjustable else ()
            asked["p"] = _only(given or [rule.p], "--quantile", name)
            if asked["p"] != 0.5 and (asked["p"] > 0.5) != (rule.side == "upper"):
                raise AuditError(
                    f"--quantile is the proportion below the value, so for {name} it is like "
                    f"{rule.p}, not {asked['p']}"
                )
        level = self.level if rule.is_adjustable and self.level is not None else rule.level
        if level < 0.5:
            raise AuditError(f"{name} is one-sided, so --level must be from 0.5 to 1, like 0.95")
        return asked | {"level": level, "side": rule.side}


def _only(values: Sequence[float], option: str, name: str) -> float:
    if len(values) > 1:
        raise AuditError(f"{name} takes one {option}")
    return values[0]
