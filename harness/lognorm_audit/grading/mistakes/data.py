"""Mistakes in reading the sample."""

import math
from collections.abc import Callable

from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage, require
from lognorm_audit.grading.mistakes.samples import is_complete, rows

Change = Callable[[Message], Message]  # from a sample to the parts of it that are misread

_NONDETECTS_AS_EXACT = "the detection limit was substituted for each nondetect"
_SUSPENSIONS_AS_EXACT = "right-censored values were taken as exact"


def _misread(
    name: str,
    sentence: str,
    change: Change,
    particular: Callable[[Message], str | None] = lambda _: None,
) -> Mistake:
    def ask(request: Message) -> Message:
        sample = rows(request)
        misread = sample | change(sample)
        require(misread != sample)
        is_filled_in = is_complete(misread) and not is_complete(sample)
        return request | {"sample": misread} | (_for_complete(request) if is_filled_in else {})

    ops = ("fit", "limits", "moments")
    return Mistake(name, sentence, Stage.DATA, ops, ask, particular=particular)


def _for_complete(request: Message) -> Message:
    """Whoever has done away with the censoring goes on with the usual formulas."""
    if request["op"] == "moments":
        # With nothing to impute, these are the sample's own mean and standard deviation.
        return {"method": "ros", "model": "normal", "options": {}, "fixed": {}}
    return {"kind": "exact"} if request.get("kind") == "modified-root" else {}


def _substituted(factor: float) -> Change:
    def change(sample: Message) -> Message:
        substitutes = [[factor * limit, count] for limit, count in sample["left"]]
        return {"exact": sample["exact"] + substitutes, "left": []}

    return change


def _as_exact(sample: Message) -> Message:
    return {"exact": sample["exact"] + sample["left"] + sample["right"], "left": [], "right": []}


def _which_side(request: Message) -> str | None:
    sample = request["sample"]
    if sample.get("left") and sample.get("right"):
        return None
    return _NONDETECTS_AS_EXACT if sample.get("left") else _SUSPENSIONS_AS_EXACT


def _one_side_as_exact(side: str) -> Change:
    def change(sample: Message) -> Message:
        require(sample["left"] and sample["right"])  # or it would be censored-as-exact
        return {"exact": sample["exact"] + sample[side], side: []}

    return change


def _midpoints(sample: Message) -> Message:
    middles = [[start / 2 + end / 2, count] for start, end, count in sample["interval"]]
    return {"exact": sample["exact"] + middles, "interval": []}


def _flag_reversed(sample: Message) -> Message:
    require(sample["exact"] and not sample["interval"])
    require(bool(sample["left"]) != bool(sample["right"]))
    side = "left" if sample["left"] else "right"
    return {"exact": sample[side], side: sample["exact"]}


MISTAKES = [
    _misread(
        "censored-dropped",
        "the censored values were dropped",
        lambda _: {"left": [], "right": [], "interval": []},
    ),
    _misread(
        "half-limit",
        "half the detection limit was substituted for each nondetect",
        _substituted(0.5),
    ),
    _misread(
        "limit-over-root-2",
        "the detection limit over sqrt(2) was substituted for each nondetect",
        _substituted(math.sqrt(0.5)),
    ),
    _misread("zero-substituted", "zero was substituted for each nondetect", _substituted(0)),
    _misread(
        "censored-as-exact", "censoring limits were taken as exact values", _as_exact, _which_side
    ),
    _misread("nondetects-as-exact", _NONDETECTS_AS_EXACT, _one_side_as_exact("left")),
    _misread("suspensions-as-exact", _SUSPENSIONS_AS_EXACT, _one_side_as_exact("right")),
    _misread("midpoints", "each interval was replaced by its midpoint", _midpoints),
    _misread(
        "sides-swapped",
        "left and right censoring were swapped",
        lambda sample: {"left": sample["right"], "right": sample["left"]},
    ),
    _misread("flag-reversed", "the censoring flag was read the wrong way round", _flag_reversed),
    _misread(
        "counts-ignored",
        "the counts were ignored",
        lambda sample: {key: [[*row[:-1], 1] for row in sample[key]] for key in sample},
    ),
]
