"""The checks of the result speak up whatever the format, and leave ordinary graphs alone."""

import itertools
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc

CORRELATIONS = pd.DataFrame(np.random.default_rng(0).normal(size=(5, 6)), columns=[*"abcdef"]).corr()


@pytest.fixture(params=["frame", "array", "matrix", "list", "graphml", "json"])
def correlations(request, write, tmp_path):
    graph = nx.from_pandas_adjacency(CORRELATIONS)
    nx.write_graphml(graph, tmp_path / "a.graphml")
    links = nx.to_pandas_edgelist(graph)
    return {
        "frame": CORRELATIONS,
        "array": CORRELATIONS.to_numpy(),
        "matrix": write(CORRELATIONS.to_csv(), "matrix"),
        "list": write(links.to_csv(), "list"),
        "graphml": tmp_path / "a.graphml",
        "json": write(links.to_json(orient="records"), "json"),
    }[request.param]


def test_correlations(correlations):
    with pytest.warns(UserWarning, match='Nearly every pair.*weights="absolute", min_weight=0.5') as caught:
        graph = kc.load(correlations)
    assert str(caught[0].message).endswith(graph.report.notes[-1])
    with pytest.warns(UserWarning, match='Negative weights.*weights="absolute"'):
        kc.load(correlations, min_weight=0.5)
    with pytest.warns(UserWarning, match="No edge is left.*largest weight, which is 1"):
        kc.load(correlations, min_weight=50)
    strong = np.triu(CORRELATIONS.abs() >= 0.5, 1).sum()
    assert kc.load(correlations, weights="absolute", min_weight=0.5).m == strong


def rows_of(row_of, n_rows=200):
    rng = random.Random(0)
    return "".join(",".join(map(str, row_of(at, rng))) + "\n" for at in range(n_rows))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CORRELATIONS.abs().to_csv(), {}, "Nearly every pair.*pass min_weight=0.5"),
        ("from,to,tie\n" + rows_of(lambda at, _: (at, at + 1, int(at % 3 == 0))), {}, "Most rows weigh 0"),
        (rows_of(lambda at, rng: (*rng.sample("xyz", 2), at % 50, at % 49)), {}, "link only 3 vertices"),
        ("from,to\n" + rows_of(lambda at, _: (at, at + (at % 3 == 0))), {}, "133 give no edge"),
        ("from,to\n" + rows_of(lambda at, _: (at, "" if at % 3 else at + 1)), {}, "133 give no edge"),
        (rows_of(lambda at, _: (f"v{at % 9}", f"v{at % 7}", 50 + at)), {"weights": True}, "number the rows"),
        ("a b\nb c\n", {"mutual": True}, "none is listed in both directions"),
        ("who,club\na,w\nb,x\nc,y\nd,z\n", {"two_mode": "who"}, "No two vertices share an item"),
        ("from,to\n" + rows_of(lambda at, _: (f"v{at}", f"v{at + 1}"), 900) + "v1,v5;v7\n", {}, 'split=";"'),
        ('from,to\na@x.org,"b@x.org, c@x.org"\n', {}, 'split=","'),
    ],
    ids=range(10),
)
def test_what_people_do_not_mean(read, text, options, message):
    with pytest.warns(UserWarning, match=message):
        read(text, **options)


def test_a_hub_called_nan_in_memory():
    pairs = [*itertools.pairwise("abcdef"), *((name, "nan") for name in "abcde")]
    for source in pairs, nx.DiGraph(pairs):
        with pytest.warns(UserWarning, match=r'missing=\["nan"\]'):
            kc.load(source)
        assert (kc.load(source, missing=["nan"]).m, kc.load(source, missing=[]).m) == (5, 10)


@pytest.mark.parametrize(
    "text",
    [
        "from,to\nNA,ZA\nNA,BW\nNA,AO\nNA,ZM\n",
        'from,to\n"NA",b\nb,c\n',
        "from,to,weight\n" + "".join(f"{one},{other},{one + other}\n" for one, other in nx.complete_graph(6).edges),
        "from,to,sign\n" + "".join(f"{one},{other},{(-1) ** one}\n" for one, other in nx.karate_club_graph().edges),
        'from,to\n"Paris, Texas",Paris\nParis,Texas\n"Doe, Jo","Doe, Al"\n',
        "user_id,friend_id\n1,2\n2,3\n1,3\n",
    ],
    ids=range(6),
)
def test_ordinary_graphs_pass_in_silence(read, text):
    assert read(text).m == text.count("\n") - 1
