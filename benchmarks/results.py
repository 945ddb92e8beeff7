"""Raw results as one JSON file for each suite, and the report and the plot that are made from them."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import math
import platform
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from . import instructions
from .bench import Bench, Cell, Record
from .peers import libraries, programs
from .race import Entry, rejoined
from .suites import SUITES
from .tables import ABSENT, SAVED, lead, markdown

_PLOTTED = ("count", "peel")


def describe_setup(bench: Bench) -> dict[str, Any]:
    versions = {"Python": platform.python_version()}
    for package in ("kclique", "numba", "pandas", "infomap", *libraries.LIBRARIES):
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(": ")[2] for line in lines if line.startswith("model name"))
    memory = psutil.virtual_memory().total / 2**30
    return {
        "hardware": f"{processor}, {psutil.cpu_count()} CPUs, {memory:.0f} GiB, {platform.system()}",
        "instructions": instructions.in_use(),
        "threads": bench.threads,
        "versions": versions | (programs.commits(bench.peer_folder) if bench.peer_folder else {}),
        **bench.rules._asdict(),
    }


def _read(folder: Path, suite: str) -> dict[str, Any]:
    path = folder / f"{suite}.json"
    return json.loads(path.read_text()) if path.exists() else {"cells": {}, "missing": []}


def save(folder: Path, suite: str, record: Record | None, bench: Bench, setup: dict[str, Any]) -> None:
    """Add the record to the suite's file, in place of an earlier one of the same cell."""
    stored = _read(folder, suite)
    stored["missing"] = sorted(bench.missing)
    if record is not None:
        stored["cells"][str(record.cell)] = {**dataclasses.asdict(record), "setup": setup}
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / f"{suite}.partial"
    partial.write_text(json.dumps(stored, indent=1))
    partial.replace(folder / f"{suite}.json")


def records(folder: Path, suite: str) -> list[Record]:
    return [
        Record(Cell(*raw["cell"]), {name: Entry(**entry) for name, entry in raw["entries"].items()}, raw["facts"])
        for raw in _read(folder, suite)["cells"].values()
    ]


def add_saved_peers(folder: Path, suite: str, record: Record, setup: dict[str, Any]) -> dict[str, Any]:
    """Add the peers' entries from the cell's last result to the record, and return its setup with their versions.

    Times from other hardware or another number of threads are not comparable, and raise an error.
    """
    raw = _read(folder, suite)["cells"].get(str(record.cell), {"entries": {}})
    peers = {*programs.PROGRAMS, *libraries.LIBRARIES, "Leiden", "Infomap"}
    earlier = {name: Entry(**entry) for name, entry in raw["entries"].items() if name.split()[0] in peers}
    if not earlier:
        return setup
    for key in ("hardware", "threads"):
        if raw["setup"][key] != setup[key]:
            raise ValueError(f"the peers were saved with {key} {raw['setup'][key]}, not {setup[key]}; run them again")
    record.entries |= {name: rejoined(entry, record.entries) for name, entry in earlier.items()}
    versions = {name: version for name, version in raw["setup"]["versions"].items() if name in peers}
    return setup | {"versions": setup["versions"] | versions}


def table_row(suite: str, record: Record) -> dict[str, str]:
    return {"graph": record.cell.graph, "k": str(record.cell.k), **SUITES[suite].row(record)}


def failures(record: Record) -> list[str]:
    return [f"{name} on {record.cell}: {e.failure}" for name, e in record.entries.items() if e.failure]


def _setup_text(setup: dict[str, Any]) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in setup["versions"].items())
    return (
        f"{setup['hardware']}; {setup['instructions']}; {setup['threads']} threads. {versions}.\n\n"
        f"Times are medians of at least {setup['repeats']} interleaved runs for us and the peers close to "
        f"the fastest, and single runs for the rest and for anything over {setup['longest_repeated']:g} s. "
        f'"Over" marks a run stopped at {setup["patience"]:g}× the fastest peer\'s time or at the cap.'
    )


def write_report(folder: Path) -> Path:
    """Write report.md, and speedup.png if any peer was measured."""
    stored = {suite: _read(folder, suite) for suite in SUITES}
    setups = [raw["setup"] for suite in stored.values() for raw in suite["cells"].values()]
    parts = ["# Benchmark results", *dict.fromkeys(map(_setup_text, setups))]
    if _plot(folder):
        parts.append("![Our lead over the fastest peer in each cell](speedup.png)")
    for name, suite in SUITES.items():
        found, missing = records(folder, name), stored[name]["missing"]
        if found or missing:
            parts += [f"## {suite.title}", suite.about]
        if found:
            parts.append(markdown([table_row(name, record) for record in found]))
            if suite.summary and not (summary := suite.summary(found)).endswith(f"{ABSENT}."):
                parts.append(summary)
            if any(entry.saved for record in found for entry in record.entries.values()):
                parts.append(
                    f"{SAVED} The peer's time is saved from an earlier run, and was not interleaved with ours."
                )
            parts += [f"**Failed:** {failure}." for record in found for failure in failures(record)]
        if missing:
            parts.append(f"Missing: {'; '.join(missing)}.")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "report.md"
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    return path


def _plot(folder: Path) -> bool:
    compared = {
        suite: found
        for suite in _PLOTTED
        if (found := [r for r in records(folder, suite) if not math.isnan(lead(r.entries).value)])
    }
    if not compared:
        return False
    from matplotlib.figure import Figure

    heights = [len(found) + 1 for found in compared.values()]
    figure = Figure(figsize=(8, 1 + 0.25 * sum(heights) + 0.3 * len(heights)), layout="constrained")
    panels = figure.subplots(len(compared), squeeze=False, sharex=True, height_ratios=heights)[:, 0]
    for axes, (suite, found) in zip(panels, compared.items(), strict=True):
        _plot_leads(axes, suite, found)
    leads = [lead(record.entries).value for found in compared.values() for record in found]
    panels[-1].set_xlim(min(1, min(leads) / 2), 3 * max(10, *leads))
    panels[-1].set_xlabel("the fastest peer's time over ours")
    figure.savefig(folder / "speedup.png", dpi=120)
    return True


def _plot_leads(axes: Any, suite: str, found: Sequence[Record]) -> None:
    leads = [lead(record.entries) for record in found]
    names = [f"{record.cell.graph}, k = {record.cell.k}" for record in found]
    bars = axes.barh(names, [each.value - 1 for each in leads], left=1, color="tab:blue")
    axes.bar_label(bars, [str(each) for each in leads], padding=3, fontsize=9)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.set_ylim(len(found) - 0.4, -0.6)
    axes.set_title(SUITES[suite].title, loc="left")
    axes.spines[["top", "right"]].set_visible(False)
