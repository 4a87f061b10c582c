"""The command-line options that `fit` and `verify` share."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from lognorm_audit.analysis.fitting.question import FORMAT, Question
from lognorm_audit.contract import protocol
from lognorm_audit.contract.methods import MODELS
from lognorm_audit.datafiles import pairs
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import check_paths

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
    asked = {name: given.pop(name) for name in Question.__dataclass_fields__}
    names = protocol.PARAMETERS[asked["model"]]
    offer = f"{asked['model']} has {', '.join(names)}"
    fixed = pairs.pairs("--fixed", asked["fixed"], names, offer, given["decimal"])
    asked["fixed"] = {name: float(value) for name, value in fixed.items()}
    return Question(**asked)


class Number(click.ParamType):  # type: ignore[type-arg]
    """A finite number, with a decimal point or a plain decimal comma, or a fraction like 3/8."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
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


def check_output(source: str, target: Path | None) -> None:
    check_paths(target)
    if target and target.exists() and Path(source).exists() and target.samefile(source):
        raise AuditError(f"{target} is the data file; name another file to write")


MODEL = click.option("--model", type=click.Choice(MODELS), default="lognormal", show_default=True)
FIXED = click.option(
    "--fixed", metavar="NAME=VALUE...", multiple=True, help="Parameters held at known values."
)
_QUANTITIES = (
    click.option("--level", type=float, help="Confidence level.  [default: 0.95]"),
    click.option(
        "--side",
        type=click.Choice(["two-sided", "lower", "upper"]),
        help="Which limits are meant.  [default: two-sided]",
    ),
    click.option(
        "--quantile", "quantiles", type=float, metavar="P", multiple=True,
        help="The value that has the proportion P below it.",
    ),
    click.option(
        "--exceedance", "exceedances", type=Number(), metavar="VALUE", multiple=True,
        help="The fraction of the population above VALUE.",
    ),
    click.option(
        "--content", "contents", type=float, metavar="P", multiple=True,
        help="Tolerance limits that hold the proportion P of the population.",
    ),
    click.option(
        "--prediction", "predictions", type=click.IntRange(1, 10**6), metavar="N", multiple=True,
        help="Prediction limits that hold all of the next N values.",
    ),
    click.option(
        "--lowest", type=click.Choice(["detect", "limit"]),
        help="Where Kaplan-Meier puts the mass below the least detect.  [default: detect]",
    ),
    click.option(
        "--plotting-constant", type=Number(),
        help="The constant of ROS's positions, such as 3/8.  [default: 0]",
    ),
)  # fmt: skip


def quantity_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say which quantities, limits and conventions are meant."""
    for option in reversed(_QUANTITIES):
        function = option(function)
    return function
