"""The subcommands and their flags. A flag that is not given stays None, so the library's default applies."""

from __future__ import annotations

import argparse
import contextlib
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .flags import WEIGHINGS, add_engine, add_input, add_k, add_output, add_time_limit, at_least
from .usage import IN_PARTS, UsageError, check_combination

_ON_CLUSTER = ("count", "spectrum", "estimate", "peel")
_NO_SEARCH = ("truss", "natural-groups")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # an abbreviation would break when a flag is added

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See `{self.prog} --help`.")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    words = list(sys.argv[1:] if argv is None else argv)
    for place, word in enumerate(words):  # a bare --weights must not take the file for its value
        if word == "--weights" and words[place + 1 : place + 2] not in ([name] for name in WEIGHINGS):
            words[place] = "--weights=keep"
    arguments = _parser().parse_args(words)
    check_combination(arguments)
    if arguments.style is None:
        suffix = arguments.output.suffix.lower() if arguments.output else ""
        arguments.style = {".json": "json", ".csv": "csv"}.get(suffix, "text")
        if "sort" in arguments and not getattr(arguments, "cores", False) and _is_graph_file(arguments.output):
            arguments.graph_file, arguments.output = arguments.output, None
    return arguments


def _is_graph_file(path: Path | None) -> bool:
    return path is not None and re.search(r"\.(graphml|gexf)(\.(gz|bz2|xz))?$", path.name, re.IGNORECASE) is not None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="kclique", description="Find the tight groups of a graph, and count its k-cliques.")
    parser.add_argument("--version", action="version", version=f"kclique {__version__}")
    subcommands = parser.add_subparsers(dest="command", required=True, title="subcommands")

    def add(name: str, summary: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        subcommand = subcommands.add_parser(name, help=summary, description=description)
        add_input(subcommand)
        if name not in ("info", "convert"):
            add_engine(
                subcommand, searches=name not in _NO_SEARCH, on_cluster=name in _ON_CLUSTER, in_parts=name in IN_PARTS
            )
        add_output(subcommand)
        return subcommand

    add("info", "show the graph's size and degeneracy, and how the file was read")

    _add_counting(add("count", "count the k-cliques, exactly unless --approximate is given"))

    _add_spectrum(add("spectrum", "count the cliques of every size"))

    _add_listing(add("list", "list the k-cliques, the maximal cliques or a largest one"))
    _add_sampling(add("estimate", "estimate the count by sampling"))
    _add_peeling(add("peel", "peel the graph into k-clique cores"))

    densest = add("densest", "find the subgraph with the most k-cliques per vertex")
    add_k(densest, least=2)
    add_time_limit(densest)

    _add_natural_groups(add("natural-groups", "find the groups that are more linked than their degrees explain"))
    _add_dense_groups(add("groups", "rank the tightest groups, which are disjoint"))

    communities = add("communities", "find overlapping communities by clique percolation")
    add_k(communities, least=2)
    _add_group_views(communities)

    truss = add("truss", "find each edge's truss number")
    truss.add_argument("--per-edge", action="store_true", help="print the edges in place of a summary")

    _add_nucleus(add("nucleus", "peel r-cliques by s-cliques into a tree of nested groups"))

    convert = add("convert", "write the graph in another format")
    convert.add_argument("destination", type=Path, metavar="NEW_FILE", help="its suffix gives the format")
    convert.add_argument("--compress", action="store_true", help="byte-code the neighbour lists of a .kcg")
    return parser


def _add_counting(parser: argparse.ArgumentParser) -> None:
    add_k(parser)
    detail = parser.add_mutually_exclusive_group()
    detail.add_argument("--per-vertex", action="store_true", help="count through each vertex")
    detail.add_argument("--per-edge", action="store_true", help="count through each edge")
    detail.add_argument("--approximate", action="store_true", help="estimate a count that would take too long")
    parser.add_argument(
        "--relative-error", type=float, metavar="E", help="sample until the 95%% interval is within E (default: 0.01)"
    )
    parser.add_argument("--seed", type=at_least(0), help="makes the estimate repeatable")
    add_time_limit(parser)


def _add_spectrum(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-k", "--max-k", type=at_least(1), metavar="K", help="stop at this size")
    detail = parser.add_mutually_exclusive_group()
    detail.add_argument("--per-vertex", action="store_true", help="count through each vertex")
    detail.add_argument(
        "--against-chance", action="store_true", help="compare with random graphs of the same degrees (default K: 6)"
    )
    parser.add_argument("--samples", type=at_least(1), metavar="N", help="the number of those graphs (default: 20)")
    parser.add_argument("--seed", type=at_least(0), help="makes them repeatable")


def _add_listing(parser: argparse.ArgumentParser) -> None:
    add_k(parser)
    parser.add_argument("--limit", type=at_least(0), metavar="N", help="stop after N cliques")
    parser.add_argument(
        "--containing", nargs="+", action="extend", metavar="LABEL", help="only cliques with all of these"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--maximal", action="store_true", help="the cliques that no vertex extends")
    kind.add_argument("--largest", action="store_true", help="one clique of the largest size")
    parser.add_argument("--min-size", type=at_least(1), metavar="N", help="skip smaller maximal cliques")


def _add_sampling(parser: argparse.ArgumentParser) -> None:
    add_k(parser)
    parser.add_argument("--colors", type=at_least(1), metavar="N", help="a trial keeps about 1/N of the edges")
    parser.add_argument("--trials", type=at_least(1), metavar="N", help="the number of colourings")
    parser.add_argument("--relative-error", type=float, metavar="E", help="sample until the error is within E")
    parser.add_argument("--seed", type=at_least(0), help="makes the estimate repeatable")


def _add_peeling(parser: argparse.ArgumentParser) -> None:
    add_k(parser, least=2)
    parser.add_argument("--approximate", action="store_true", help="peel in few rounds, without core numbers")
    parser.add_argument("--epsilon", type=float, metavar="E", help="larger gives fewer approximate rounds")
    table = parser.add_mutually_exclusive_group()
    table.add_argument("--per-vertex", action="store_true", help="each vertex's count, core and round")
    table.add_argument("--rounds", action="store_true", help="a row for each round")


def _add_natural_groups(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ignore-weights", action="store_true", help="count every edge alike; otherwise those of --weights are used"
    )
    parser.add_argument("--seed", type=at_least(0), help="for the order of the search (default: 0)")
    add_time_limit(parser)
    _add_group_views(parser, "evidence")


def _add_dense_groups(parser: argparse.ArgumentParser) -> None:
    add_k(parser, least=2)
    parser.add_argument("--top", type=_top, metavar="N", help="how many groups at most, or all (default: 20)")
    parser.add_argument("--around", metavar="LABEL", help="the groups of this vertex")
    add_time_limit(parser)
    _add_group_views(parser, "n_cliques", "density", "upper_bound", "optimal")


def _add_nucleus(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-r", type=at_least(1), default=2, help="the size of the cliques to peel (default: 2)")
    parser.add_argument("-s", type=at_least(2), help="the size of the cliques that hold them (default: R + 1)")
    view = _add_group_views(parser, "level", "parent")
    view.add_argument("--tree", action="store_true", help="print the nested groups in place of a summary")
    view.add_argument("--cores", action="store_true", help="each r-clique's count and core, and no groups")


def _add_group_views(parser: argparse.ArgumentParser, *own_columns: str) -> argparse._MutuallyExclusiveGroup:
    """The flags of every grouping, which `GroupView` carries out."""
    parser.set_defaults(graph_file=None)
    group = parser.add_argument_group("the groups (-o FILE.graphml writes the graph with them, for Cytoscape)")
    group.add_argument("--min-size", type=at_least(1), metavar="N", help="leave out groups of fewer vertices")
    group.add_argument("--max-size", type=at_least(1), metavar="N", help="leave out groups of more vertices")
    columns = ["n_vertices", "n_edges", "edge_density", *own_columns, "inside_share"]
    group.add_argument("--sort", choices=columns, metavar="COLUMN", help=f"highest first: {', '.join(columns)}")
    group.add_argument("--compare", metavar="FILE", help="pair them off with the groups in a file or an attribute")
    group.add_argument("--enrich", metavar="FILE", help="test them for the terms in a file or an attribute")
    group.add_argument("--max-q", type=_share, metavar="Q", help="the false discovery rate of that (default: 0.05)")
    group.add_argument(
        "--describe",
        action="append",
        metavar="ATTRIBUTE",
        help="each group's most over-represented value of a vertex attribute; may be repeated",
    )
    view = group.add_mutually_exclusive_group()
    view.add_argument("--per-group", action="store_true", help="a row for each group, without its members")
    return view


def _share(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= float(text) <= 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"must be a number from 0 to 1, not {text!r}")


def _top(text: str) -> int | str:
    try:
        return text if text == "all" else at_least(1)(text)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(f"must be all or a whole number of at least 1, not {text!r}") from None
