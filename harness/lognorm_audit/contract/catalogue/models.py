"""The models, and the forms of sample that a method can take."""

from typing import NamedTuple


class Model(NamedTuple):
    parameters: tuple[str, ...]  # in the order of vectors and matrices
    words: str
    meaning: str


MODELS = {
    "normal": Model(
        ("mu", "sigma"), "normal", "x is normal with mean mu and standard deviation sigma"
    ),
    "lognormal": Model(
        ("mu", "sigma"), "lognormal", "ln x is normal with mean mu and standard deviation sigma"
    ),
    "lognormal3": Model(
        ("mu", "sigma", "threshold"),
        "three-parameter lognormal",
        "ln(x - threshold) is normal with mean mu and standard deviation sigma",
    ),
    "extended": Model(
        ("shape", "location", "scale"),
        "extended lognormal",
        "ln(1 + shape (x - location) / scale) / shape is standard normal",
    ),
}
TWO_PARAMETER = ("normal", "lognormal")
THREE_PARAMETER = ("lognormal3", "extended")
PARAMETERS = {name: model.parameters for name, model in MODELS.items()}
PARAMETER_NAMES = tuple(dict.fromkeys(name for names in PARAMETERS.values() for name in names))
GEOMETRIC = {"gm": "mu", "gsd": "sigma"}  # of a lognormal: each is that parameter's exponential

# Forms of sample. Type I limits are set beforehand, and Type II limits by the values.
COMPLETE = ("complete",)
LEFT = ("left-type-1", "left-type-2")
RIGHT = ("right-type-1", "right-type-2")
DOUBLE = ("double-type-1", "double-type-2")
TYPE_2 = ("left-type-2", "right-type-2", "double-type-2")
GAPS = ("gaps",)  # multiply Type II: only the values of some ranks are seen
NO_EXACT_VALUE = ("grouped", "inspections")
WITHOUT_INTERVALS = (*COMPLETE, *LEFT, *RIGHT, *DOUBLE)
ANY_SAMPLE = (*WITHOUT_INTERVALS, *GAPS, "mixed", *NO_EXACT_VALUE)
