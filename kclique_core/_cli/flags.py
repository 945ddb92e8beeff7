"""The flags that several subcommands share, and the types of their values."""

from __future__ import annotations

import argparse
import csv
import dataclasses
import re
from collections.abc import Callable
from pathlib import Path

from .. import Limits

DEFAULT_K = 4
DATASET_PREFIX = "dataset:"
WEIGHINGS = ("keep", "count", "sum", "absolute")

_LEAST_MEMORY = 700 * 10**6  # a worker's libraries take half of this
_NAME = r'(?:"[^"]*"|[^\]",])*+'
_END = re.compile(rf'\s*(?:\[({_NAME}(?:,{_NAME})+)\]|((?:"[^"]*"|[^,])*+)),')
_LIMITS = [limit.name for limit in dataclasses.fields(Limits)]
_ORIENTATIONS = ("auto", "degree", "kcore", "goodrich_pszona", "barenboim_elkin", "original")


def add_k(parser: argparse.ArgumentParser, least: int = 1) -> None:
    parser.add_argument("-k", type=at_least(least), help=f"the clique size (default: {DEFAULT_K})")


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="settle for the best so far")


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help=f"a graph file, - for standard input, or a name like {DATASET_PREFIX}karate",
    )
    group = parser.add_argument_group("reading the file")
    group.add_argument("--format", help="the format, where the guess is wrong")
    group.add_argument("--delimiter", type=_separator, metavar="TEXT", help="what separates the fields; \\t is a tab")
    group.add_argument(
        "--columns",
        type=_columns,
        metavar="SOURCE,TARGET[,WEIGHT]",
        help="names, or positions from 0; an end may be several, as in 'name,[friend1,friend2]'",
    )
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first line is a header")
    group.add_argument("--split", type=_separator, metavar="TEXT", help="what separates the names inside a cell")
    group.add_argument(
        "--missing", action="append", metavar="TEXT", help="a text that stands for no id; may be repeated"
    )
    group.add_argument("--min-weight", type=float, metavar="W", help="keep the rows of at least this weight")
    group.add_argument("--vertices", type=Path, metavar="TABLE", help="a table of the vertices' attributes")
    group.add_argument("--vertices-on", type=_column, metavar="COLUMN", help="that table's column of ids")
    group.add_argument(
        "--weights",
        nargs="?",
        choices=WEIGHINGS,
        help="keep the weights, count the rows of each edge, add up their weights, or drop the signs",
    )
    group.add_argument("--mutual", action="store_const", const=True, help="keep the edges listed in both directions")
    group.add_argument(
        "--two-mode",
        type=_end,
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


def add_engine(parser: argparse.ArgumentParser, *, searches: bool, on_cluster: bool, in_parts: bool) -> None:
    group = parser.add_argument_group("running (these never change an exact result)")
    if searches:
        group.add_argument("--orientation", choices=_ORIENTATIONS, help="the order that directs the edges")
        group.add_argument(
            "--orientation-epsilon", type=float, metavar="E", help="for goodrich_pszona and barenboim_elkin"
        )
        group.add_argument("--parallelism", choices=("auto", "node", "edge"), help="a task per vertex or edge")
        group.add_argument("--method", choices=("auto", "enumerate", "pivot"), help="the search")
    group.add_argument("--threads", type=at_least(1), metavar="N", help="default: every available CPU")
    if on_cluster:
        group.add_argument("--scheduler", metavar="ADDRESS", help="count on this Dask cluster")
    if in_parts:
        group.add_argument(
            "--memory-limit",
            type=_size,
            metavar="SIZE",
            help="count in parts that fit in this much memory, such as 4GB. With this or --scheduler, FILE may be a "
            "folder or a quoted pattern of Parquet or text files",
        )


def add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    style = group.add_mutually_exclusive_group()
    style.add_argument("--json", dest="style", action="store_const", const="json", help="one JSON object")
    style.add_argument("--csv", dest="style", action="store_const", const="csv", help="a table with a header")
    group.add_argument("-o", "--output", type=Path, metavar="PATH", help="write here; .json and .csv choose the style")
    group.add_argument("-q", "--quiet", action="store_true", help="no progress bar and no reading report")
    group.add_argument("--debug", action="store_true", help="show the traceback of an error")


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        try:
            if int(text) >= least:
                return int(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"must be a whole number of at least {least}, not {text!r}")

    return whole_number


def _size(text: str) -> int:
    found = re.fullmatch(r"(\d+\.?\d*) ?([MGT])(i?)B?", text, re.IGNORECASE)
    size = int(float(found[1]) * (1024 if found[3] else 1000) ** "  MGT".index(found[2].upper())) if found else 0
    if size < _LEAST_MEMORY:
        raise argparse.ArgumentTypeError(f"must be a size such as 4GB, and at least 700MB, not {text!r}")
    return size


def _separator(text: str) -> str:
    if not text:
        raise argparse.ArgumentTypeError("must not be empty")
    return text.replace("\\t", "\t").replace("\\n", "\n")


def _grouped(text: str) -> list[str | int | list[str | int]]:
    """Columns separated by commas. Two or more in square brackets are one end."""
    ends: list[str | int | list[str | int]] = []
    for several, one in _END.findall(text + ","):
        names = list(map(_column, next(csv.reader([several or one], skipinitialspace=True)) or [""]))
        ends += [names] if several else names
    return ends


def _columns(text: str) -> tuple[str | int | list[str | int], ...]:
    ends = _grouped(text)
    if len(ends) not in (2, 3) or isinstance(ends[-1] if len(ends) == 3 else "", list):
        raise argparse.ArgumentTypeError(f"must be two or three columns separated by commas, not {text!r}")
    return tuple(ends)


def _end(text: str) -> str | int | list[str | int]:
    ends = _grouped(text) if text.startswith("[") else []
    return ends[0] if len(ends) == 1 and isinstance(ends[0], list) else _column(text)


def _column(name: str) -> str | int:
    return int(name) if name.isdecimal() else name


def _limit(text: str) -> tuple[str, int]:
    name, _, number = text.partition("=")
    if name not in _LIMITS:
        raise argparse.ArgumentTypeError(f"must be NAME=NUMBER with one of {', '.join(_LIMITS)}, not {text!r}")
    return name, at_least(1)(number)
