"""Run the chosen suites, saving each cell as it finishes, and write the report."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import time
import traceback
from collections.abc import Sequence
from pathlib import Path

import pooch

import kclique_core as kc

from . import instructions, results
from .bench import Bench, Cell, Suite
from .race import Rules
from .suites import SUITES
from .tables import ABSENT

_STAND_IN = Cell("planted", 4)  # for a suite none of whose graphs is there


def _cell_filter(text: str) -> tuple[str, int | None]:
    graph, _, k = text.partition(":")
    return graph, int(k) if k else None


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).resolve()


def _checkout(text: str) -> Path:
    if not Path(text, "kclique_core").is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a checkout of kclique")
    return Path(text).resolve()


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; default: all")
    add("--skip", nargs="+", default=[], metavar="SUITE", help="suites to leave out")
    add("--graphs", type=_folder, default=os.environ.get("KCLIQUE_DATA") or None, help="default: KCLIQUE_DATA")
    add("--peers", type=_folder, help="holds the peers' checkouts, and their executables in bin/")
    add("--groups", type=_folder, help="holds NAME.edges.tsv.gz and NAME.groups.txt")
    add("--against", type=_checkout, metavar="CHECKOUT", help="another checkout of kclique, for the against-* suites")
    add("--avx2", action="store_true", help="no AVX-512; where the machine has it, the peers come from bin-avx2/")
    add("--cell", type=_cell_filter, action="append", metavar="GRAPH[:K]", help="only this; may be repeated")
    without_peers = parser.add_mutually_exclusive_group().add_argument
    without_peers("--ours-only", action="store_true", help="run no peer")
    without_peers("--saved-peers", action="store_true", help="run no peer, and compare with their saved times")
    add("--threads", type=int, default=2, help="default: %(default)s")
    add("--repeats", type=int, default=3, help="default: %(default)s")
    add("--cap", type=float, default=8, help="seconds after which a peer is stopped; default: %(default)s")
    add("--patience", type=float, default=1.25, help="or this times the fastest peer's; default: %(default)s")
    add("--min-lead", type=float, default=5, help="the cap is at least this times our time; default: %(default)s")
    add("--out", type=Path, help="gets a folder for each instruction set; default: build/bench[-ours][-toy]")
    add("--cache", type=Path, default=pooch.os_cache("kclique") / "bench", help="for converted graphs")
    add("--toy", action="store_true", help="tiny generated graphs, to see that everything runs")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--prepare", action="store_true", help="only write the input files")
    mode.add_argument("--report", action="store_true", help="only rewrite the report from the saved results")
    arguments = parser.parse_args(argv)
    if unknown := {*arguments.suites, *arguments.skip} - SUITES.keys():
        parser.error(f"unknown suite {', '.join(sorted(unknown))}; choose from {', '.join(SUITES)}")
    if min(arguments.threads, arguments.repeats, arguments.patience) < 1 or arguments.cap <= 0:
        parser.error("--threads, --repeats and --patience must be at least 1, and --cap above 0")
    if arguments.avx2 and instructions.in_use() not in ("avx2", "avx512"):
        parser.error("--avx2 needs a processor that has AVX2")
    return arguments


def _chosen_cells(bench: Bench, suite: Suite, filters: list[tuple[str, int | None]] | None) -> list[Cell]:
    def available(cells: Sequence[Cell]) -> list[Cell]:
        return [cell for cell in cells if cell.graph in kc.datasets.names() or bench.has_graph(cell.graph)]

    if suite.cells[0].graph in kc.datasets.names():
        return list(suite.cells)
    if bench.toy:
        return [_STAND_IN]
    if not filters:
        return available(suite.cells) or [_STAND_IN]
    wanted = []
    for graph, k in filters:
        wanted += [cell for cell in suite.cells if cell.graph == graph] if k is None else [Cell(graph, k)]
    return [cell for cell in wanted if bench.has_graph(cell.graph)]


def _run_suite(bench: Bench, name: str, arguments: argparse.Namespace, out: Path) -> list[str]:
    """Measure and save the suite's cells, and return what failed."""
    suite, started, failures = SUITES[name], time.monotonic(), []
    bench.missing.clear()
    setup = results.describe_setup(bench)
    cells = _chosen_cells(bench, suite, arguments.cell)
    if arguments.prepare:
        for cell in cells:
            if suite.prepare:
                suite.prepare(bench, cell)
                print(f"{name} {cell}: its input is in {bench.cache}", flush=True)
        return []
    results.save(out, name, None, bench, setup)
    for cell in cells:
        try:
            record = suite.measure(bench, cell)
            its_setup = results.add_saved_peers(out, name, record, setup) if arguments.saved_peers else setup
        except Exception as error:  # one broken cell must not cost the rest of a long run
            traceback.print_exc()
            failures.append(f"{name} on {cell}: {error!r}")
            continue
        results.save(out, name, record, bench, its_setup)
        failures += results.failures(record)
        shown = [f"{key} {text}" for key, text in suite.row(record).items() if text != ABSENT]
        print(f"{name} {cell}: {'; '.join(shown)}", flush=True)
    if bench.missing:
        print(f"{name} is missing {'; '.join(sorted(bench.missing))}")
    print(f"{name} took {time.monotonic() - started:.0f} s", flush=True)
    return failures


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parse(argv)
    if arguments.avx2 and instructions.in_use() == "avx512":  # numba has loaded, so it takes a new process
        command = [sys.executable, "-m", __package__, *(sys.argv[1:] if argv is None else argv)]
        return subprocess.call(command, env=os.environ | instructions.without_avx512())
    out = arguments.out or Path("build/bench" + "-ours" * arguments.ours_only + "-toy" * arguments.toy)
    out /= instructions.in_use()
    bench = Bench(
        arguments.graphs,
        arguments.peers,
        arguments.cache.resolve(),
        arguments.threads,
        Rules(arguments.repeats, arguments.cap, arguments.patience, arguments.min_lead),
        arguments.ours_only or arguments.saved_peers,
        arguments.toy,
        arguments.groups,
        arguments.against,
    )
    failures = []
    try:
        for name in [] if arguments.report else arguments.suites or SUITES:
            if name not in arguments.skip:
                failures += _run_suite(bench, name, arguments, out)
    finally:
        bench.close()
        if not arguments.prepare:
            print(f"Wrote {results.write_report(out)}")
    for failure in failures:
        print(f"Failed: {failure}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
