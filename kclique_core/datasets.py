"""Sample graphs that need no network, and the paper's SNAP graphs on demand.

Examples
--------
>>> import kclique_core as kc
>>> kc.datasets.load("karate").m
78
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from . import _io
from ._errors import GraphFormatError
from ._graph import Graph, build_graph
from ._monitor import Monitor, Progress
from ._report import Report

__all__ = ["describe", "downloadable", "load", "names"]

_Edges = tuple[np.ndarray, np.ndarray, pd.Index]


class _Sample(NamedTuple):
    description: str
    make: Callable[[], _Edges]


class _Download(NamedTuple):
    description: str
    file: str
    n: int
    m: int


def _numbered(n: int, sources: np.ndarray, targets: np.ndarray) -> _Edges:
    return sources, targets, pd.Index(np.arange(n))


def _karate() -> _Edges:
    # Spelled out because importing networkx would take longer than analysing this graph.
    later_friends = {
        0: (1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 17, 19, 21, 31),
        1: (2, 3, 7, 13, 17, 19, 21, 30),
        2: (3, 7, 8, 9, 13, 27, 28, 32),
        3: (7, 12, 13),
        4: (6, 10),
        5: (6, 10, 16),
        6: (16,),
        8: (30, 32, 33),
        23: (25, 27, 29, 32, 33),
        24: (25, 27, 31),
        25: (31,),
        26: (29, 33),
        28: (31, 33),
        **dict.fromkeys((9, 13, 19, 27, 32), (33,)),
        **dict.fromkeys((14, 15, 18, 20, 22, 29, 30, 31), (32, 33)),
    }
    pairs = np.array([(member, friend) for member, friends in later_friends.items() for friend in friends])
    return _numbered(34, pairs[:, 0], pairs[:, 1])


def _classic(generator: str) -> Callable[[], _Edges]:
    def make() -> _Edges:
        import networkx as nx

        graph = getattr(nx, generator)()
        labels = pd.Index(list(graph))
        sources, targets = zip(*graph.edges, strict=True)
        return labels.get_indexer(sources), labels.get_indexer(targets), labels

    return make


def _random_groups(n: int, background: float, groups: list[tuple[int, float]], seed: int) -> _Edges:
    """A random graph with disjoint denser groups, each given as (size, edge probability)."""
    random = np.random.RandomState(seed)  # its stream is frozen, so a sample is the same under any NumPy
    probability = np.full((n, n), background)
    unused = random.permutation(n)
    for size, inside in groups:
        members, unused = unused[:size], unused[size:]
        probability[np.ix_(members, members)] = inside
    return _numbered(n, *np.nonzero(np.triu(random.random_sample((n, n)) < probability, 1)))


def _power_law(n: int, draws: int, seed: int) -> _Edges:
    """Chung and Lu's model: both ends of an edge are drawn in proportion to a heavy-tailed weight."""
    weights = np.arange(1, n + 1) ** -0.75
    ends = np.random.RandomState(seed).choice(n, size=(draws, 2), p=weights / weights.sum())
    pairs = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]]), axis=0)
    return _numbered(n, pairs[:, 0], pairs[:, 1])


_SAMPLES = {
    "karate": _Sample("Friendships in a university karate club (Zachary, 1977).", _karate),
    "les_miserables": _Sample(
        "Characters of Les Misérables who share a chapter (Knuth, 1993).", _classic("les_miserables_graph")
    ),
    "florentine": _Sample(
        "Marriages between Florentine families of the Renaissance (Breiger and Pattison, 1986).",
        _classic("florentine_families_graph"),
    ),
    "kite": _Sample(
        "A social network of ten people, shaped like a kite (Krackhardt, 1990).",
        _classic("krackhardt_kite_graph"),
    ),
    "planted_clique": _Sample(
        "Generated: a clique of 20 hidden among 500 vertices joined with probability 0.04.",
        lambda: _random_groups(500, 0.04, [(20, 1.0)], seed=1),
    ),
    "communities": _Sample(
        "Generated: five groups, from small and tight to large and loose, among 400 vertices.",
        lambda: _random_groups(400, 0.01, [(12, 1.0), (20, 0.8), (30, 0.6), (50, 0.4), (90, 0.25)], seed=2),
    ),
    "power_law": _Sample(
        "Generated: 20,000 vertices with heavy-tailed degrees.", lambda: _power_law(20_000, 200_000, seed=3)
    ),
    "dense_random": _Sample(
        "Generated: 200 vertices joined with probability 0.5.", lambda: _random_groups(200, 0.5, [], seed=4)
    ),
}

