"""Builds the manual as a site that needs no network: `tox -e docs`."""

import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer

from lognorm_audit import __version__

project = "lognorm-audit"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
exclude_patterns = ["examples"]
highlight_language = "text"
default_role = "code"

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = napoleon_use_rtype = False  # a link to `Sample` could mean either library's

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_math_renderer = "mathml"

_README = (Path(__file__).parents[1] / "README.md").read_text("utf-8")


def fill_in_the_home_page(app, name, source):
    """The README is the first page, and its list of the manual gives the order of the rest."""
    if name == "index":
        pages = re.findall(r"\]\(docs/([\w/-]+)\.md\)", _README.partition("## Manual")[2])
        pages.append("reference/api")
        source[0] = _README.replace("](docs/", "](")
        for part in ("guides", "reference", "evidence", "development"):
            own = [page for page in dict.fromkeys(pages) if page.split("/")[0] == part]
            contents = ["```{toctree}", ":hidden:", f":caption: {part.capitalize()}", *own, "```"]
            source[0] += "\n" + "\n".join(contents) + "\n"


def typeset(translator, node):
    """Browsers typeset MathML themselves, where MathJax would be fetched."""
    is_block = isinstance(node, nodes.math_block)
    # latex2mathml has no `aligned`, and puts no space around the name of a function.
    latex = node.astext().replace(r"\begin{aligned}", r"\begin{array}{rl}")
    latex = latex.replace(r"\end{aligned}", r"\end{array}")
    latex = re.sub(r"\\ln\b", r"\\,\\ln\\,", latex)
    mathml = convert(latex, display="block" if is_block else "inline")
    translator.body.append(f'<div class="math-wrapper">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def is_tuple_field(app, what, name, member, skip, options):
    """A named tuple's class describes its fields already."""
    return skip or (member.__doc__ or "").startswith("Alias for field") or None


def setup(app):
    app.connect("autodoc-skip-member", is_tuple_field)
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
    app.connect("source-read", fill_in_the_home_page)
