import pytest

from kclique_core._engine.nuclei import rounds


@pytest.fixture(params=[1, 2])
def threads(request, monkeypatch):
    """One thread, or two that share every round of two items or more."""
    monkeypatch.setattr(rounds, "_HEAVY_WORK", 0)
    monkeypatch.setattr(rounds, "_CHUNK_WORK", 0)
    return request.param
