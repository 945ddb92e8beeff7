"""The subcommands and their flags. A flag that is not given stays None, so the library's default applies."""

from __future__ import annotations

import argparse
import csv
import dataclasses
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import Limits, __version__

DEFAULT_K = 4
DATASET_PREFIX = "dataset:"

_LIMITS = [limit.name for limit in dataclasses.fields(Limits)]
_ORIENTATIONS = ("auto", "degree", "kcore", "goodrich_pszona", "barenboim_elkin", "original")

# Each of these flags has a meaning only beside one of certain others, or none beside them.
_NEEDS = {"epsilon": "approximate", "min_size": "maximal"}
_EXCLUDES = {
    "per_edge": ("scheduler",),
    "maximal": ("k", "containing", "parallelism", "method"),
    "largest": ("k", "containing", "limit", "orientation", "parallelism", "method"),
}


class UsageError(Exception):
    """The command line makes no sense."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # an abbreviation would break when a flag is added

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See `{self.prog} --help`.")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    words = list(sys.argv[1:] if argv is None else argv)
    for place, word in enumerate(words):  # a bare --weights must not take the file for its value
        if word == "--weights" and words[place + 1 : place + 2] not in (["count"], ["keep"]):
            words[place] = "--weights=keep"
    arguments = _parser().parse_args(words)
    _check_combination(arguments)
    if arguments.style is None:
        suffix = arguments.output.suffix.lower() if arguments.output else ""
        arguments.style = {".json": "json", ".csv": "csv"}.get(suffix, "text")
    return arguments


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="kclique", description="Count, list, sample and peel the k-cliques of a graph.")
    parser.add_argument("--version", action="version", version=f"kclique {__version__}")
    subcommands = parser.add_subparsers(dest="command", required=True, title="subcommands")

    def add(name: str, summary: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        subcommand = subcommands.add_parser(name, help=summary, description=description)
        _add_input(subcommand)
        if name not in ("info", "convert"):
            _add_engine(subcommand, on_cluster=name not in ("list", "densest"))
        _add_output(subcommand)
        return subcommand

    add("info", "show the graph's size and degeneracy, and how the file was read")

    count = add("count", "count the k-cliques exactly")
    _add_k(count)
    detail = count.add_mutually_exclusive_group()
    detail.add_argument("--per-vertex", action="store_true", help="count through each vertex")
    detail.add_argument("--per-edge", action="store_true", help="count through each edge")

    spectrum = add("spectrum", "count the cliques of every size")
    spectrum.add_argument("-k", "--max-k", type=_at_least(1), metavar="K", help="stop at this size")

    _add_listing(add("list", "list the k-cliques, the maximal cliques or a largest one"))
    _add_sampling(add("estimate", "estimate the count by sampling"))
    _add_peeling(add("peel", "peel the graph into k-clique cores"))

    densest = add("densest", "find the subgraph with the most k-cliques per vertex")
    _add_k(densest, least=2)
    densest.add_argument("--time-limit", type=float, metavar="SECONDS", help="settle for the best so far")

    convert = add("convert", "write the graph in another format")
    convert.add_argument("destination", type=Path, metavar="NEW_FILE", help="its suffix gives the format")
    convert.add_argument("--compress", action="store_true", help="byte-code the neighbour lists of a .kcg")
    return parser


def _add_k(parser: argparse.ArgumentParser, least: int = 1) -> None:
    parser.add_argument("-k", type=_at_least(least), help=f"the clique size (default: {DEFAULT_K})")


def _add_listing(parser: argparse.ArgumentParser) -> None:
    _add_k(parser)
    parser.add_argument("--limit", type=_at_least(0), metavar="N", help="stop after N cliques")
    parser.add_argument(
        "--containing", nargs="+", action="extend", metavar="LABEL", help="only cliques with all of these"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--maximal", action="store_true", help="the cliques that no vertex extends")
    kind.add_argument("--largest", action="store_true", help="one clique of the largest size")
    parser.add_argument("--min-size", type=_at_least(1), metavar="N", help="skip smaller maximal cliques")


def _add_sampling(parser: argparse.ArgumentParser) -> None:
    _add_k(parser)
    parser.add_argument("--colors", type=_at_least(1), metavar="N", help="a trial keeps about 1/N of the edges")
    parser.add_argument("--trials", type=_at_least(1), metavar="N", help="the number of colourings")
    parser.add_argument("--relative-error", type=float, metavar="E", help="sample until the error is within E")
    parser.add_argument("--seed", type=_at_least(0), help="makes the estimate repeatable")


def _add_peeling(parser: argparse.ArgumentParser) -> None:
    _add_k(parser, least=2)
    parser.add_argument("--approximate", action="store_true", help="peel in few rounds, without core numbers")
    parser.add_argument("--epsilon", type=float, metavar="E", help="larger gives fewer approximate rounds")
    table = parser.add_mutually_exclusive_group()
    table.add_argument("--per-vertex", action="store_true", help="each vertex's count, core and round")
    table.add_argument("--rounds", action="store_true", help="a row for each round")


def _add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help=f"a graph file, - for standard input, or a name like {DATASET_PREFIX}karate",
    )
    group = parser.add_argument_group("reading the file")
    group.add_argument("--format", help="the format, where the guess is wrong")
    group.add_argument("--columns", type=_columns, metavar="SOURCE,TARGET[,WEIGHT]", help="names, or positions from 0")
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first line is a header")
    group.add_argument("--min-weight", type=float, metavar="W", help="keep the rows of at least this weight")
    group.add_argument("--vertices", type=Path, metavar="TABLE", help="a table of the vertices' attributes")
    group.add_argument(
        "--weights", nargs="?", choices=("keep", "count"), help="keep the weights, or count the rows of each edge"
    )
    group.add_argument(
        "--two-mode",
        type=_column,
        metavar="COLUMN",
        help="link this column's vertices where they share an item; rows or columns for an incidence matrix",
    )
    group.add_argument(
        "--limits",
        type=_limit,
        action="append",
        metavar="NAME=NUMBER",
        help=f"change a limit on the input ({', '.join(_LIMITS)}); may be repeated",
    )


def _add_engine(parser: argparse.ArgumentParser, on_cluster: bool) -> None:
    group = parser.add_argument_group("running (these never change an exact result)")
    group.add_argument("--orientation", choices=_ORIENTATIONS, help="the order that directs the edges")
    group.add_argument("--orientation-epsilon", type=float, metavar="E", help="for goodrich_pszona and barenboim_elkin")
    group.add_argument("--parallelism", choices=("auto", "node", "edge"), help="a task per vertex or edge")
    group.add_argument("--method", choices=("auto", "enumerate", "pivot"), help="the search")
    group.add_argument("--threads", type=_at_least(1), metavar="N", help="default: every available CPU")
    if on_cluster:
        group.add_argument("--scheduler", metavar="ADDRESS", help="count on this Dask cluster")


def _add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    style = group.add_mutually_exclusive_group()
    style.add_argument("--json", dest="style", action="store_const", const="json", help="one JSON object")
    style.add_argument("--csv", dest="style", action="store_const", const="csv", help="a table with a header")
    group.add_argument("-o", "--output", type=Path, metavar="PATH", help="write here; .json and .csv choose the style")
    group.add_argument("-q", "--quiet", action="store_true", help="no progress bar and no reading report")
    group.add_argument("--debug", action="store_true", help="show the traceback of an error")


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        try:
            if int(text) >= least:
                return int(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"must be a whole number of at least {least}, not {text!r}")

    return whole_number


def _columns(text: str) -> tuple[str | int, ...]:
    names = next(csv.reader([text], skipinitialspace=True), [])
    if len(names) not in (2, 3):
        raise argparse.ArgumentTypeError(f"must be two or three columns separated by commas, not {text!r}")
    return tuple(map(_column, names))


def _column(name: str) -> str | int:
    return int(name) if name.isdecimal() else name


def _limit(text: str) -> tuple[str, int]:
    name, _, number = text.partition("=")
    if name not in _LIMITS:
        raise argparse.ArgumentTypeError(f"must be NAME=NUMBER with one of {', '.join(_LIMITS)}, not {text!r}")
    return name, _at_least(1)(number)


def _check_combination(arguments: argparse.Namespace) -> None:
    given = {name for name, value in vars(arguments).items() if value is not None and value is not False}
    for name, needed in _NEEDS.items():
        if name in given and needed not in given:
            raise UsageError(f"{_flag(name)} needs {_flag(needed)}")
    for name, others in _EXCLUDES.items():
        if name in given and (clashing := sorted(given.intersection(others))):
            raise UsageError(f"{_flag(clashing[0])} has no meaning with {_flag(name)}")
    if "orientation_epsilon" in given and arguments.orientation not in ("goodrich_pszona", "barenboim_elkin"):
        raise UsageError("--orientation-epsilon needs --orientation goodrich_pszona or barenboim_elkin")
    source, destination = Path(arguments.file), getattr(arguments, "destination", None)
    if _same_file(arguments.output, source) or _same_file(arguments.output, destination):
        raise UsageError(f"--output would overwrite the graph {arguments.output}; choose another name")
    if _same_file(arguments.output, arguments.vertices) or _same_file(destination, arguments.vertices):
        raise UsageError(f"this would overwrite the table of vertices {arguments.vertices}; choose another name")
    if _same_file(destination, source) and source.suffix.lower() != ".kcg":
        raise UsageError(f"converting {source} onto itself would lose its other data; choose another name")


def _same_file(first: Path | None, second: Path | None) -> bool:
    return first is not None and second is not None and first.resolve() == second.resolve()


def _flag(name: str) -> str:
    return f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")
