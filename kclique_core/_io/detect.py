"""Tell a file's format from its content. The suffix only settles what the content leaves open."""

from __future__ import annotations

import re
from collections import Counter

from .formats import bibliography, ucinet
from .formats.adjlist_and_sif import is_adjacency_list, sif_delimiter
from .formats.dimacs import PROBLEM_LINE
from .formats.documents import cx, gdf, graphviz, neo4j
from .formats.graph6 import is_graph6
from .formats.ligra import TITLES
from .formats.metis import is_metis
from .formats.pajek import ASIDES
from .kcg.graphs import MAGIC
from .options import LINES
from .request import CUT_OFF, Request, shown
from .streams.archives import Source
from .streams.decoding import SAMPLE_BYTES, is_comment, marked_encoding, rough_start, sample_lines
from .tables.guessing.columns import has_relation_column
from .tables.guessing.names import endpoint_columns

_REPACK = "Unpack it, or repack it as gz, bz2, xz, zip or tar"
_UNREADABLE = (
    (
        rb"\x80[\x02-\x05]",
        "a pickle, and loading it could run code",
        "Save the graph as an edge list or GraphML",
    ),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Office file", "Save it as .xlsx or CSV"),
    (rb"%PDF-", "a PDF document", "Export the table as CSV"),
    (
        rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18",
        "a 7z, RAR, Zstandard or LZ4 archive",
        _REPACK,
    ),
    (
        rb"MATLAB 7\.3",
        "a MATLAB 7.3 file, which is HDF5",
        "Save it again with the option -v7",
    ),
    (
        rb"\x89HDF|ARROW1\0",
        "an HDF5 or Feather file",
        "Read it in Python and pass the table to load",
    ),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP",
        "an image",
        "Open the data that it was drawn from",
    ),
    (
        # A number of up to four digits for the type, two sizes, a flag for complex numbers, and a short name.
        rb"(?s)(?:[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0"
        rb"|\0\0[\3\4]..{8}\0\0\0[\0\1]\0\0\0[\2-\x40])[A-Za-z]\w*\0",
        "a MATLAB 4 file",
        "Save it again with the option -v7",
    ),
    (rb"SQLite format 3\0", "an SQLite database", "Export the table as CSV"),
    (rb"RD[XA][23]\n|X\n\0\0\0[\2\3]", "R's own file", "Export the table with write.csv"),
    (rb"\{\\rtf", "rich text", "Save it as plain text"),
)
_FAILED_DOWNLOADS = (
    (r"version https://git-lfs", "a Git LFS pointer", "Fetch the real file with 'git lfs pull'"),
    (
        r"/annex/objects/|(\.\./)*\.git/annex/",
        "a git-annex pointer",
        "Fetch the real file with 'git annex get'",
    ),
    (
        r"(?is)(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*+"
        r"(<!doctype html|<html(\s+[\w:-]+=|>\s*<\w+[^>\n]*>.*</)|<head>.*</|<html>\s*<(head|body)\b)",
        "an HTML page, such as a server's error page",
        "Download the raw file, not the page about it",
    ),
    (
        r"(?i)([45]\d\d:? )?(not found|forbidden|access denied|unauthorized|bad gateway"
        r"|too many requests)\s*\Z"
        r"|(<\?xml[^>]*>\s*)?<Error>\s*<",
        "a server's error message",
        "Download the file again",
    ),
)
_EXPORT = "Export the graph as GraphML or as an edge list"
# Graph formats that would pass as tables: a pattern of their start, their suffix, their name and the remedy.
_OTHER_FORMATS = (
    (r"(#.*\n)*LEDA\.GRAPH\s", "", "a LEDA graph", "Read it with networkx.read_leda and pass the graph to load"),
    (r"(?i)\*(node|tie) (data|properties)\s", "", "a NetDraw VNA file", "Export the graph as UCINET DL or Pajek"),
    (
        r"(# \S+\n([^\s#]+\n)+){2}",
        ".lgl",
        "an LGL file",
        "Read it with igraph.Graph.Read_Lgl and pass the graph to load",
    ),
    (
        r"(1( .*)?\n2( .*)?\n|0( .*)?\n1( .*)?\n)(\d+( \D.*)?\n)+#\n\d+ \d+",
        ".tgf",
        "a Trivial Graph Format (TGF) file",
        _EXPORT,
    ),
    (
        r"(#.*\n)*(\S+ 0\n)*\S+ [1-9]\d*\n\S+ \{(\}|').*\n",
        ".multiline_adjlist",
        "a multiline adjacency list",
        "Read it with networkx.read_multiline_adjlist and pass the graph to load",
    ),
    (
        r"(?i)(?:(?:Scopus|EXPORT DATE:|%).*+\s++)*+"
        r"@(article|book|inproceedings|incollection|conference|misc) ?\{[^,\n]*,\s+\w+\s*=",
        ".bib",
        "BibTeX",
        "Export the records as CSV or RIS",
    ),
    (r'\(tlp "', "", "a Tulip file", _EXPORT),
    (r">>digraph6<<", ".d6", "a digraph6 file", "Convert it to graph6, as nauty's underlyingg does"),
)
_XML_START = re.compile(
    r"<\?xml|<!--|<!DOCTYPE|<(\w+:)?(graphml|gexf)(\s+[\w:.-]+\s*=|>\s*<(\w+:)?(graph|key|meta|desc)\b)"
    r"|<graph(\s+[\w:.-]+\s*=|>\s*<(node|att)\b)"
)
_JSON_START = re.compile(
    r'\{\s*("(?:[^"\\]|\\.)*"\s*:|\}\s*\Z)|\[\s*(\{\s*"|\[\s*["\d-][^\n]*,|\[\s*\n|\]\s*\Z|["\d-][^\n]*,[^\n]*\]\s*\n\[)'
)
_GML_GAP = r"(?:\s++|#[^\n]*+)*+"
_GML_START = re.compile(
    rf'(?i){_GML_GAP}(?:[a-z]\w*+\s++(?:"[^"]*+"|[\d.]++){_GML_GAP})*+graph{_GML_GAP}\[{_GML_GAP}'
    r'(?:\]\s*\Z|[a-z_]\w*+\s*+["\[]|(?:directed|multigraph|id|hierarchic|version)\s+\d|[a-z_]\w*+\s+[-\d.]+\s[^\]]*\[)'
)
_STARTS = {"gdf": gdf.SECTION, "dl": ucinet.START, "neo4j": neo4j.CSV_START, "bibliography": bibliography.START}
_DOCUMENTS = {".gml": "gml", ".graphml": "graphml", ".gexf": "gexf", ".xgmml": "xgmml", ".json": "json"}
_NEVER_EMPTY = (
    *_DOCUMENTS,
    ".parquet",
    ".xlsx",
    ".npy",
    ".npz",
    ".kcg",
    ".mtx",
    ".net",
    ".clq",
    ".graph",
    ".adj",
    *(".cx", ".cx2", ".mat", ".dl", ".dot", ".gv", ".gdf", ".g6", ".s6"),
)


