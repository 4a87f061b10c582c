import pytest
from mpmath import mp


@pytest.fixture(autouse=True)
def sixty_digits():
    """For the tests' own arithmetic; the reference does not read it."""
    with mp.workdps(60):
        yield
