"""Options, and types of option, that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from lognorm_audit.contract.numbers import MOST_DIGITS

FILE = click.Path(dir_okay=False, path_type=Path)


class Positive(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail("nan is not a number.", param, ctx)
        return number


def printed_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the two options that say how the answers were rounded."""
    for name, least, unit in (("decimals", 0, "decimals"), ("digits", 1, "significant digits")):
        function = click.option(
            f"--printed-{name}",
            type=click.IntRange(least, int(MOST_DIGITS)),
            metavar="N",
            help=f"The answers were rounded to N {unit}.",
        )(function)
    return function
