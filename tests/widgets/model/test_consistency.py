"""Whatever is done to the explorer, each number on show or in a file is the library's, for the settings named with it.

The background work waits at a gate, so that a seed alone decides what ends, fails or is cancelled, and in which order.
"""

import csv
import functools
import html
import io
import queue
import random
import re
import threading

import networkx as nx
import pytest

import kclique_core as kc
from kclique_widgets._model import grouping, runs
from kclique_widgets._model.opening.sources import Source
from kclique_widgets._model.settings import Settings
from kclique_widgets._model.snapshot import Snapshot
from widgets.page import integers

NETWORKS = {"novel": nx.les_miserables_graph(), "club": nx.karate_club_graph()}
KINDS = {
    "natural groups": lambda graph, k: kc.natural_groups(graph),
    "dense groups": lambda graph, k: kc.dense_groups(graph, k),
    "overlapping communities": lambda graph, k: kc.communities(graph, k),
    "nuclei nested by edges": lambda graph, k: kc.nucleus(graph, 2, k).groups,
}
BUTTONS = dict(zip(("Natural", "Dense", "Overlapping", "Nested"), KINDS, strict=True))
MODES = {"exact": kc.peel, "approximate": kc.approximate_peel, "sampled": None}


@functools.cache
def truth(name, least, k, mode, kind):
    graph = kc.load([*NETWORKS[name].edges(data="weight")], weights=True).with_min_weight(least)
    groups = KINDS[kind](graph, k)
    members = {number: frozenset(map(str, groups.vertices(number))) for number in groups.table.index}
    peeling = MODES[mode] and MODES[mode](graph, k)
    return graph, members, peeling, peeling and {str(label): count for label, count in peeling.counts.items()}


@functools.cache
def inside(graph, names, k):
    return kc.count(graph.subgraph([label for label in graph.labels if str(label) in names]), k)


class Gates:
    """Holds each load, count and search until `order` lets it "end", "fail" or tell of its "first" group."""

    def __init__(self, monkeypatch):
        self.orders = {}
        for owner, name in (runs, "run"), (grouping, "find"), (Source, "open"):
            monkeypatch.setattr(owner, name, self._held(getattr(owner, name), name == "find"))

    def _held(self, real, is_search):
        def held(*arguments, cancel, **options):
            while not cancel.is_set():
                try:
                    order, done = self.orders.setdefault(cancel, queue.Queue()).get(timeout=0.01)
                except queue.Empty:
                    continue
                if order == "fail":
                    raise MemoryError
                if order == "end":
                    break
                if is_search and arguments[1].kind.one_by_one:
                    graph, settings, tell = arguments
                    tell(grouping.Found(graph, settings, kc.dense_groups(graph, settings.k, top=1), complete=False))
                done.set()
            return real(*arguments, cancel=threading.Event(), **options)  # deaf to Cancel, so its result comes late

        return held

    def order(self, state, name, order):
        if job := state.jobs.running.get(name):
            self.orders.setdefault(job.cancel, queue.Queue()).put((order, done := threading.Event()))
            if order == "first":
                assert done.wait(300)
            else:
                state.jobs.wait(name, timeout=300)


def words(*widgets):
    return html.unescape(re.sub("<[^>]*>", "", " ".join(widget.value for widget in widgets)))


def named_on(explorer):
    """The graph and the settings as a user reads them: from the heading and the controls, unless a line says others."""
    controls, atlas = explorer._controls, explorer._map.atlas
    name, n_edges = re.match(r"(\w+)\.txt .* · (\d+) edge", words(explorer._loading.heading)).groups()
    weights = [weight for *_, weight in NETWORKS[name].edges(data="weight")]
    least = next(least for least in (0, 2, 3) if sum(weight >= least for weight in weights) == int(n_edges))
    older = re.search(r"[Ss]till show(?:ing)? (.*?)\.( |$)", words(controls.status, controls.older))
    older = older[1] if older else ""
    k = re.search(r"k = (\d+)", older)
    said = {"exact peeling": "exact", "approximate peeling": "approximate", "sampling": "sampled"}
    pressed = next(title for _, title, _, is_pressed in atlas.listing["kinds"] if is_pressed)
    return (
        name,
        least,
        int(k[1] if k else controls.fields["k"].control.value),
        next((mode for text, mode in said.items() if text in older), controls.fields["mode"].control.value),
        next((kind for kind in KINDS if kind in older), BUTTONS[pressed]),
    )


