import pytest

from kclique_core._analyses.groups import proof, ranking


@pytest.fixture
def no_listing(monkeypatch):
    """Small graphs have their cliques listed. This sends them through the trial and balancing, as large ones go."""
    for module in proof, ranking:
        monkeypatch.setattr(module, "FEW_MEMBERSHIPS", 0)
        monkeypatch.setattr(module, "MOST_LISTED", 0)
    monkeypatch.setattr(proof, "_MEMBERSHIPS_PER_ENTRY", 0)
    monkeypatch.setattr(proof, "_TRIAL", 5)


@pytest.fixture(params=["listing", "balancing", "network"])
def way_of_proof(request, monkeypatch):
    if request.param != "listing":
        request.getfixturevalue("no_listing")
    if request.param == "network":
        monkeypatch.setattr(proof.Proof, "_settle_blocks", lambda *_: iter([True]))
    elif request.param != "listing":
        monkeypatch.delattr(proof.Proof, "_cut")