_SNAP = "https://snap.stanford.edu/data/bigdata/communities/"
_DOWNLOADS = {
    name: _Download(f"{about} (SNAP; Yang and Leskovec, 2012).", f"{name}.ungraph.txt.gz", n, m)
    for name, about, n, m in [
        ("com-dblp", "Co-authors in computer science", 317_080, 1_049_866),
        ("com-lj", "Friendships on LiveJournal", 3_997_962, 34_681_189),
        ("com-orkut", "Friendships on Orkut", 3_072_441, 117_185_083),
        ("com-friendster", "Friendships on Friendster", 65_608_366, 1_806_067_135),
    ]
}
_DOWNLOAD_SHARE = 0.7  # of the progress bar; parsing takes the rest
_CHUNK_BYTES = 1 << 16


def names() -> list[str]:
    """The names of the samples, which need no network."""
    return list(_SAMPLES)


def downloadable() -> list[str]:
    """The names of the paper's SNAP graphs, smallest first, which `load` downloads on first use."""
    return list(_DOWNLOADS)


def describe(name: str) -> str:
    """One sentence on what the graph is and whose it is. Nothing is downloaded."""
    return _entry(name).description


def load(name: str, *, progress: Progress = None, cancel: threading.Event | None = None) -> Graph:
    """Load one of `names` or `downloadable`.

    A SNAP graph is looked for in the folder that the environment variable ``KCLIQUE_DATA`` names, as
    ``com-dblp.txt.gz`` or under SNAP's name ``com-dblp.ungraph.txt.gz``, unpacked or not, or as
    ``com-dblp.kcg``. Failing that, it is downloaded once into the user's cache folder.

    Parameters
    ----------
    progress, cancel
        As in the analyses; they cover downloading and parsing.

    Returns
    -------
    Graph
        With the published labels.

    Raises
    ------
    ValueError
        If the name is unknown.
    OSError
        If the download fails.
    GraphFormatError
        If the file does not hold the published number of vertices and edges.
    """
    entry = _entry(name)
    with Monitor(progress, cancel, f"Loading {name}") as monitor:
        if isinstance(entry, _Sample):
            return build_graph(*entry.make(), Report(source=f"the sample {name}", notes=(entry.description,)))
        if path := _find_local(name):
            return _read_checked(name, path, monitor, "Replace or remove it.")
        path = _fetch(name, monitor.part(0, _DOWNLOAD_SHARE))
        try:
            return _read_checked(name, path, monitor.part(_DOWNLOAD_SHARE, 1), "Try again later.")
        except GraphFormatError:
            path.unlink(missing_ok=True)  # or the bad download would be served from the cache for ever
            raise


def _entry(name: str) -> _Sample | _Download:
    entries: dict[str, _Sample | _Download] = {**_SAMPLES, **_DOWNLOADS}
    if not isinstance(name, str) or name not in entries:
        raise ValueError(f"unknown dataset {name!r}; choose one of {', '.join(entries)}")
    return entries[name]


def _find_local(name: str) -> Path | None:
    folder = os.environ.get("KCLIQUE_DATA")
    if not folder:
        return None
    endings = (".kcg", ".txt.gz", ".txt", ".ungraph.txt.gz", ".ungraph.txt")
    return next((path for end in endings if (path := Path(folder, name + end).expanduser()).is_file()), None)


class _DownloadProgress:
    """Shows pooch a `Monitor` as the progress bar that it expects."""

    def __init__(self, monitor: Monitor) -> None:
        self.total = 0
        self._done = 0
        self._monitor = monitor

    def update(self, n_bytes: int) -> None:
        self._done += n_bytes
        self._monitor.update(min(1.0, self._done / self.total) if self.total else 0.0)

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        """The monitor's owner closes the bar."""


def _fetch(name: str, monitor: Monitor) -> Path:
    import pooch

    file = _DOWNLOADS[name].file
    path = pooch.os_cache("kclique") / file
    if path.is_file():
        return path
    downloader = pooch.HTTPDownloader(progressbar=_DownloadProgress(monitor), chunk_size=_CHUNK_BYTES)
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")  # pooch would advise the user to pin a hash, and SNAP publishes none
    try:
        return Path(pooch.retrieve(_SNAP + file, None, fname=file, path=path.parent, downloader=downloader))
    except OSError as error:
        raise OSError(
            f"could not download {name} from {_SNAP + file} ({error}). Fetch it by other means and set "
            "KCLIQUE_DATA to its folder."
        ) from error
    finally:
        logger.setLevel(level)


def _read_checked(name: str, path: Path, monitor: Monitor, remedy: str) -> Graph:
    graph = _io.load(path, progress=monitor.update)
    published = _DOWNLOADS[name]
    if (graph.n, graph.m) != (published.n, published.m):
        raise GraphFormatError(
            f"{path} has {graph.n:,} vertices and {graph.m:,} edges, but {name} has {published.n:,} and "
            f"{published.m:,}. {remedy}"
        )
    return graph
