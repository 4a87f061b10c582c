"""The command-line options that `fit` and `verify` share."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from lognorm_audit.analysis.fitting.question import ALL, FORMAT, Question
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import DERIVED, SCHEMES, SIDES, Quantity
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD, MLE, OPTIONS, Option
from lognorm_audit.contract.catalogue.models import MODELS, PARAMETERS
from lognorm_audit.datafiles import pairs
from lognorm_audit.support.errors import AuditError

MOST_RETESTS = 20
_PAIR = re.compile(rf"{pairs.NAME}=[^/\\]*$")


class PairsCommand(click.Command):
    """Lets one --claim or --fixed take several pairs, as in `--claim mu=1 sigma=2`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        spread: list[str] = []
        option = None
        for argument in args:
            if option and spread[-1] != option:
                if _PAIR.match(argument) and not Path(argument[:200]).exists():
                    spread.append(option)
                else:
                    option = None
            if (name := argument.partition("=")[0]) in ("--claim", "--fixed"):
                option = name
            spread.append(argument)
        return super().parse_args(ctx, spread)


def take_question(given: dict[str, Any]) -> Question:
    """Take out of `given` the options that are not about the file, and check them."""
    model, method = given.pop("model"), given.pop("method")
    names = PARAMETERS[model]
    offer = f"{model} has {', '.join(names)}"
    fixed = pairs.pairs("--fixed", given.pop("fixed"), names, offer, given["decimal"])
    options = {name: given.pop(name) for name in OPTIONS}
    return Question(
        model=model,
        method=EVERY_METHOD.get(method, MLE),
        fixed={name: float(value) for name, value in fixed.items()},
        options={name: value for name, value in options.items() if value is not None},
        compares_methods=method == ALL,
        quantities=[(each, value) for each in _WITH_ARGUMENT for value in given.pop(each.name)],
        **{name: given.pop(name) for name in ("limits", "level", "side", "scheme", "retest")},
    )


class Number(click.ParamType):  # type: ignore[type-arg]
    """A finite number, with a decimal point or a plain decimal comma, or a fraction like 3/8."""

    name = "number"

    def __init__(self, words: Sequence[str] = ()) -> None:
        self.words = words  # that may stand in its place

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value in self.words:
            return value
        parts = str(value).split("/", 1)
        try:
            numbers = [float(pairs.number(part, pairs.decimal_mark(parts))) for part in parts]
            return numbers[0] / numbers[1] if len(numbers) == 2 else numbers[0]
        except (pairs.NotANumberError, ZeroDivisionError):
            self.fail(f"{value!r} is not a number", param, ctx)
        except AuditError as error:
            self.fail(error.message, param, ctx)


@contextmanager
def refusal_as_json(is_asked: bool) -> Iterator[None]:
    """A program that passed --json reads standard output, so the refusal goes there too."""
    try:
        yield
    except AuditError as error:
        if is_asked:
            refusal = {"status": "invalid_input", "message": error.message, "format": FORMAT}
            click.echo(protocol.encode(refusal | {"warnings": []}))
        raise


def _retest(_: click.Context, __: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"([0-9]{1,3})[ -]?of[ -]?([0-9]{1,3})", text.lower())
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= MOST_RETESTS:
        raise click.BadParameter(f"give K-of-M, like 1-of-2, with 1 <= K <= M <= {MOST_RETESTS}")
    return int(match[1]), int(match[2])


def _quantity_option(quantity: Quantity) -> Any:
    metavar, kind = {
        "p": ("P", click.FLOAT),
        "above": ("VALUE", Number()),
        "future": ("N", click.IntRange(1, 10**6)),
    }[str(quantity.argument)]
    name = f"--{quantity.name}"
    return click.option(name, type=kind, metavar=metavar, multiple=True, help=quantity.help)


def _method_option(option: Option) -> Any:
    words = [value for value in option.usual if isinstance(value, str)]
    kind = Number(words) if option.takes_numbers else click.Choice(words)
    return click.option(option.flag, type=kind, help=f"{option.help}  [default: {option.usual[0]}]")


_WITH_ARGUMENT = [quantity for quantity in DERIVED.values() if quantity.argument]
MODEL = click.option(
    "--model", type=click.Choice(list(MODELS)), default="lognormal", show_default=True
)
FIXED = click.option(
    "--fixed", metavar="NAME=VALUE...", multiple=True, help="Parameters held at known values."
)
_QUANTITIES = (
    click.option("--level", type=float, help="Confidence level.  [default: 0.95]"),
    click.option(
        "--side",
        type=click.Choice(SIDES),
        help="Two-sided limits, or one side.  [default: two-sided]",
    ),
    *map(_quantity_option, _WITH_ARGUMENT),
    click.option(
        "--retest",
        metavar="K-of-M",
        callback=_retest,
        help="Prediction limits that hold at least K of M values on each occasion, as 1-of-2.",
    ),
    click.option(
        "--scheme",
        type=click.Choice(list(SCHEMES)),
        help="How the sample was censored, for modified-root limits.  [default: type-1 if there "
        "are only left limits, type-2 for ranked input, and otherwise unknown]",
    ),
    *map(_method_option, OPTIONS.values()),
)


def quantity_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say which quantities, limits and conventions are meant."""
    for option in reversed(_QUANTITIES):
        function = option(function)
    return function
