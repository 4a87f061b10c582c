"""The options that say how a data file is to be read."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import click

from lognorm_audit.datafiles.numerals import MARKS
from lognorm_audit.datafiles.separators import SEPARATORS


def _row_ranges(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> list[range]:
    ranges = []
    for text in (part.strip() for whole in texts for part in whole.split(",")):
        match = re.fullmatch(r"([1-9][0-9]{0,8})(?:-([0-9]{1,9}))?", text)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise click.BadParameter(f"{text!r} is not a row like 27 or a range like 1-3")
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return ranges


def _column(name: str, text: str, **settings: Any) -> Any:
    return click.option(name, metavar="COLUMN", help=text, **settings)


def _code(name: str, text: str) -> Any:
    return click.option(name, metavar="CODE", multiple=True, help=text)


def _rows(name: str, text: str) -> Any:
    return click.option(name, metavar="ROWS", multiple=True, callback=_row_ranges, help=text)


_LAYOUT = (
    _column("--value", "The column of values, by name or by number from 1."),
    _column("--flag", "The column that says which values are censored."),
    _code("--left-if", "A flag meaning that the true value is below the number."),
    _code("--right-if", "A flag meaning that the true value is above the number."),
    _code("--exact-if", "A flag meaning that the number is the true value."),
    click.option("--limit", metavar="COLUMN|NUMBER", help="The nondetects' detection limits."),
    click.option(
        "--upper-limit",
        metavar="COLUMN|NUMBER",
        help="The limit of values written like AQL or TNTC, or else of unmarked runouts.",
    ),
    _column("--other-end", "The second bound of a censored value, like NONMEM's LIMIT."),
    click.option(
        "--dilution",
        type=click.FloatRange(1, 1e6, min_open=True),
        metavar="FACTOR",
        help="The values are steps of a dilution series: with 2, a 4 means between 2 and 4.",
    ),
    _column("--lower", "The lower ends of intervals; empty means open."),
    _column("--upper", "The upper ends of intervals; empty means open."),
    _column("--count", "The frequency of each row."),
    _column("--left-count", "The units known to lie below the row's value: failed by then."),
    _column("--right-count", "The units known to lie above the row's value: still working."),
    _column("--rank", "Each value's rank, from 1, in a sample of --total."),
    click.option(
        "--total", metavar="N|COLUMN", help="The size of a ranked sample, or the units inspected."
    ),
    _column("--by", "Split the rows into groups by this column.", multiple=True),
    click.option(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="Keep only these rows; COLUMN!=VALUE drops them. * stands for any text.",
    ),
    click.option("--stack", is_flag=True, help="Every column is part of one sample."),
    _column("--ignore", "A column to leave unused, without a warning.", multiple=True),
    _code("--missing", "A cell, such as -999, that stands for no value."),
    _rows("--skip", "Rows to leave out, like 1-3,27."),
    _rows("--keep", "Rows that are data although they look like a header or a total."),
    click.option("--decimal", type=click.Choice(list(MARKS)), help="The decimal mark."),
    click.option("--separator", type=click.Choice(list(SEPARATORS)), help="The column separator."),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
)


def layout_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add one option for each field of `datafiles.Layout`."""
    for option in reversed(_LAYOUT):
        function = option(function)
    return function
