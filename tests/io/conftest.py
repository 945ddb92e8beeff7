import warnings

import pytest

import kclique_core as kc


@pytest.fixture(autouse=True)
def unexpected_warnings_fail():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


@pytest.fixture
def write(tmp_path):
    """Put text or bytes in a file and return its path."""

    def write(content, name="graph"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    """Load text or bytes as a file of that name."""
    return lambda content, name="graph", **options: kc.load(write(content, name), **options)


@pytest.fixture
def edges_of():
    """The edges of a graph, or some pairs, as a set that ignores order and direction."""
    return lambda graph: set(map(frozenset, graph.edges().tolist() if isinstance(graph, kc.Graph) else graph))


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Make a few lines span several blocks, as those of a large file do."""
    monkeypatch.setattr("kclique_core._io.streams.decoding.BLOCK_BYTES", 23)


# A triangle with a tail, and a fifth vertex without an edge. Only the edges 1-2 and 3-4 weigh 5 or more.
DOCUMENTS = {
    "mtx": "%%MatrixMarket matrix coordinate real general\n% about\n5 5 4\n1 2 5\n2 3 1\n3 1 -1\n3 4 7.5\n",
    "metis": "% about\n5 4 1\n2 5 3 1\n1 5 3 2\n% between\n1 1 2 2 4 7\n3 7\n\n",
    "dimacs": "c about\np edge 5 4\nn 1 9\nn 5 2\ne 1 2 5\ne 2 3 1\nc between\ne 3 1 2\ne 3 4 7\n",
    "pajek": '*Network n\n*Vertices 5\n1 "1"\n*Arcs\n1 2 5 c Blue\n2 3\n*Edges\n3 1 2\n3 4 7.5\n',
    "ligra": "WeightedAdjacencyGraph\n5\n4\n0\n1\n2\n4\n4\n1\n2\n0\n3\n5\n1\n2\n7\n",
    "gml": 'Creator "me"\ngraph [\n'
    + "".join(f"node [ id {i} graphics [ x 1.5 ] ]\n" for i in range(1, 6))
    + "edge [ source 1 target 2 value 5 ]\nedge [ source 2 target 3 value 1 ]\n"
    "edge [ source 3 target 1 value 2 ]\nedge [ source 3 target 4 value 7 ]\n]\n",
    "graphml": '<?xml version="1.0"?>\n<g:graphml xmlns:g="urn:any">\n'
    '<g:key id="d0" for="edge" attr.name="weight"><g:default>1</g:default></g:key>\n<g:graph>\n'
    '<g:edge source="1" target="2"><g:data key="d0">5</g:data></g:edge>\n'
    + "".join(f'<g:node id="{i}"/>\n' for i in range(1, 6))
    + '<g:edge source="2" target="3"/>\n<g:edge source="3" target="1"/>\n'
    '<g:edge source="3" target="4"><g:data key="d0">7</g:data></g:edge>\n</g:graph>\n</g:graphml>\n',
    "gexf": '<gexf version="1.3">\n<graph>\n<nodes>\n'
    + "".join(f'<node id="n{i}" label="{i}"/>\n' for i in range(1, 6))
    + '</nodes>\n<edges count="4">\n<edge source="n1" target="n2" weight="5"/>\n<edge source="n2" target="n3"/>\n'
    '<edge source="n3" target="n1"/>\n<edge source="n3" target="n4" weight="7"/>\n</edges>\n</graph>\n</gexf>\n',
    "json": '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}, {"id": 5}],\n"links": [\n'
    '{"source": 1, "target": 2, "weight": 5}, {"source": 2, "target": 3, "weight": 1},\n'
    '{"source": 3, "target": 1, "weight": 2}, {"source": 3, "target": 4, "weight": 7}]}\n',
    "matrix": ",1,2,3,4,5\n1,0,5,0,0,0\n2,0,0,1,0,0\n3,-1,0,0,7,0\n4,0,0,0,0,0\n5,0,0,0,0,0\n",
    "edgelist": "% about\n5 4\n1 2 5\n2 3 0\n3 1 2\n3 4 7\n",
    "csv": 'Target,"Source",Weight\n1,2,5\n"2",3,1\n3,1,2\n3,4,7\n5,5,0\n',
    "tsv": "from\tto\tscore\n1\t2\t5\n2\t3\t1\n3\t1\t2\n3\t4\t7\n5\t5\t0\n",
    "cx": '[{"numberVerification": [{"longNumber": 1}]},\n{"nodes": ['
    + ", ".join(f'{{"@id": {i + 10}, "n": {i}}}' for i in range(1, 6))
    + ']},\n{"edges": [{"@id": 0, "s": 11, "t": 12}, {"@id": 1, "s": 12, "t": 13}]},\n'
    '{"edges": [{"@id": 2, "s": 13, "t": 11}, {"@id": 3, "s": 13, "t": 14}]},\n{"edgeAttributes": [\n'
    '{"po": 0, "n": "weight", "v": "5", "d": "double"}, {"po": [1, 2], "n": "weight", "v": 1},\n'
    '{"po": 3, "n": "weight", "v": 7}]}]\n',
    "xgmml": '<graph label="g" xmlns="http://www.cs.rpi.edu/XGMML">\n<att name="about" value="x"/>\n'
    + "".join(
        f'<node id="-{i}" label="{i}"><graphics><att name="c" value="r"/></graphics></node>\n' for i in range(1, 6)
    )
    + '<edge source="-1" target="-2"><att name="weight" type="real" value="5"/></edge>\n'
    '<edge source="-2" target="-3" weight="1"/>\n<edge source="-3" target="-1" weight="2"/>\n'
    '<edge source="-3" target="-4" weight="7"/>\n</graph>\n',
    "dl": "DL N=5\nFORMAT = LOWERHALF DIAGONAL ABSENT\nLABELS:\n1,2,3\n4,5\nDATA:\n5\n2 1\n0 0 7\n0 0 0 0\n",
    "dot": '// about\nstrict graph "g" {\n  size="6,6"; node [shape=box]\n  1 -- 2 [weight=5];\n'
    '  subgraph s { 1; "2" } -- 3:n /* both */\n  edge [weight=7] 3 -- 4\n  5 [color=<<b>x</b>>]\n}\n',
    "gdf": "nodedef>name VARCHAR,size INT default 3\n1\n2,4\n'3',5\n4\n5\n"
    "edgedef>node1 VARCHAR,node2 VARCHAR,weight DOUBLE\n1,2,5\n2,3,1\n3,1,2\n3,4,7\n",
    "sif": "1 pp 2 3\n2 pp 3\n3 pd 4\n5\n",
    "adjlist": "#script.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2 3\n2 3\n3 4\n4\n5\n",
}


@pytest.fixture(params=DOCUMENTS)
def document(request):
    """The name of a text format, and the same small graph in it."""
    return request.param, DOCUMENTS[request.param]
