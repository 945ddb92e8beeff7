"""One HTML file that needs no network and no Python."""

from __future__ import annotations

import json
import os
import threading
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

import kclique_core as kc

from .. import figures
from .._model.runs import Run, comparison, headlines, vertex_table
from .._model.settings import Settings, Source
from .._parts import markup
from .._text import amount, for_html, n_vertices, positions_of
from ..figures._drawing import descending

_TOP_VERTICES = 25
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def write_report(
    graph: Any,
    k: int,
    path: str | os.PathLike[str],
    *,
    time_limit: float | None = 10.0,
    threads: int | None = None,
    progress: bool | Callable[[float], object] | None = None,
    cancel: threading.Event | None = None,
) -> Path:
    """Peel a graph and write one self-contained HTML file about its k-cliques.

    It holds the summary, the main figures, the top vertices and the members of the densest subgraph.
    A file already at `path` is replaced only once the new one is complete.

    Parameters
    ----------
    graph
        Anything that `load` takes, or the name of a sample.
    time_limit
        Seconds to spend on proving the densest subgraph. The report says whether that was enough.
    threads, progress, cancel
        As in the analyses.

    Returns
    -------
    Path
        The file written.
    """
    settings, path = Settings(k=k), Path(path).expanduser()
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {path.parent} does not exist")

    def third(place: int) -> dict[str, Any]:
        part = (lambda fraction: progress((place + fraction) / 3)) if callable(progress) else progress
        return {"progress": part, "cancel": cancel}

    source = Source.of(graph) if graph is not None else Source("object", graph, "")
    graph = source.load(**third(0))
    run = Run(graph, settings, kc.peel(graph, k, threads=threads, **third(1)), 0.0)
    best = kc.densest(graph, k, time_limit=time_limit, threads=threads, **third(2))
    page = render("a graph" if source.kind == "object" else source.name, run, best)
    unfinished = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        unfinished.write_bytes(page)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    return path


def render(name: str, run: Run[kc.Peeling], best: kc.DenseSubgraph, spectrum: pd.Series | None = None) -> bytes:
    graph, peeling = run.graph, run.result
    vertices = vertex_table(run)
    members = vertices.iloc[positions_of(graph.labels, best.vertices)]
    plots = [
        figures.count_distribution(peeling),
        figures.count_against_degree(graph, peeling),
        figures.peeled_per_round(peeling),
        figures.round_sizes(peeling),
        figures.density_per_round(peeling, optimum=best),
        figures.core_numbers(peeling),
        figures.dense_subgraph(graph, best),
        *([] if spectrum is None else [figures.spectrum(spectrum, k=peeling.k)]),
    ]
    slots = [f'<div class="kc-card" data-plot="{place}"></div>' for place in range(len(plots))]
    found = "Proven optimum" if best.optimal else "Best found in the time allowed"
    title = for_html(f"{peeling.k}-cliques of {name}")
    body = [
        f"<h1>{title}</h1>",
        markup.paragraph(f"{n_vertices(graph.n)} and {amount(graph.m, 'edge')}. {graph.report}"),
        markup.tiles(headlines(peeling)),
        f'<h2>Distribution</h2><div class="kc-grid">{"".join(slots[:2])}</div>',
        f'<h2>Peeling</h2><div class="kc-grid">{"".join(slots[2:6])}</div>',
        "<h2>Top vertices</h2>",
        markup.table(vertices.iloc[descending(vertices["cliques"])[:_TOP_VERTICES]]),
        "<h2>Densest subgraph</h2>",
        markup.table(comparison({"Peeling": peeling.densest, found: best})),
        slots[6],
        f"<h2>Its {amount(len(members), 'member')}</h2>",
        markup.table(members.iloc[descending(members["cliques"])]),
        *(f"<h2>Spectrum</h2>{slot}" for slot in slots[7:]),
    ]
    data = json.dumps([plot.to_json() for plot in plots]).replace("<", "\\u003c")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{markup.static('shared.css')}{markup.static('report.css')}</style></head>\n"
        f'<body class="kc-root">{"".join(body)}\n<script>{get_plotlyjs()}</script>\n'
        f"<script>{markup.plot_script()}\nconst PLOTS = {data};\n"
        'for (const el of document.querySelectorAll("[data-plot]"))\n'
        "  mountPlot(el, Plotly).show(PLOTS[el.dataset.plot]);"
        "</script></body></html>\n"
    ).encode("utf-8", "replace")
