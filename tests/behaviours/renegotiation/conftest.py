import pytest

from groupage.market.clearing import pacing


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    """These cases are small, and the suite is to stay quick."""
    monkeypatch.setattr(pacing, "LEAST_WORK", 5000)
    monkeypatch.setattr(pacing, "THOROUGH", 2000)
