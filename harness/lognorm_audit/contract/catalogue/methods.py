"""The methods of the ops `fit` and `moments`, with their options."""

from collections.abc import Mapping
from dataclasses import dataclass

from lognorm_audit.contract.catalogue.models import (
    ANY_SAMPLE,
    COMPLETE,
    GAPS,
    LEFT,
    MODELS,
    RIGHT,
    THREE_PARAMETER,
    TWO_PARAMETER,
    TYPE_2,
    WITHOUT_INTERVALS,
)

HARTER_AND_MOORE = "Harter and Moore 1966"
KOMORI_AND_HIROSE = "Komori and Hirose"
WANG_XU_AND_FEI = "Wang, Xu and Fei 2000"
BAKLIZI_AND_EBRAHEM = "Baklizi and Ebrahem 2006"

Setting = float | str
Settings = Mapping[str, Setting]


@dataclass(frozen=True)
class Option:
    name: str  # in a request's `options` and in a plan
    usual: tuple[Setting, ...]  # the values in common use, the default first
    words: str  # with a place for the value
    help: str

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def takes_numbers(self) -> bool:
        return not all(isinstance(value, str) for value in self.usual)


@dataclass(frozen=True)
class Method:
    name: str
    models: tuple[str, ...]
    samples: tuple[str, ...]  # the forms that it takes
    paper: str = ""
    equations: str = ""  # where the paper defines it; the MLE's depend on the model
    words: str = ""  # for its estimates, where the name is not enough
    options: tuple[Option, ...] = ()  # each changes the answer
    controls: tuple[str, ...] = ()  # options that only say when an iteration is to stop
    maximises_likelihood: bool = False
    takes_known: bool = False  # parameters
    takes_several_limits: bool = False  # on one side
    is_mle_when_complete: bool = False
    needs_model: bool = True
    edition: int = 1  # of the suite, from which it is asked

    @property
    def defaults(self) -> dict[str, Setting]:
        return {option.name: option.usual[0] for option in self.options}

    def typed(self, settings: Settings) -> str:
        """The method and its options, as they follow --method."""
        given = (option for option in self.options if option.name in settings)
        flags = (f"{option.flag} {settings[option.name]}".removesuffix(".0") for option in given)
        return " ".join([self.name, *flags])


MLE = Method(
    "mle",
    tuple(MODELS),
    ANY_SAMPLE,
    HARTER_AND_MOORE,
    words="maximum-likelihood estimates",
    maximises_likelihood=True,
    takes_known=True,
    takes_several_limits=True,
)
HARTER_MOORE = Method(
    "harter-moore",
    (*TWO_PARAMETER, "lognormal3"),
    WITHOUT_INTERVALS,
    HARTER_AND_MOORE,
    "section 4",
    controls=("tolerance", "max_steps"),
    maximises_likelihood=True,
    takes_known=True,
)
RANK_REGRESSION = Method(
    "rank-regression",
    TWO_PARAMETER,
    COMPLETE + LEFT + RIGHT + ("double-type-2", *GAPS),
    words="estimates by rank regression",
    options=(
        Option(
            "positions",
            (0.375, "median", 0.3, 0.5, 0),
            "with the plotting positions {}",
            "Rank regression's constant a in (i - a)/(n + 1 - 2a), or median for median ranks.",
        ),
        Option(
            "regress",
            ("values", "scores"),
            "with the {} as the response",
            "Which rank regression takes as the response.",
        ),
    ),
    takes_several_limits=True,
    edition=2,
)
_OF_FIT = (
    MLE,
    HARTER_MOORE,
    Method(
        "komori-hirose",
        THREE_PARAMETER,
        COMPLETE,
        KOMORI_AND_HIROSE,
        "section 3",
        maximises_likelihood=True,
    ),
    Method(
        "munro-wixley",
        THREE_PARAMETER,
        COMPLETE,
        KOMORI_AND_HIROSE,
        "section 4",
        maximises_likelihood=True,
    ),
    Method(
        "least-squares-1", TWO_PARAMETER, COMPLETE + RIGHT, BAKLIZI_AND_EBRAHEM, "least squares"
    ),
    Method(
        "least-squares-2", TWO_PARAMETER, COMPLETE + RIGHT, BAKLIZI_AND_EBRAHEM, "least squares"
    ),
    Method(
        "persson-rootzen",
        TWO_PARAMETER,
        RIGHT,
        BAKLIZI_AND_EBRAHEM,
        "(6)-(7)",
        is_mle_when_complete=True,
    ),
    Method(
        "amle",
        TWO_PARAMETER,
        WITHOUT_INTERVALS + GAPS,
        WANG_XU_AND_FEI,
        "(2)-(3), linearised",
        is_mle_when_complete=True,
    ),
    Method("blue", TWO_PARAMETER, COMPLETE + TYPE_2 + GAPS, HARTER_AND_MOORE, "(normal) section 5"),
    Method("gupta", TWO_PARAMETER, COMPLETE + TYPE_2 + GAPS, WANG_XU_AND_FEI, "worked example"),
    RANK_REGRESSION,
)

KAPLAN_MEIER = Method(
    "kaplan-meier",
    TWO_PARAMETER,
    COMPLETE + LEFT,
    words="Kaplan-Meier estimates",
    options=(
        Option(
            "lowest",
            ("detect", "limit"),
            "with the lowest mass on the least {}",
            "Where Kaplan-Meier puts the mass below the least detect.",
        ),
    ),
    takes_several_limits=True,
    needs_model=False,
)
ROS = Method(
    "ros",
    TWO_PARAMETER,
    COMPLETE + LEFT,
    words="estimates by robust regression on order statistics",
    options=(
        Option(
            "plotting_constant",
            (0, 0.375),
            "with the plotting constant {}",
            "The constant of ROS's positions, such as 3/8.",
        ),
    ),
    takes_several_limits=True,
)
MVUE = Method("mvue", ("lognormal",), COMPLETE, words="Finney's unbiased estimates")

METHODS = {method.name: method for method in _OF_FIT}
MOMENT_METHODS = {method.name: method for method in (KAPLAN_MEIER, ROS, MVUE)}
EVERY_METHOD = METHODS | MOMENT_METHODS
OPTIONS = {option.name: option for method in EVERY_METHOD.values() for option in method.options}
METHOD_OF_OPTION = {
    option.name: method for method in EVERY_METHOD.values() for option in method.options
}