def check_page(explorer, named):
    (_, _, k, mode, _), (graph, members, peeling, counts) = named, truth(*named)
    atlas, status, seen = explorer._map.atlas, words(explorer._controls.status), set()
    if counted := re.search(r"Counted ([\d,]+) cliques? of (\d+)", status):
        assert counted.groups() == (f"{peeling.n_cliques:,}", str(k))
        seen.add("count")
    if "Sampled" in status:
        again = kc.estimate(explorer.graph, k, seed=explorer.estimate.seed)
        assert (mode, f"about {again.value:,.0f} cliques of {k} " in status) == ("sampled", True)
    for row in atlas.listing.get("rows", ()):
        assert row["size"] == f"{len(members[row['number']])} vertices"
        assert row["cliques"].replace("cliques", "clique") in (
            "",
            f"{inside(graph, members[row['number']], k):,} clique of {k}",
        )
        seen.add("list")
    if number := atlas.card.get("number"):
        assert (
            set(next(block for block in atlas.card["blocks"] if "sets" in block)["sets"][0]["names"]) == members[number]
        )
    for block in atlas.card.get("blocks", ()):
        for fact, value in block.get("facts", ()):
            if fact.endswith("cliques") and number:
                assert (fact, value) == (f"its {k}-cliques", f"{inside(graph, members[number], k):,}")
            elif fact.endswith("cliques"):
                assert (fact, value) == (f"{k}-cliques", f"{counts[atlas.card['title']]:,}")
    if atlas.scene:
        names = atlas.scene["names"]
        assert len(integers(atlas.scene["edges"])) == 2 * graph.m
        for name, home in zip(names, integers(atlas.scene["home"]), strict=True):
            assert home < 0 or name in members[atlas.scene["regions"][home]["number"]]
        if column := atlas.looks["columns"].get("cliques"):
            assert [column["texts"][code] for code in integers(column["codes"])] == [f"{counts[v]:,}" for v in names]
            seen.add("colours")
        if atlas.peeling:
            assert len(atlas.peeling["frames"]) == len(peeling.rounds)
    table = explorer._panels["Distribution"]
    table.refresh()
    if table._body.layout.display is None:
        assert f"{peeling.n_cliques:,}{k}-cliques" in words(table.summary)
        assert all(row[1] == f"{counts[row[0]]:,}" for row in table.table.widget.content["rows"])
    return seen


def check_export(explorer, named, button):
    (name, _, k, _, _), (graph, members, peeling, counts) = named, truth(*named)
    panel, files = explorer._panels["Export"], {}
    panel.refresh()
    if panel.buttons[button].disabled:
        return set()
    panel._export(button, files.__setitem__)
    explorer._state.jobs.wait(*(job for job in ["none", *explorer._state.jobs.running] if job[:3] in ("exp", "non")))
    [(file, content)] = files.items()
    assert file.startswith(f"{name}-k{k}-")
    if button == "Save the script":
        exec(content, left := {})
        assert left["graph"].m == graph.m
        assert left["result"] is None or left["result"].rounds.equals(peeling.rounds)
        assert "estimate" not in left or (left["estimate"].k, peeling) == (k, None)
        for number in range(1, len(left["groups"] or ()) + 1):
            assert set(map(str, left["groups"].vertices(number))) == members[number]
        return {"file"}
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    if button == "All cliques":
        assert (len(rows), {len(row) for row in rows} <= {k}) == (kc.count(graph, k), True)
    if button == "Rounds":
        assert [int(row["n_cliques"]) for row in rows] == peeling.rounds["n_cliques"].tolist()
    for row in (row for row in rows if "vertex" in row):
        assert "cliques" not in row or int(row["cliques"]) == counts[row["vertex"]]
        assert row.get("group", "0") == "0" or row["vertex"] in members[int(row["group"])]
    return {"file"}


