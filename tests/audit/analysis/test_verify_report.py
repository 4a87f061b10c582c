"""A report of `verify` carries its record, and any edit of either is found."""

import base64
import gzip
import re

import msgspec
import pytest

from lognorm_audit.analysis.verifying import record as records
from lognorm_audit.report import verify_page
from lognorm_audit.support.errors import AuditError
from tests.audit.user_files import run

DATA = "site,x,count\nA,3,1\nB,1,2\nA,8,2\nB,2,1\nA,<2,1\nB,4,1"
CLAIMS = "site,sigma,sigma-as,gm\nA,0.8521,half-limit,1.23\nB,0.6636,divisor,1.682"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "claims.csv").write_text(CLAIMS)
    command = f"verify - --by site --claims {folder}/claims.csv --html {folder}/report.html"
    assert run(command, DATA).exit_code == 1
    return (folder / "report.html").read_text("utf-8")


def carried(page):
    return gzip.decompress(base64.b64decode(re.search('gzip;base64,([^"]*)"', page)[1]))


def differences(content, page=None):
    return verify_page.recheck(content, page, "report.html").differences


def test_an_unedited_report_has_no_difference(page):
    assert differences(carried(page), page) == []
    assert verify_page.recheck(b'{"format": 2}', None, "record.json") is None


def test_an_edit_of_the_page_is_found(page):
    (found,) = differences(carried(page), page.replace("verdict fail", "verdict pass"))
    assert "verdict pass" in found


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"agrees":false', b'"agrees":true', "group A: agrees is True"),
        (b"[8.0,2.0]", b"[9.0,2.0]", "group A: sigma is"),
        (b'"gm":"1.23"', b'"gm":"1.24"', "group A: gm is"),
        (b'"sigma":["divisor"]', b'"sigma":[]', "group B: sigma is"),
        (b'"sigma":["divisor"]', b'"sigma":["unheard-of"]', "cannot be judged"),
        (b'"model":"lognormal"', b'"model":"normal"', "group A: sigma is"),
    ],
)
def test_an_edit_of_the_record_is_found_even_with_a_new_checksum(page, old, new, words):
    edited = carried(page).replace(old, new)
    assert "checksum" in differences(edited)[0]
    found = differences(records.sealed(records.decode(edited, "")))
    assert any(words in each for each in found)
    assert not any("checksum" in each for each in found)


def test_an_added_key_is_found(page):
    edited = carried(page).replace(b'"standing":', b'"approved":true,"standing":')
    assert "edited" in differences(edited)[0]


@pytest.mark.parametrize("change", [{"format": 2}, {"edition": 99}])
def test_a_later_record_asks_for_an_upgrade(page, change):
    with pytest.raises(AuditError, match="upgrade lognorm-audit"):
        differences(msgspec.json.encode(msgspec.json.decode(carried(page)) | change))


def test_a_plot_is_kept_with_its_groups_heading(page):
    first, second = page.split('id="group-1"')[1].split('id="group-2"')
    assert re.search(
        r"<figcaption>A\. .*</figure>\s*</div>\s*<div class=\"keep\" $", first, re.DOTALL
    )
    assert "<img" not in second