def choose_reader(source: Source, request: Request) -> str:
    """The name of the reader for this file. Sets `request.format` where the content tells it."""
    if request.format is None:
        request.format = _detect(source, request)
        if request.format in ("neo4j", "sif") and request.columns:  # both are tables as well
            request.format = None
    elif request.format in ("edgelist", "matrix"):  # these also say how to take a sheet or an array
        return _binary_format(source, source.start(SAMPLE_BYTES), request) or request.format
    return request.format or "edgelist"


def _detect(source: Source, request: Request) -> str | None:
    """The name of the format, or None for a text table, whose reader tells its kinds apart."""
    start = source.start(SAMPLE_BYTES)
    if binary := _binary_format(source, start, request):
        return binary
    text = rough_start(source).lstrip()
    for pattern, what, remedy in _FAILED_DOWNLOADS:
        if re.match(pattern, text):
            raise request.error(f"this is {what}, not a graph", remedy)
    if not text and len(start) < SAMPLE_BYTES:
        if source.suffix in _NEVER_EMPTY or (not source.packed and source.suffix in (".gz", ".bz2", ".xz", ".zip")):
            raise request.error("the file is empty", CUT_OFF)
        return None
    if _XML_START.match(text):
        return _xml_format(text, source.suffix, request)
    if document := _document_format(text, source.suffix, len(start) == SAMPLE_BYTES):
        return document
    if re.match(r"[\[{]\([^\n]*\), ?\(|\[\['", text):
        raise request.error("this is a printed Python list", "Pass the list itself, or write one edge per line")
    for pattern, suffix, what, remedy in _OTHER_FORMATS:
        if re.match(pattern, text) or (suffix and source.suffix == suffix):
            raise request.error(f"this is {what}, a format that is not read", remedy)
    return "graph6" if is_graph6(text, source.suffix) else _line_format(source, request)


