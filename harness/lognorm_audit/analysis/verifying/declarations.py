"""The conventions that a user declares, and which of them bear on each claim."""

import difflib
import re
from collections.abc import Iterable, Sequence

import msgspec

from lognorm_audit.analysis.verifying.names import Names, offer, spelt
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.methods import OPTIONS, Settings
from lognorm_audit.contract.requests import Request
from lognorm_audit.datafiles import pairs
from lognorm_audit.grading.mistakes import MISTAKES, Stage
from lognorm_audit.support.errors import AuditError

EVERY_CLAIM = ""
Declarations = dict[str, tuple[str, ...]]  # by the name of a claim, or under EVERY_CLAIM


def conventions(text: str) -> tuple[str, ...]:
    """The names in an option or a cell."""
    names = tuple(filter(None, re.split(r"[\s,;+]+", text.lower().replace("_", "-"))))
    for name in names:
        if name in MISTAKES and name not in CONVENTIONS:
            sentence = MISTAKES[name].sentence
            raise AuditError(f"{name} is a slip, which cannot be declared: {sentence}")
        if name not in CONVENTIONS:
            alike = [known for known in CONVENTIONS if f"-{name}-" in f"-{known}-"]
            alike = alike or difflib.get_close_matches(name, CONVENTIONS)
            hint = f"similar names are {', '.join(alike)}; " if alike else ""
            raise AuditError(
                f"no convention is called {name[:60]!r}; {hint}verify --conventions lists them"
            )
    return names


def from_options(texts: Sequence[str], model: str) -> Declarations:
    """Each is NAME, or CLAIM=NAME."""
    found: Declarations = {}
    for text in texts:
        given, _, listed = text.rpartition("=")
        claim = pairs.known_name(given, Names(model)) if given else EVERY_CLAIM
        if claim is None:
            raise AuditError(f"--as: {offer(model)}, but no {given.strip()!r}")
        if not (names := conventions(listed)):
            raise AuditError("--as takes the name of a convention, like --as natrella")
        found[spelt(claim)] = (*found.get(spelt(claim), ()), *names)
    return found


def joined(first: Declarations, second: Declarations) -> Declarations:
    """Of two conventions that decide the same thing, the one in `first` is followed."""
    return {claim: (*first.get(claim, ()), *second.get(claim, ())) for claim in first | second}


def of_settings(settings: Settings) -> list[str]:
    """A method's options as conventions, for a limit that rests on its estimates."""
    by_option = {mistake.option: name for name, mistake in MISTAKES.items()}
    changed = {name: value for name, value in settings.items() if value != OPTIONS[name].usual[0]}
    flags = [f"{OPTIONS[name].flag} {value}".removesuffix(".0") for name, value in changed.items()]
    if unknown := [flag for flag in flags if flag not in by_option]:
        raise AuditError(f"{unknown[0]} is not offered for limits; see verify --conventions")
    return [by_option[flag] for flag in flags]


def bearing_on(names: Iterable[str], request: Request, output: str) -> list[str]:
    """Of the conventions declared for every claim, those that are about such an output."""

    def bears(name: str) -> bool:
        mistake, ops = MISTAKES[name], CONVENTIONS[name].applies_to.ops
        is_of_form = mistake.stage == Stage.REPORTING
        if output == "loglik":
            return output in ops
        if output in ("gm", "gsd"):
            return request.op in ops and not is_of_form
        if request.op != "limits":
            return request.op in ops
        if output == "standard_error":  # which only the MLE has
            return is_of_form or mistake.stage < Stage.METHOD
        if output == "estimate":
            return is_of_form or mistake.gives_summary or "fit" in ops
        return request.op in ops and name != "divisor"  # a limit has its own

    # One that is for any figure of a censored sample gives way to one that is for this figure.
    return sorted(filter(bears, names), key=lambda k: CONVENTIONS[k].applies_to.needs_censoring)


def in_words(names: Sequence[str]) -> str:
    return "; ".join(CONVENTIONS[name].words for name in names)


def as_options(names: Sequence[str]) -> str:
    return " ".join(f"--as {name}" for name in names)


class Declared(msgspec.Struct, frozen=True):
    """What is declared of one group's claims."""

    conventions: Declarations = {}
    names_method: bool = False  # whether --method was given, be it the default
