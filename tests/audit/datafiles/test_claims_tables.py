"""Tables of claims are read as data are, and each row finds its own group."""

from decimal import Decimal

import pytest

from lognorm_audit.analysis.verifying import table
from lognorm_audit.datafiles import Layout
from lognorm_audit.support.errors import AuditError
from tests.audit.datafiles.workbooks import xlsx
from tests.audit.user_files import reader, spelt

BY = ["site", "well"]
SLASHES = "site,well,x\nA / B,C,1\nA,B / C,2\nA / B,C,3\n"


@pytest.fixture
def claims(tmp_path):
    def read(content, data="site,well,x\nA,1,5\nA,2,7\n"):
        groups = reader(tmp_path / "data")(data, by=BY).groups
        (tmp_path / "claims").write_bytes(content.encode() if type(content) is str else content)
        found = table.read(str(tmp_path / "claims"), groups, "normal", Layout(by=BY))
        return {spelt(group): found.claims_of(group)["mu"] for group in groups}

    return read


@pytest.mark.parametrize(
    "content",
    [
        "Report 7, May\n\nSite;Well;mu;Remarks\nA;1;−1,5;rerun\nA;2;1.234,5\n",
        'sep=,\n"","site","well","mu"\n"1",A,1,-1.5\n"2",A,2,"1,234.5"',
        "group|mu\nA / 1|-1.5\na / 2|1 234.5",
        xlsx([["Report"], ["site", "well", "mu"], ["A", 1, "-1,5"], ["A", 2, 1234.5]]),
    ],
    ids=range(4),
)
def test_claims_as_people_save_them(claims, content):
    assert claims(content) == {"5": Decimal("-1.5"), "7": Decimal("1234.5")}


def test_labels_with_slashes_are_never_merged(claims):
    assert claims("site,well,mu\nA,B / C,2\nA / B,C,9", SLASHES) == {"1 3": 9, "2": 2}
    with pytest.raises(AuditError, match="no such group"):
        claims("group,mu\nA / B / C,2", SLASHES)
    with pytest.raises(AuditError, match="no such group"):
        claims("site,well,mu\nA,B / C,2", "site,well,x\nA / B,C,1\n")


def test_such_groups_have_names_of_their_own(tmp_path):
    groups = reader(tmp_path / "data")(SLASHES, by=BY).groups
    assert [group.name for group in groups] == ['"A / B" / C', 'A / "B / C"']
    assert table.find_group(groups, 'A / "B / C"') is groups[1]


def test_an_uncalculated_claim_is_called_that(claims):
    with pytest.raises(AuditError, match=r"row 2.*never calculated"):
        claims(xlsx([["site", "well", "mu"], ["A", 1, "=1+2"]]))