def _xml_format(text: str, suffix: str, request: Request) -> str:
    root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(-->|\Z)|<!DOCTYPE[^\[>]*(\[.*?(\]|\Z))?", "", text))
    if root is None:
        return _DOCUMENTS.get(suffix, "graphml")
    if root[1].lower() in ("graphml", "gexf"):
        return root[1].lower()
    if root[1].lower() == "graph" and root.end() < len(root.string.rstrip()):
        return "xgmml"
    remedy = CUT_OFF if root.end() == len(root.string) else "Export the graph as one of those"
    raise request.error(f"this is XML with the root {shown(root[1])}, not GraphML, GEXF or XGMML", remedy)


def _document_format(text: str, suffix: str, is_long: bool) -> str | None:
    """The formats that show in how the text starts."""
    if cx.START.match(text) or (suffix in (".cx", ".cx2") and text.startswith("[")):
        return "cx"
    if _JSON_START.match(text) or (suffix == ".json" and re.match(r"(//.*\s*)*[{[]", text)):
        return "json"
    if _GML_START.match(text) or (suffix == ".gml" and re.match(r'Creator\s+"|graph\s*(\[|\Z)', text)):
        return "gml"
    if graphviz.START.match(text) and (suffix in (".dot", ".gv") or is_long or re.search(r"--|->|[;=]|\}\s*\Z", text)):
        return "dot"
    return next((name for name, start in _STARTS.items() if start.match(text)), None)


def _binary_format(source: Source, start: bytes, request: Request) -> str | None:
    if start and MAGIC.startswith(start[:4]):
        return "kcg"
    if start.startswith(b"MATLAB 5.0 MAT-file"):
        return "mat"
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    if re.match(rb"PAR1(\x15|\Z)", start):
        return "parquet"
    if start.startswith(b"PK\x03\x04"):  # any other zip archive has been opened by now
        name_length = int.from_bytes(start[26:28], "little")
        return "npz" if start[30 : 30 + name_length].endswith(b".npy") else "excel"
    for magic, what, remedy in _UNREADABLE:
        if re.match(magic, start):
            raise request.error(f"this is {what}", remedy)
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", start[:4096]))
    if not marked_encoding(start) and (b"\0" in start or controls > 8 + len(start[:4096]) / 16):
        raise request.error("this is binary data in no known format", "Check that it is a graph")
    return None


def _line_format(source: Source, request: Request) -> str | None:
    sample, suffix = sample_lines(source, request), source.suffix
    lines = [line.strip() for line in sample.lines if line.strip()]
    rows = [line for line in lines if not is_comment(line)]
    if lines and re.match(r"(?i)%+\s*MatrixMarket", lines[0]):
        return "mtx"
    if not rows:
        return None
    if request.two_mode == LINES or suffix == ".gmt":
        return "adjlist"
    if request.asked.delimiter:
        return {".sif": "sif", ".adjlist": "adjlist"}.get(suffix)
    tests = {
        "ligra": lambda: _is_ligra(rows),
        "pajek": lambda: _is_pajek(rows, sample.complete),
        "dimacs": lambda: _is_dimacs(rows, suffix),
        "metis": lambda: is_metis(sample, suffix in (".graph", ".metis", ".chaco")),
        "adjlist": lambda: suffix == ".adjlist" or _has_networkx_stamp(lines),
        "sif": lambda: _is_sif(rows, suffix),
    }
    if found := next((name for name, test in tests.items() if test()), None):
        return found
    is_table = request.columns or request.header is not None or request.column_names or request.asked.split
    return "adjlist" if not (is_table or request.weighs) and is_adjacency_list(sample, request) else None


def _is_ligra(rows: list[str]) -> bool:
    words = " ".join(rows[:3]).split()
    return words[0] in TITLES and len(rows[0].split()) != 2 and all(map(str.isdigit, words[1:]))


def _is_dimacs(rows: list[str], suffix: str) -> bool:
    statements = [row for row in rows if row.split(maxsplit=1)[0] != "c"]
    if not statements:  # a long comment, or the edges of a vertex called c
        return suffix in (".clq", ".col", ".dimacs") or len({len(row.split()) for row in rows}) > 3
    if PROBLEM_LINE.fullmatch(statements[0]):
        return True
    return len(statements) > 1 and all(re.fullmatch(r"e\s+\d+\s+\d+|p\s.*", row) for row in statements)


def _is_sif(rows: list[str], suffix: str) -> bool:
    """Rows that all have three fields are left to the table reader, unless the suffix says SIF."""
    delimiter = sif_delimiter(rows)
    fields = [row.split(delimiter) for row in rows]
    widths = Counter(map(len, fields))
    if (ends := endpoint_columns(fields[0])) and not any(fields[0][end] in row for end in ends for row in fields[1:]):
        return False  # a header
    if suffix == ".sif":
        return 2 * widths[2] <= len(rows) and not (widths[1] == len(rows) and "," in rows[0])
    if len(widths) == 1 or suffix in (".csv", ".tsv") or any("," in row or ";" in row for row in rows):
        return False
    return has_relation_column(fields)


def _is_pajek(rows: list[str], complete: bool) -> bool:
    if rows[0].split()[0].lower() in ("*network", "*description", "*date", *ASIDES):
        return any(re.match(r"(?i)\*vertices\s+\d", row) for row in rows)
    if not re.fullmatch(r"(?i)\*vertices\s+\d+(\s+\d+)?(\s*%.*)?", rows[0]):
        return False
    if len(rows) == 1 or any(re.match(r"(?i)\*(edges|arcs|matrix)", row) for row in rows):
        return True
    # Without a section of edges in sight, only a numbered list of vertices tells it from an edge list.
    numbered = all(row.split()[0] == str(number) for number, row in enumerate(rows[1:-1], 1))
    return numbered and (not complete or '"' in rows[1] or len(rows[1].split()) > 3)


def _has_networkx_stamp(lines: list[str]) -> bool:
    """The three comments that `networkx.write_adjlist` starts with."""
    return len(lines) > 2 and lines[0].startswith("#") and lines[1].startswith("# GMT ") and lines[2].startswith("#")
