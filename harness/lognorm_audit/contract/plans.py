"""A validation plan: what a product must do, and how well, written down before the run."""

import difflib
import hashlib
import json
import math
import re
import tomllib
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.limits import DERIVED, KINDS, QUANTITIES, SCHEMES
from lognorm_audit.contract.catalogue.methods import (
    EVERY_METHOD,
    METHOD_OF_OPTION,
    METHODS,
    MOMENT_METHODS,
)
from lognorm_audit.contract.catalogue.models import GEOMETRIC, PARAMETERS
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.parsing import parse as parse_request
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.contract.protocol import SAMPLE_KEYS, Message
from lognorm_audit.contract.record import Tier
from lognorm_audit.contract.requests import LimitsRequest, MethodRequest, Request
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.contract.samples import Sample
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import GOLDEN

DIRECTORY = GOLDEN / "plans"
BUILT_IN = ("nondetects", "life-test", "exposure", "basis-values", "threshold")
FORMAT = 2
SIZE_LIMIT = 1 << 18  # bytes
MOST_OBSERVATIONS = 100_000
MOST_LOG_SIGMA = 10.0
MOST_SEED = 2**63 - 1

# Outputs that products show, and that follow from those of the protocol.
DECISION = "complies"  # whether a one-sided limit is within a limit value
LIMIT_VALUE = "limit_value"  # the field of a request that gives that value

Line = Annotated[str, msgspec.Meta(max_length=120)]
Text = Annotated[str, msgspec.Meta(max_length=600)]
Proportion = Annotated[float, msgspec.Meta(gt=0, lt=1)]
Size = Annotated[int, msgspec.Meta(ge=2, le=MOST_OBSERVATIONS)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]
LimitCount = Annotated[int, msgspec.Meta(ge=1, le=100)]
Sigma = Annotated[float, msgspec.Meta(ge=0.001, le=1e9)]
Number = Annotated[float, msgspec.Meta(gt=-1e300, lt=1e300)]
Model = Literal["normal", "lognormal", "lognormal3", "extended"]
Censoring = Literal["none", "left", "right", "interval"]

_LIMIT_KEYS = ("kind", "quantity", "p", "level", "side", "future", "scheme", "retest")
_ON_ANOTHER_SCALE = ("geometric", "base-10", "model-")  # conventions that redefine mu and sigma
_USUAL_CENSORING = (0.0, 0.8)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")


class _Table(msgspec.Struct, forbid_unknown_fields=True):
    def _require(self, key: str, condition: object, fault: str) -> None:
        if not condition:
            raise ValueError(f"`{key}` {fault}")

    def _require_words(self, *keys: str, may_be_blank: bool = False) -> None:
        for key in keys:
            text = getattr(self, key)
            self._require(key, not _CONTROL.search(text), "holds a control character")
            has_words = any(character.isalnum() for character in text)
            self._require(key, has_words or (may_be_blank and not text), "must be written out")


class Product(_Table):
    name: Line = ""
    version: Line = ""
    files: list[str] = []  # whose hashes go into the record

    def __post_init__(self) -> None:
        self._require_words("name", "version", may_be_blank=True)
        self._require("version", self.version or not self.name, "must be given with the name")
        self._require("name", self.name or not self.version, "must be given with the version")

    @property
    def label(self) -> str:
        return f"{self.name}, version {self.version}"


class Acceptance(_Table):
    digits: Annotated[float, msgspec.Meta(gt=0, le=MOST_DIGITS)]
    printed_digits: Annotated[int, msgspec.Meta(ge=1, le=int(MOST_DIGITS))] | None = None
    printed_decimals: Annotated[int, msgspec.Meta(ge=0, le=int(MOST_DIGITS))] | None = None
    tiers: Annotated[tuple[Tier, ...], msgspec.Meta(min_length=1)] = ("paper", "ordinary")

    @property
    def printed(self) -> Rounding:
        return Rounding(self.printed_digits, self.printed_decimals)


class Range(_Table):
    """The least and the most of each, among the samples that the product is used for."""

    n: tuple[Size, Size]
    censored: tuple[Share, Share] = _USUAL_CENSORING  # the proportion, in a sample that has any
    limits: tuple[LimitCount, LimitCount] = (1, 5)  # distinct ones
    sigma: tuple[Sigma, Sigma] = (0.1, 2.5)

    def __post_init__(self) -> None:
        for key, (least, most) in msgspec.structs.asdict(self).items():
            self._require(key, least <= most, "must be [least, most], in that order")

    @property
    def is_censoring_stated(self) -> bool:
        return self.censored is not _USUAL_CENSORING


