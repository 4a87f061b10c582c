"""The report of a real run, as Chromium shows and prints it."""

import re
import subprocess
import sys

import pytest

from lognorm_audit.contract import plans
from lognorm_audit.report import html
from scripts import chromium
from tests.audit.plans.helpers import answers_to, audit, drawn_kit, validate
from tests.audit.records import HOSTILE, faulty_run, make_record

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    check = ["check", "float64", "scipy", "--tier", "paper", "--html", str(path)]
    done = subprocess.run([sys.executable, "-m", "lognorm_audit", *check], capture_output=True)
    assert done.returncode == 1, done.stderr
    return path


@pytest.fixture(scope="module")
def crowded_page(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "crowded.html"
    names = [HOSTILE, "w" * 80, *(f"library-{i}" for i in range(5))]
    path.write_text(html.render(make_record(*map(faulty_run, names))), "utf-8")
    return path


@pytest.mark.parametrize("which", ["page", "crowded_page"])
def test_every_plot_is_decoded_and_nothing_is_fetched(request, which):
    widths, fetched = chromium.evaluate(
        request.getfixturevalue(which),
        "[[...page.images].map(image => image.naturalWidth),"
        " page.defaultView.performance.getEntriesByType('resource').map(entry => entry.name)]",
    )
    assert len(widths) >= 3  # digits and profiles
    assert min(widths) > 0
    assert fetched == []


@pytest.mark.parametrize("width", [360, 700, 1280])
@pytest.mark.parametrize("which", ["page", "crowded_page", "kit_page"])
def test_the_page_never_scrolls_sideways(request, which, width):
    assert (
        chromium.evaluate(request.getfixturevalue(which), "page.documentElement.scrollWidth", width)
        == width
    )


def test_hostile_text_is_shown_and_makes_no_element(crowded_page):
    heading, scripts = chromium.evaluate(
        crowded_page, "[page.querySelector('h1').innerText, page.scripts.length]"
    )
    assert "<script>alert(1)</script>" in heading
    assert scripts == 0


def test_the_page_prints_on_a_reasonable_number_of_sheets(page):
    assert 5 <= sheets(page) <= 30


def sheets(page):
    chromium.print_pdf(page, pdf := page.with_suffix(".pdf"))
    return len(re.findall(rb"/Type /Page\b", pdf.read_bytes()))


@pytest.fixture(scope="module")
def kit_page(tmp_path_factory):
    """The longest report of a kit: every answer is wrong."""
    folder = tmp_path_factory.mktemp("kit")
    rows = [
        {name: 1.3 * x if isinstance(x, float) else x for name, x in row.items()}
        for row in answers_to(drawn_kit(plans.read_text("life-test")))
    ]
    validate(folder, rows, "--html", folder / "kit.html", plan=plans.read_text("life-test"))
    return folder / "kit.html"


def test_a_kits_report_is_signed_within_six_sheets(kit_page):
    body, found, _ = kit_page.read_text("utf-8").partition('<p id="appendix"')
    assert found
    (short := kit_page.with_name("body.html")).write_text(body, "utf-8")
    assert 3 <= sheets(short) <= 6


def test_the_tools_qualification_takes_one_sheet(tmp_path):
    audit("qualify", "--every", 10_000, "--html", tmp_path / "q.html")
    assert sheets(tmp_path / "q.html") == 1
