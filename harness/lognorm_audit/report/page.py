"""Renders a template into one self-contained HTML page."""

import re
from typing import Any

import jinja2

from lognorm_audit import __version__
from lognorm_audit.contract import editions

_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"  # XML cannot hold these,
    "\u202a-\u202e\u2066-\u2069]"  # and these would reverse the text that follows
)


def printable(text: str) -> str:
    """`text` with control characters spelt out as escapes."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def render_page(template: str, edition: int = editions.CURRENT, **context: Any) -> str:
    """Fill a template of the edition. Every value is escaped, and a missing one is an error."""
    kept = editions.kept(edition, "templates")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(kept) if kept else jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return printable(environment.get_template(template).render({"version": __version__} | context))