class OwnSample(_Table):
    """The user's data, written as in the protocol."""

    name: Line = ""
    exact: list[float | list[float]] = []
    left: list[float | list[float]] = []
    right: list[float | list[float]] = []
    interval: list[list[float]] = []
    limit_value: Number | None = None  # for a decision, or for the fraction above it
    requirements: list[str] = []  # by default, all that take its kinds of censoring

    def __post_init__(self) -> None:
        self._require_words("name", may_be_blank=True)
        sample = self.sample
        for key in SAMPLE_KEYS:
            for *values, count in getattr(sample, key):
                self._require(key, all(map(math.isfinite, values)), "holds nan or inf")
                is_count = isinstance(count, int) and count >= 1
                self._require(key, is_count, f"has the count {count}, which must be 1, 2, 3, ...")
        if not 1 <= sample.n <= MOST_OBSERVATIONS:
            raise ValueError(f"it must have 1 to {MOST_OBSERVATIONS:,} observations")

    @property
    def sample(self) -> Sample:
        return parse_sample({key: getattr(self, key) for key in SAMPLE_KEYS})


class Requirement(_Table):
    id: Annotated[str, msgspec.Meta(pattern=r"^[A-Za-z][A-Za-z0-9_.-]{0,15}\Z")]
    text: Text
    op: Literal["fit", "limits", "moments"]
    models: Annotated[list[Model], msgspec.Meta(min_length=1, max_length=4)]
    censoring: Annotated[list[Censoring], msgspec.Meta(min_length=1, max_length=4)]
    method: str | None = None
    outputs: Annotated[list[str], msgspec.Meta(min_length=1)] | None = None
    fixed: dict[str, Number] = {}
    kind: str | None = None
    quantity: str | None = None
    p: Proportion | None = None
    level: Proportion | None = None
    side: Literal["two-sided", "lower", "upper"] | None = None
    future: Annotated[int, msgspec.Meta(ge=1, le=100)] | None = None
    lowest: Literal["detect", "limit"] | None = None
    plotting_constant: Annotated[float, msgspec.Meta(ge=0, le=0.5)] | None = None
    positions: Annotated[float, msgspec.Meta(ge=0, lt=1)] | Literal["median"] | None = None
    regress: Literal["values", "scores"] | None = None
    scheme: str | None = None
    retest: tuple[Annotated[int, msgspec.Meta(ge=1)], int] | None = None
    declared: str | list[str] = msgspec.field(name="as", default_factory=list)

    @property
    def conventions(self) -> tuple[str, ...]:
        names = [self.declared] if isinstance(self.declared, str) else self.declared
        return tuple(sorted(set(names)))

    @property
    def is_plain(self) -> bool:
        """Whether the protocol's own reply is all that it requires."""
        return not (self.conventions or {*GEOMETRIC, DECISION} & set(self.outputs or ()))

    def __post_init__(self) -> None:
        self._require_words("text")
        if self.op == "limits":
            self._check_limits()
        else:
            self._choose("method", tuple(METHODS if self.op == "fit" else MOMENT_METHODS))
            for key in _LIMIT_KEYS:
                self._require(key, getattr(self, key) is None, 'belongs to op = "limits"')
        for key, method in METHOD_OF_OPTION.items():
            is_unused = getattr(self, key) is None or method.name == self.method
            self._require(key, is_unused, f"is a convention of the method {method.name} alone")
        for name in self.fixed:
            self._require("fixed", name in self._parameters(), f"names {name!r}, not a parameter")
        self._require("fixed", not self.fixed or self.op != "moments", "does not apply to moments")
        self._check_conventions()
        for name in self.outputs or ():
            fault = f"holds {name!r}; choose from {', '.join(self._possible_outputs())}"
            self._require("outputs", name in self._possible_outputs(), fault)

    def _check_conventions(self) -> None:
        for name in self.conventions:
            near = " or ".join(map(repr, difflib.get_close_matches(name, CONVENTIONS)))
            fault = f"holds {name!r:.40}, which is no convention" + (near and f"; try {near}")
            self._require("as", name in CONVENTIONS, fault)
            is_of_logarithms = not name.startswith(_ON_ANOTHER_SCALE)
            is_geometric = GEOMETRIC.keys() & set(self.outputs or ())
            fault = f"holds {name!r}, which does not apply to {' and '.join(GEOMETRIC)}"
            self._require("as", is_of_logarithms or not is_geometric, fault)

    def _check_limits(self) -> None:
        self._require("method", self.method is None, "does not apply to limits, which have a kind")
        self._choose("kind", tuple(KINDS))
        self._choose("quantity", (*self._parameters(), *DERIVED))
        for key in ("level", "side"):
            self._require(key, getattr(self, key), 'must be given for op = "limits"')
        argument = QUANTITIES[str(self.quantity)].argument
        fault = "must be given for the quantities quantile and content, and for no other"
        self._require("p", (argument == "p") == (self.p is not None), fault)
        is_unused = self.future is None or argument == "future"
        self._require("future", is_unused, "belongs to the quantity prediction")
        if self.scheme is not None:
            self._choose("scheme", tuple(SCHEMES))
            self._require(
                "scheme", KINDS[str(self.kind)].takes_scheme, "does not bear on this kind"
            )
        is_unused = self.retest is None or QUANTITIES[str(self.quantity)].takes_retest
        self._require("retest", is_unused, "belongs to the quantity prediction")
        is_possible = self.side == "two-sided" or (self.level or 0) >= 0.5
        self._require("level", is_possible, "must be at least 0.5 for one side")

    def _choose(self, key: str, choices: tuple[str, ...]) -> None:
        self._require(key, getattr(self, key) in choices, f"must be one of {', '.join(choices)}")

    def _parameters(self) -> tuple[str, ...]:
        """Those that all the models have."""
        first, *others = (PARAMETERS[model] for model in self.models)
        return tuple(name for name in first if all(name in names for names in others))

    def _possible_outputs(self) -> tuple[str, ...]:
        if self.op == "fit":
            free = [name for name in self._parameters() if name not in self.fixed]
            is_lognormal = set(self.models) == {"lognormal"}
            geometric = (name for name in GEOMETRIC if is_lognormal and GEOMETRIC[name] in free)
            return (*free, *geometric, "loglik", "covariance")
        if self.op == "moments":
            return ("mean", "sd", "standard_error")
        decides = self.side != "two-sided" and QUANTITIES[str(self.quantity)].is_in_data_units
        return (*self._sides(), "estimate", "standard_error", *([DECISION] if decides else []))

    def _sides(self) -> tuple[str, ...]:
        return ("lower", "upper") if self.side == "two-sided" else (str(self.side),)

    def required_outputs(self, model: str) -> list[str]:
        if self.op == "limits" and self.outputs != [DECISION]:  # the limits themselves are
            return list(dict.fromkeys([*(self.outputs or ()), *self._sides()]))
        return list(self.outputs or self.question(model).required_outputs)

    def message(self, model: str) -> Message:
        """The request without its sample. A kit's keys are hashes of it, so its form is fixed."""
        request: Message = {"op": self.op, "model": model}
        given = {key: getattr(self, key) for key in ("method", *_LIMIT_KEYS)}
        request |= {key: value for key, value in given.items() if value is not None}
        if self.retest:
            request["retest"] = list(self.retest)
        if self.op != "moments":
            request["fixed"] = self.fixed
        if self.method and (defaults := EVERY_METHOD[self.method].defaults):
            stated = {key: getattr(self, key) for key in defaults}
            request["options"] = {
                key: default if stated[key] in (None, default) else stated[key]
                for key, default in defaults.items()
            }
        return request

    def question(self, model: str) -> Request:
        return parse_request(self.message(model) | {"sample": {}})

    def covers(self, request: Request) -> bool:
        """Whether a valid request asks this requirement's question of a sample in its scope."""
        return (
            request.model in self.models
            and _settings(request) == _settings(self.question(request.model))
            and censoring_of(request.sample) <= set(self.censoring)
        )


