import shutil

import pytest

from lognorm_audit.contract.transcripts import PAPERS
from lognorm_audit.papers.audit import PapersAudit


@pytest.fixture(scope="session")
def audit():
    return PapersAudit()


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(PAPERS, tmp_path / "papers")