@pytest.mark.parametrize("seed", range(6))
def test_every_number_is_that_of_the_settings_named(explore, monkeypatch, tmp_path, seed):
    for name, network in NETWORKS.items():
        nx.write_weighted_edgelist(network, tmp_path / f"{name}.txt")
    (tmp_path / "empty.txt").touch()
    explorer, chance = explore(tmp_path / "novel.txt"), random.Random(seed)
    state, atlas, fields = explorer._state, explorer._map.atlas, explorer._controls.fields
    for tab in ("Distribution", "Export", "Groups"):
        explorer._tabs.selected_index = explorer._tabs.titles.index(tab)
    monkeypatch.setattr("kclique_widgets._panels.groups._PATIENCE_SECONDS", 0)
    monkeypatch.setattr("kclique_widgets._panels.groups._PAUSE_SECONDS", 0)
    monkeypatch.setattr(runs, "look_ahead", lambda *_, **__: None)
    monkeypatch.setattr("kclique_widgets._parts.chart.Chart.show", lambda *_, **__: None)
    gates = Gates(monkeypatch)

    def send(action, value=None):
        atlas._handle_custom_msg({"action": action, "value": value, "serial": atlas.marks["serial"]}, [])

    def go_on():
        if waiting := [name for name in ("load", "groups", "run") if name in state.jobs.running]:
            gates.order(state, chance.choice(waiting), chance.choice(["end"] * 5 + ["first", "first", "fail"]))

    def edit(name, *values):
        fields[name].control.value = chance.choice(values)

    steps = {
        go_on: 14,
        lambda: setattr(explorer, "k", chance.choice([3, 4, 5])): 4,
        lambda: edit("mode", "exact", "exact", "approximate", "sampled"): 2,
        lambda: edit("orientation", "auto", "kcore"): 1,
        lambda: send("kind", chance.choice(["natural", "dense", "communities", "nuclei"])): 3,
        lambda: send("more"): 1,
        lambda: send("arrange", [chance.choice([None, "size"]), chance.choice([None, 5]), None]): 1,
        lambda: send("choose", chance.randint(1, 3)): 1,
        lambda: send("select", [chance.randrange(34)]): 1,
        lambda: explorer.load(tmp_path / f"{chance.choice([*NETWORKS, 'missing', 'empty'])}.txt"): 1,
        lambda: state.set_min_weight(chance.choice([None, 2, 3])): 1,
        explorer.cancel: 3,
        explorer.run: 2,
    }
    seen = set()
    for step in chance.choices(list(steps), list(steps.values()), k=120):
        step()
        with state.lock:
            seen |= check_page(explorer, named_on(explorer))
            while minor := [name for name, job in state.jobs.running.items() if job.minor]:
                state.jobs.wait(*minor, timeout=300)
            named = named_on(explorer)
            buttons = ["Vertices", "Group members", "Selected vertices", "All cliques", "Rounds", "Save the script"]
            seen |= check_page(explorer, named) | check_export(explorer, named, chance.choice(buttons))
            seen |= {"behind"} if state.behind else set()
    assert seen == {"count", "list", "colours", "file", "behind"}


def test_a_snapshot_refuses_a_result_of_other_settings(karate):
    opened = Source.of(karate).open()
    peeled = runs.run(opened.graph, Settings(k=4), None, cancel=None)
    assert Snapshot(opened, Settings(k=4, threads=1), peeled=peeled).k == 4
    for other in (Settings(k=5), Settings(k=4, mode="approximate"), Settings(k=4, mode="sampled")):
        with pytest.raises(ValueError, match="its own graph and settings"):
            Snapshot(opened, other, peeled=peeled)