class Deviation(_Table):
    cases: Annotated[list[str], msgspec.Meta(min_length=1)]  # ids or keys, with no wildcards
    reason: Text

    def __post_init__(self) -> None:
        self._require_words("reason")


class Plan(_Table):
    format: Literal[1, 2]
    title: Line
    intended_use: Text
    acceptance: Acceptance
    requirements: Annotated[list[Requirement], msgspec.Meta(min_length=1, max_length=50)] = (
        msgspec.field(name="requirement")
    )
    product: Product = msgspec.field(default_factory=Product)
    deviations: list[Deviation] = msgspec.field(name="deviation", default_factory=list)
    # From format 2:
    seed: Annotated[int, msgspec.Meta(ge=0, le=MOST_SEED)] = 1
    range: Range | None = None
    samples: Annotated[list[OwnSample], msgspec.Meta(max_length=50)] = msgspec.field(
        name="sample", default_factory=list
    )

    def __post_init__(self) -> None:
        self._require_words("title", "intended_use")
        ids = [requirement.id for requirement in self.requirements]
        for name in ids:
            self._require("id", ids.count(name) == 1, f"is {name} in two requirements")
        for name in (name for sample in self.samples for name in sample.requirements):
            self._require("sample", name in ids, f"names {name!r:.40}, which is no requirement")
        if self.format == 1:
            later = {"seed": self.seed != 1, "range": self.range, "sample": self.samples}
            for key, is_given in later.items():
                self._require(key, not is_given, "needs format = 2")
            if not all(requirement.is_plain for requirement in self.requirements):
                raise ValueError(f"`as`, {', '.join(GEOMETRIC)} and {DECISION} need format = 2")
        elif self.range is None:
            raise ValueError("the table `range` is missing; it needs at least n = [least, most]")
        elif any(model != "normal" for each in self.requirements for model in each.models):
            fault = f"is that of the logarithms, and at most {MOST_LOG_SIGMA:g}; it is ln GSD"
            self._require("range, sigma", self.range.sigma[1] <= MOST_LOG_SIGMA, fault)


