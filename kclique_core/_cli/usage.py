"""Which flags make sense together, and which would destroy a file."""

from __future__ import annotations

import argparse
from pathlib import Path

from .._io.folders import names_several
from .flags import DATASET_PREFIX

IN_PARTS = ("count", "spectrum")

# What needs the whole graph in one process.
_NOT_IN_PARTS = (
    *("per_edge", "approximate", "against_chance", "orientation", "orientation_epsilon"),
    *("split", "missing", "min_weight", "vertices", "vertices_on", "weights", "mutual", "two_mode"),
)

# Each of these flags has a meaning only beside one of certain others, or none beside them.
_NEEDS = {"epsilon": "approximate", "max_q": "enrich"}
_EXCLUDES = {
    "per_edge": ("scheduler",),
    "maximal": ("k", "parallelism", "method"),
    "largest": ("k", "containing", "limit", "orientation", "parallelism", "method"),
    "cores": ("describe", "min_size", "max_size", "sort", "compare", "enrich"),
    "against_chance": ("scheduler",),
    "memory_limit": ("scheduler",),
}
# Other subcommands have flags of these names, with other rules.
_OWN_NEEDS = {
    "count": dict.fromkeys(("relative_error", "seed", "time_limit"), "approximate"),
    "spectrum": dict.fromkeys(("samples", "seed"), "against_chance"),
    "list": {"min_size": "maximal"},
}
_OWN_EXCLUDES: dict[str, dict[str, tuple[str, ...]]] = {
    "count": {"approximate": ("orientation", "orientation_epsilon", "parallelism", "method", "scheduler")},
    "spectrum": {"per_vertex": ("scheduler",)},
}


class UsageError(Exception):
    """The command line makes no sense."""


def check_combination(arguments: argparse.Namespace) -> None:
    given = {name for name, value in vars(arguments).items() if value is not None and value is not False}
    for name, needed in (_NEEDS | _OWN_NEEDS.get(arguments.command, {})).items():
        if name in given and needed not in given:
            raise UsageError(f"{_flag(name)} needs {_flag(needed)}")
    for name, others in (_EXCLUDES | _OWN_EXCLUDES.get(arguments.command, {})).items():
        if name in given and (clashing := sorted(given.intersection(others))):
            raise UsageError(f"{_flag(clashing[0])} has no meaning with {_flag(name)}")
    if "orientation_epsilon" in given and arguments.orientation not in ("goodrich_pszona", "barenboim_elkin"):
        raise UsageError("--orientation-epsilon needs --orientation goodrich_pszona or barenboim_elkin")
    if "around" in given and arguments.k == 2:
        raise UsageError("--around needs a -k of at least 3")
    if "s" in given and arguments.s <= arguments.r:
        raise UsageError(f"-s must be above -r, which is {arguments.r}")
    if {"against_chance", "max_k"} <= given and arguments.max_k < 3:
        raise UsageError("--against-chance needs a -k of at least 3")
    if {"min_size", "max_size"} <= given and arguments.min_size > arguments.max_size:
        raise UsageError(f"--max-size must be at least --min-size, which is {arguments.min_size}")
    _check_files(arguments, given)
    if is_read_in_parts(arguments):
        _check_parts(arguments, given)


def is_read_in_parts(arguments: argparse.Namespace) -> bool:
    """Whether the workers of a cluster read the files, and this process does not."""
    if arguments.command not in IN_PARTS:
        return False
    return arguments.memory_limit is not None or (arguments.scheduler is not None and names_several(arguments.file))


def _check_parts(arguments: argparse.Namespace, given: set[str]) -> None:
    if arguments.file == "-" or arguments.file.startswith(DATASET_PREFIX):
        raise UsageError("--memory-limit needs a file, a folder or a pattern, which it reads twice")
    barred = {*_NOT_IN_PARTS, "per_vertex"} if arguments.command == "spectrum" else {*_NOT_IN_PARTS}
    if clashing := sorted(given & barred):
        raise UsageError(f"{_flag(clashing[0])} needs the whole graph, and these files are read in parts")


def _check_files(arguments: argparse.Namespace, given: set[str]) -> None:
    for name in given & {"compare", "enrich"}:
        if _same_file(arguments.output, Path(getattr(arguments, name))):
            raise UsageError(f"--output would overwrite the file of {_flag(name)}; choose another name")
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
