"""A long-lived process that imports kclique from a given checkout and times its calls, a JSON line for each."""

from __future__ import annotations

import contextlib
import functools
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import kclique_core as kc

from .race import Answer, Run, RunFailed, timed, warm_up

THIS_CHECKOUT = Path(__file__).resolve().parent.parent

# `benchmarks` is imported before the path changes, so that only `kclique_core` comes from the other checkout.
_START = "import sys, benchmarks; sys.path.insert(0, sys.argv[1]); from benchmarks.workers import serve; serve()"

_ANSWERS: dict[str, Callable[[Any], Answer]] = {
    "count": lambda count: {"count": count},
    "peel": lambda result: {"count": result.n_cliques, "rounds": len(result.rounds), "density": result.densest.density},
    "densest": lambda best: {"count": best.n_cliques, "density": best.density},
}


@contextlib.contextmanager
def worker(checkout: Path) -> Iterator[Callable[[str, Path, int, dict[str, Any]], Run]]:
    """A function that times an analysis, by its name, of a graph file at some k and with some options."""
    command = [sys.executable, "-c", _START, str(checkout)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=THIS_CHECKOUT, stdin=pipe, stdout=pipe, bufsize=0) as process:

        def run(analysis: str, path: Path, k: int, options: dict[str, Any]) -> Run:
            assert process.stdin is not None
            assert process.stdout is not None
            with contextlib.suppress(BrokenPipeError):
                process.stdin.write(json.dumps([analysis, str(path), k, options]).encode() + b"\n")
            if reply := process.stdout.readline():
                return Run(*json.loads(reply))
            raise RunFailed(f"its process ended with status {process.wait()}")

        try:
            yield run
        finally:
            process.kill()


def serve() -> None:
    if Path(kc.__file__).parent.parent != Path(sys.argv[1]):
        sys.exit(f"kclique_core was imported from {kc.__file__}, not from {sys.argv[1]}")
    load = functools.lru_cache(maxsize=1)(functools.partial(kc.load, progress=False))
    previous = None
    for request in sys.stdin:
        name, path, k, options = json.loads(request)
        analysis, graph = getattr(kc, name), load(path)
        if request != previous:
            warm_up(analysis, graph, k, **options)
        previous = request
        print(json.dumps(timed(functools.partial(analysis, graph, k, **options), _ANSWERS[name])), flush=True)