def censoring_of(sample: Sample) -> set[str]:
    """The kinds of censoring in a sample, in a plan's words."""
    return set(sample.censoring) or {"none"}


def _settings(request: Request) -> Request:
    """What makes two requests the same question. A known value belongs with the sample."""
    request = request.but(sample=Sample(), fixed=dict.fromkeys(request.fixed, 0))
    if isinstance(request, LimitsRequest):
        return request.but(above=None, future=request.future or 1)
    if isinstance(request, MethodRequest):
        return request.but(options=request.method.defaults | dict(request.options))
    return request


def locate(name_or_file: str) -> Path:
    """A built-in name always means the built-in plan; ./NAME means a file."""
    if name_or_file in BUILT_IN:
        return DIRECTORY / f"{name_or_file}.toml"
    return Path(name_or_file)


def read_text(name_or_file: str) -> str:
    """The plan's text, which encodes back to the very bytes of its file."""
    try:
        with locate(name_or_file).open("rb") as stream:
            content = stream.read(SIZE_LIMIT + 1)
        if len(content) > SIZE_LIMIT:
            raise AuditError(f"{name_or_file} is over a plan's limit of {SIZE_LIMIT >> 10} KiB")
        return content.decode()
    except OSError as error:
        raise AuditError(
            f"cannot read the plan {name_or_file}: {error.strerror}. "
            f"The built-in plans are {', '.join(BUILT_IN)}"
        ) from error
    except UnicodeDecodeError as error:
        raise AuditError(f"{name_or_file} is not UTF-8 text, as a plan must be") from error


def parse(text: str, source: str = "the plan") -> Plan:
    try:
        table = tomllib.loads(text.removeprefix("\ufeff"))
        if isinstance(found := table.get("format"), int) and found > FORMAT:
            raise AuditError(
                f"{source} has format {found}, and this release reads up to format {FORMAT}; "
                "upgrade lognorm-audit"
            )
        return msgspec.convert(table, Plan)
    except msgspec.ValidationError as error:
        raise AuditError(f"{source}: {_in_plan_terms(str(error))}") from error
    except (ValueError, RecursionError) as error:
        raise AuditError(f"{source} is not TOML: {error}{_line_at_fault(text, error)}") from error


def terms_digest(text: str) -> str:
    """A SHA-256 of what is approved before the run: all but the deviations and the comments."""
    table = tomllib.loads(text.removeprefix("\ufeff"))
    table.pop("deviation", None)
    return hashlib.sha256(json.dumps(table, sort_keys=True).encode()).hexdigest()


def _in_plan_terms(message: str) -> str:
    """msgspec counts tables from 0, and speaks of objects and fields."""
    fault, _, path = message.partition(" - at ")
    fault = fault.replace("Object contains unknown field", "there is no key")
    fault = re.sub(r"Object missing required field (.*)", r"the key \1 is missing", fault)
    fault = fault.replace("Invalid enum value", "it cannot be").replace(" | null", "")
    path = re.sub(r"\[(\d+)\]", lambda index: f" {int(index[1]) + 1}", path.strip("`$."))
    return f"{path.replace('.', ', ')}: {fault}" if path else fault


def _line_at_fault(text: str, error: Exception) -> str:
    number = re.search(r"at line (\d+)", str(error))
    lines = text.split("\n")
    return f": {lines[int(number[1]) - 1].strip()!r:.80}" if number else ""
