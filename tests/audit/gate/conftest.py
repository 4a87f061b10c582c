import pytest


@pytest.fixture
def undiagnosed(monkeypatch):
    """Naming a cause takes many fits, and never decides an outcome."""
    monkeypatch.setattr("lognorm_audit.grading.diagnosis.likely_cause", lambda *_: None)
