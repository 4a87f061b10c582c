import pytest

from lognorm_audit.grading.diagnosis import Diagnosis


@pytest.fixture
def undiagnosed(monkeypatch):
    """Naming a cause takes many fits, and never decides an outcome."""
    monkeypatch.setattr("lognorm_audit.grading.judge.diagnose", lambda *_: Diagnosis())
