"""What the page would send to the widgets, and what it would read from them."""

import json

import networkx as nx
import numpy as np

TEAMS, TEAM_SIZE = 12, 20


def twelve_teams():
    """Vertex v is in team v // 20. A fifth of everyone's contacts are in other teams."""
    return nx.Graph(nx.planted_partition_graph(TEAMS, TEAM_SIZE, 0.75, 0.016, seed=1).edges)


def drawn(chart):
    return json.loads(chart.figure)


def title(chart):
    return drawn(chart)["layout"]["meta"]["title"]


def click(chart, *ids, how="select", box=None):
    chart._handle_custom_msg({"ids": list(ids), "box": box, "how": how, "serial": chart.serial}, [])


def act(table, action, value):
    table._handle_custom_msg({"action": action, "value": value, "serial": table.content["serial"]}, [])


def first_column(table):
    return [row[0] for row in table.content["rows"]]


def send(explorer, action, value=None, **more):
    """Act in the Groups view, wait for all that follows, and return its widget."""
    atlas = explorer._map.atlas
    atlas._handle_custom_msg({"action": action, "value": value, "serial": atlas.marks["serial"], **more}, [])
    return settled(explorer)


def settled(explorer):
    explorer._state.jobs.wait(timeout=300)
    if explorer._state.failed is not None:
        raise explorer._state.failed.error
    return explorer._map.atlas


def integers(raw):
    return np.frombuffer(raw, "<i4")


def block(card, heading):
    return next(block for block in card["blocks"] if block.get("heading", "").startswith(heading))


PAPERS = {
    "one cell": ("doi,title,year,authors", lambda paper, names: [f"{paper},{'; '.join(names)}"]),
    "a row each": (
        "doi,title,year,journal,author,position",
        lambda paper, names: [
            f"{paper},Journal {len(paper) % 2},{name},{place}" for place, name in enumerate(names, 1)
        ],
    ),
    "numbered": ("doi,title,year,author1,author2,author3", lambda paper, names: [f"{paper},{','.join(names)}"]),
}


def write_papers(folder, shape):
    """A table of the papers of three labs of seven, and the network of their authors."""
    (header, rows_of), lines, network = PAPERS[shape], [], nx.Graph()
    for number in range(42):
        names = [f"{'ABC'[number % 3]}uthor {'qrstuvw'[(number + step) % 7]}" for step in (0, 1, 3)]
        lines += rows_of(f"10.1/{number},On topic {number},{2000 + number % 20}", names)
        network.update(nx.complete_graph(names))
    (path := folder / "papers.csv").write_text("\n".join([header, *lines]) + "\n")
    return path, network
