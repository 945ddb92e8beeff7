"""One HTML file that needs no network and no Python."""

from __future__ import annotations

import dataclasses
import json
import os
import threading
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from plotly.offline import get_plotlyjs

import kclique_core as kc

from .. import figures
from .._model.grouping import Found, find
from .._model.kinds import offered
from .._model.opening import wording
from .._model.opening.sources import Source
from .._model.runs import Run, headlines
from .._model.settings import Settings
from .._model.snapshot import Snapshot
from .._parts import markup
from .._parts.chart import TEMPLATES
from .._parts.scripts import linked, static
from .._text import amount, for_html, n_vertices
from ..figures._drawing import descending
from . import files
from .saved_map import saved_map

_TOP_VERTICES = 25
_MOST_MEMBERS = 20_000  # rows, in the tables of all groups after the first
_SCRIPT = "report/report.js"
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def write_report(
    graph: Any,
    k: int,
    path: str | os.PathLike[str],
    *,
    grouping: str = "dense",
    time_limit: float | None = 10.0,
    threads: int | None = None,
    progress: bool | Callable[[float], object] | None = None,
    cancel: threading.Event | None = None,
) -> Path:
    """Write one self-contained HTML file about the groups and the k-cliques of a graph.

    It opens with the groups and the explorer's map, and goes on to the figures, the top vertices and the members.
    A file already at `path` is replaced only once the new one is complete.

    Parameters
    ----------
    graph
        Anything that `load` takes, or the name of a sample.
    grouping
        The kind of groups, as for `Explorer`.
    time_limit
        Seconds to spend on proving dense groups. The report says whether that was enough.
    threads, progress, cancel
        As in the analyses.

    Returns
    -------
    Path
        The file written.
    """
    settings, path = Settings(k=k, grouping=offered(grouping), time_limit=time_limit, threads=threads), checked(path)

    def third(place: int) -> dict[str, Any]:
        part = (lambda fraction: progress((place + fraction) / 3)) if callable(progress) else progress
        return {"progress": part, "cancel": cancel}

    source = Source.of(graph) if graph is not None else Source("object", graph, "")
    opened = source.open(**third(0))
    run = Run(opened.graph, settings, kc.peel(opened.graph, k, threads=threads, **third(1)), 0.0)
    return write(path, render(Snapshot(opened, settings, find(opened.graph, settings, **third(2)), run), cancel=cancel))


def checked(path: str | os.PathLike[str]) -> Path:
    target = Path(path).expanduser()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {target}: the folder {target.parent} does not exist")
    return target


def write(path: Path, page: bytes) -> Path:
    unfinished = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        unfinished.write_bytes(page)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    return path


def render(shown: Snapshot, cancel: threading.Event | None, **_: Any) -> bytes:
    """Without a peeling, it has only the groups."""
    graph, source = shown.graph, shown.opened.source
    watch: dict[str, Any] = {"progress": False, "cancel": cancel}
    found = shown.found or find(graph, shown.settings, **watch)
    shown = dataclasses.replace(shown, found=found)
    largest = None if found.groups or not found.kind.needs_a_clique else len(kc.largest_clique(graph, **watch))
    title = for_html(f"The groups of {'a graph' if source.kind == 'object' else source.name}")
    about = [f"{n_vertices(graph.n)} and {amount(graph.m, 'edge')}.", wording.how_read(shown.opened)]
    sections, charts = "", ""
    if shown.peeled is not None:
        about.insert(1, f"Made with {', '.join(shown.settings.question)}.")
        sections, charts = _counts(shown, shown.peeled.result)
        sections += "".join(_member_tables(shown, found))
    styles = static("shared.css", "groups/atlas.css", "report/report.css")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{styles}</style></head>\n"
        f'<body class="kc-root"><header><h1>{title}</h1><div id="search"></div></header>'
        f'{markup.paragraph(" ".join([*about, *wording.doubts(shown.opened)]))}<div id="atlas"></div>{sections}\n'
        f"<script>const report = (() => {{\n{linked(_SCRIPT)}return modules['{_SCRIPT}'];\n}})();\n"
        'report.mountReport(document.getElementById("atlas"), document.getElementById("search"), '
        f"{saved_map(shown, found, largest, cancel)});</script>\n{charts}</body></html>\n"
    ).encode("utf-8", "replace")


def _counts(shown: Snapshot, peeling: kc.Peeling) -> tuple[str, str]:
    """The sections about the peeling, and the scripts that draw their charts."""
    plots = [
        figures.count_distribution(peeling),
        figures.count_against_degree(shown.graph, peeling),
        figures.density_per_round(peeling),
        figures.peeled_per_round(peeling),
        figures.round_sizes(peeling),
        figures.core_numbers(peeling),
        *([] if shown.spectrum is None else [figures.spectrum(shown.spectrum, k=peeling.k)]),
    ]
    slots = [f'<div class="kc-card" data-plot="{place}"></div>' for place in range(len(plots))]
    sections = [
        markup.tiles(headlines(peeling)),
        f'<h2>Distribution</h2><div class="kc-grid">{"".join(slots[:2])}</div>',
        f'<h2>Peeling</h2><div class="kc-grid">{"".join(slots[2:6])}</div>',
        *(f"<h2>Spectrum</h2>{slot}" for slot in slots[6:]),
        "<h2>The vertices in the most cliques</h2>",
        markup.table(files.described_vertices(shown).iloc[descending(peeling.counts)[:_TOP_VERTICES]]),
    ]
    data = json.dumps([[plot.to_json() for plot in plots], TEMPLATES, shown.stem]).replace("<", "\\u003c")
    return "".join(sections), f"<script>{get_plotlyjs()}</script>\n<script>report.mountCharts(...{data});</script>"


def _member_tables(shown: Snapshot, found: Found) -> Iterator[str]:
    """The first group is given in full, and the others while there is room."""
    table, room = files.described_vertices(shown), _MOST_MEMBERS
    for place, number in enumerate(found.listed):
        members = table.iloc[found.members(number)]
        room -= len(members) if place else 0
        if room < 0:
            yield markup.paragraph("The other groups' members are left out, to keep this file small.")
            return
        summary = f"<summary>{for_html(found.title(number))}: {amount(len(members), 'member')}</summary>"
        rows = markup.table(members.iloc[descending(members["cliques"])])
        yield "<h2>Members</h2>" * (not place) + f"<details{' open' * (not place)}>{summary}{rows}</details>"
