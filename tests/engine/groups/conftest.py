import pytest

from kclique_core._analyses.groups import proof


@pytest.fixture(params=["cut", "balancing"])
def way_of_proof(request, monkeypatch):
    """Small graphs are proven by the cut. This also sends them through the trial and balancing, as large ones go."""
    if request.param == "balancing":
        monkeypatch.setattr(proof, "_SMALL_NETWORK", 0)
        monkeypatch.setattr(proof, "_ARCS_PER_SECOND", 0)
        monkeypatch.setattr(proof, "_TRIAL", 5)
