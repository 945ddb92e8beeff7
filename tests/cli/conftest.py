import csv
import io
import json
import sys

import networkx as nx
import pytest

from kclique_core._cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)  # nbval imports it, and the command does not
    nx.write_edgelist(nx.karate_club_graph(), "karate.txt", data=False)


@pytest.fixture
def kclique(capsys):
    """Runs a command that must succeed in silence, and parses its output."""

    def run(line, *more):
        status = main([*line.split(), *more])
        out, err = capsys.readouterr()
        assert (status, err) == (0, "")
        if "--json" in line:
            return json.loads(out, parse_constant=pytest.fail)
        return list(csv.DictReader(io.StringIO(out, newline=""), strict=True)) if "--csv" in line else out

    return run
