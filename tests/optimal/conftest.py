import pytest

from itemfair._optimal.flows import minimum_cut


@pytest.fixture
def as_if_large(monkeypatch):
    """Small networks take the shortcuts of large ones."""
    monkeypatch.setattr(minimum_cut, "_ARCS_IN_A_BATCH", 20)
