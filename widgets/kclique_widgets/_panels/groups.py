"""The Groups tab: keeps the list, the map and the card in step with the state, and acts on what the page sends."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import kclique_core as kc

from .._exports import files
from .._map import cards, listing, looks, scenes
from .._map.scenes import Scene
from .._model.grouping import MOST_LISTED, Found
from .._model.kinds import KINDS, Kind
from .._model.opening.sources import Opened, Source
from .._model.settings import SORTS
from .._model.state import GROUPS, LOAD, State, combined
from .._model.vertices import adjacency
from .._parts.atlas import Atlas
from .._parts.transfer import deliver
from .._text import amount, exact
from .base import Panel, start_export

_OPENING, _PART, _AROUND, _LARGEST = "opening scene", "part scene", "surroundings", "largest clique"
_CLIQUES, _OWN_CLIQUES = "cliques of the listed groups", "cliques of the chosen group"
_SELECTING = {
    **dict.fromkeys(("select", "find", "members"), "select"),
    **dict.fromkeys(("add", "addMembers"), "add"),
    "toggle": "toggle",
}
_PATIENCE_SECONDS = 2.0  # for the first groups, before the network is drawn without any
_PAUSE_SECONDS = 1.0  # between two layouts while groups are still arriving


class GroupsPanel(Panel):
    def __init__(self, state: State, kinds: dict[str, Kind] = KINDS) -> None:
        super().__init__(state)
        self._kinds = kinds
        self.widget = self.atlas = Atlas(self._act)
        self.scene: Scene | None = None
        self._channels = looks.PLAIN
        self._counters = {"serial": 0, "reveals": 0, "plays": 0}
        self._subjects: dict[str, object] = {}
        self._opening_key: tuple[kc.Graph, Found | None, int | None] | None = None
        self._part_key: tuple[Any, ...] | None = None
        self._source: Source | None = None
        self._picked_here: tuple[int, ...] | None = None  # a selection made in the drawing, which then stays
        self._before = state.picks

    def reveal(self) -> None:
        """Bring the selection, or else the chosen group, into view."""
        with self.state.lock:
            self.state.group_in_front, self._picked_here = not self.state.selected, None
            self._bump("reveals")

    def play(self) -> None:
        self._bump("plays")

    def _bump(self, counter: str) -> None:
        with self.state.lock:
            self._counters[counter] += 1
            self.state.changed()

    def _act(self, message: dict[str, Any]) -> None:
        state, action, value = self.state, message["action"], message["value"]
        settings = {
            "kind": {"grouping": value},
            "k": {"k": value},
            "longer": {"time_limit": None},
            "more": {"top": min(2 * state.settings.top, MOST_LISTED)},
        }
        with state.lock:
            if action in settings:
                state.configure(**settings[action])
            elif action == "arrange":
                state.configure(**dict(zip(("sort", "least", "most"), value, strict=True)))
            elif action == "channel":
                self._channels = self._channels | {value[0]: value[1]}
                state.changed()
            elif message["serial"] != self._counters["serial"]:
                return  # the click was on a graph, or on groups, that have since been replaced
            elif action == "save":
                self._save(value, message["id"])
            else:
                self._point_out(action, value)

    def _point_out(self, action: str, value: Any) -> None:
        state, found = self.state, self.state.found
        (selected, chosen, in_front), before = state.picks, self._before
        self._before = state.picks
        self._counters["reveals"] += action in ("find", "reveal")
        if action in ("members", "addMembers"):
            numbers = [number for number in np.atleast_1d(value).tolist() if found and number <= len(found.groups)]
            value = [position for number in numbers if found for position in found.members(number)]
        if action in _SELECTING:
            selected = combined(selected, value, _SELECTING[action])
            in_front, self._picked_here = not selected, None if action == "find" else selected
        elif action in ("clear", "overview"):
            stays = action == "clear" and self.scene is not None and self.scene.kind == "part"
            selected, chosen, in_front = (), chosen if stays else None, True
        elif action == "undo":
            selected, chosen, in_front = before
        elif found is not None and value <= len(found.groups):
            chosen, in_front = value, True
        state.pick((selected, chosen, in_front))

    def _save(self, number: int | None, request: str) -> None:
        write: Callable[..., bytes] = files.selection
        ending = "selection.csv"
        if number is not None and self.state.found is not None:
            ending = f"{self.state.found.kind.noun.lower()}-{number}.csv"
            write = functools.partial(files.members, numbers=[number])
        start_export(self.state, ending, write, functools.partial(deliver, self.atlas, request))

    def _is_new(self, name: str, *subject: object) -> bool:
        new, self._subjects[name] = self._subjects.get(name) != subject, subject
        return new

    def refresh(self) -> None:
        state, atlas, opened, found = self.state, self.atlas, self.state.opened, self.state.found
        if state.source is not None and not state.source.is_same(self._source):
            self._source, self._channels = state.source, looks.PLAIN
        if self._is_new("numbers", state.graph, found and found.settings.which_groups):
            self._counters["serial"] += 1
            self._before = state.picks
        if self.scene is not None and not self._is_current(self.scene):
            self.scene = None
        if opened is not None and (wanted := self._wanted_scene(opened.graph)) and self._is_current(wanted):
            self.scene = wanted
        chosen = state.group_shown
        with atlas.hold_sync():
            self._show_list()
            self._show_scene()
            self._show_marks(chosen if state.group_in_front else None)
            subject, make = self._card(opened, chosen) if opened is not None else ((), dict)
            if self._is_new("card", opened, *subject):
                atlas.card = make()

    def _is_current(self, scene: Scene) -> bool:
        """A drawing may lack groups that have arrived since, but has no others."""
        graph, found = self.state.graph, self.state.found
        drawn = scene.found
        return scene.graph is graph and (drawn is None or (found is not None and drawn.is_of(graph, found.settings)))

    def _status(self) -> str:
        state, found = self.state, self.state.found
        if LOAD in state.jobs.running and found is None:
            return "Reading the network…"
        if GROUPS in state.jobs.running:
            return "Finding the groups…"
        if state.shown is None or (found is not None and found.answers(found.graph, state.shown.settings)):
            return ""
        if state.settings.samples:
            return "Sampling gives only the total. For the groups, set Answer to Exact under More."
        return "The search was stopped. Press Run to start it again."

    def _cliques(self, job: str, numbers: list[int]) -> listing.Cliques:
        """They are counted once the whole graph's are, and so can be had."""
        state, found = self.state, self.state.found
        k, counts = (state.shown or state).settings.k, None
        if found is not None and numbers and found.kind.counts_cliques:
            counts = found.cliques_in(numbers, k)
        elif found is not None and numbers and state.peeled is not None:
            work = functools.partial(found.cliques_in, numbers, k)
            counts = state.derived(job, (found, k, numbers), "Counting in the groups", work, minor=True)
        return listing.Cliques(k, counts or {})

    def _show_list(self) -> None:
        state, opened, found, status = self.state, self.state.opened, self.state.found, self._status()
        settings = (state.shown or state).settings
        cliques, asked = self._cliques(_CLIQUES, found.listed if found else []), state.settings
        if self._is_new("listing", opened, found, status, settings.which_groups, asked, state.behind, cliques):
            rows = {} if opened is None or found is None else listing.listing(opened, found, cliques)
            sorts = [[None, asked.kind.ranked_by], *([name, name] for name in SORTS if name != asked.kind.ranked_by)]
            self.atlas.listing = rows | {
                "kinds": [[name, kind.title, kind.hint, kind is asked.kind] for name, kind in self._kinds.items()],
                "arrangement": {"sorts": sorts, "sort": asked.sort, "least": asked.least, "most": asked.most},
                "about": settings.kind.about(settings),
                "status": status,
                "stale": state.behind,
                "more": rows.get("more", False) and not (state.behind or status),
            }

    def _wanted_scene(self, graph: kc.Graph) -> Scene | None:
        """None while it is being laid out."""
        state, found = self.state, self.state.found
        opening = self._opening_scene(graph)
        group = state.chosen if state.group_in_front else None
        if scenes.fits(graph) or (group is None and not state.selected):
            return opening
        shown, selected = self.scene, state.selected
        whose = (graph, found if found is not None and found.complete else None)
        on_show = shown is not None and shown.kind == "part" and len(shown.drawn(selected)) == len(selected)
        stays = on_show and group is None and selected is self._picked_here
        if not stays or self._part_key is None or self._part_key[:2] != whose:
            self._part_key = (*whose, group, selected if group is None else ())
        work = functools.partial(scenes.part_around, graph, found, group, selected)
        return state.derived(_PART, self._part_key, "Laying out the map", lambda **_: work(), minor=True)

    def _opening_scene(self, graph: kc.Graph) -> Scene | None:
        """While groups arrive, each layout is allowed to finish, and is shown before the next begins."""
        state, found, before = self.state, self.state.found, self._opening_key
        searching = found is None and GROUPS in state.jobs.running
        arriving = found is not None and not found.complete and bool(before and before[0] is graph and before[1])
        ready = state.known(_OPENING, before) if arriving else None
        unlisted = state.chosen
        if not (found and unlisted and scenes.fits(graph)) or unlisted in found.listed or found.holds_others(unlisted):
            unlisted = None
        if not (arriving and _OPENING in state.jobs.running):
            self._opening_key = (graph, found, unlisted)

        def lay_out(cancel: Any, **_: Any) -> Scene:
            if cancel.wait(_PATIENCE_SECONDS * searching):
                raise kc.Cancelled("the first groups came in time")
            scene = scenes.opening_scene(graph, found, unlisted)
            cancel.wait(_PAUSE_SECONDS * arriving)
            return scene

        return state.derived(_OPENING, self._opening_key, "Laying out the map", lay_out, minor=True) or ready

    def _show_scene(self) -> None:
        state, atlas, scene, opened = self.state, self.atlas, self.scene, self.state.opened
        if self._is_new("scene", scene):
            atlas.scene = {} if scene is None else scene.data()
        if scene is None or opened is None:
            return
        wanted = sorted(self._channels.values())
        if self._is_new("looks", scene, state.peeled, wanted):
            atlas.looks = looks.looks(scene, looks.columns(opened, state.peeled, scene.found), wanted)
        if self._is_new("peeling", scene, state.peeled):
            atlas.peeling = looks.peeling(scene, state.peeled)

    def _show_marks(self, chosen: int | None) -> None:
        state, scene, found = self.state, self.scene, self.state.found
        lighting = state.chosen if state.group_in_front else None
        waiting = any(name in state.jobs.running for name in (_OPENING, _PART))
        counters = tuple(self._counters.values())
        subject = (scene, found, chosen, lighting, state.selected, waiting, self._status(), self._channels, counters)
        if not self._is_new("marks", state.shown, _PART in state.jobs.running, *subject):
            return
        selected = lit = np.empty(0, int)
        note = self._status() or "Laying out the map…" * waiting
        if scene is not None:
            selected = scene.drawn(state.selected)
            lit = lit if found is None or lighting is None else scene.drawn(found.members(lighting))
            note = self._remark(scene, lighting, len(selected))
        self.atlas.marks = self._counters | {
            "chosen": chosen,
            "selected": scenes.integers(selected),
            "lit": scenes.integers(lit),
            "litFor": [lighting, len(lit)],
            "front": "group" if state.group_in_front else "selection",
            "channels": self._channels,
            "note": note,
            "picture": state.shown.picture if state.shown else "",
            "waiting": waiting or GROUPS in state.jobs.running,
        }

    def _remark(self, scene: Scene, group: int | None, n_drawn: int) -> str:
        """What the map does not show of the chosen group or the selection."""
        state, found, selected = self.state, self.state.found, self.state.selected
        if _PART in state.jobs.running:
            return "Opening…"
        if found is not None and group is not None and group not in scene.numbers:
            if found.holds_others(group):
                return f"{found.title(group)} holds others, which have the discs. Its members stand out."
            return "Opening…" * (_OPENING in state.jobs.running)
        if n_drawn < len(selected):
            return f"Only {exact(n_drawn)} of the {exact(len(selected))} selected vertices are drawn."
        if len(selected) == 1 and selected is self._picked_here and scene.kind == "part":
            neighbours = adjacency(scene.graph)[list(selected)].indices
            if missing := len(neighbours) - len(scene.drawn(neighbours)):
                return f"The selected vertex has {amount(missing, 'more neighbour')}; press Show to draw around it."
        return ""

    def _card(self, opened: Opened, chosen: int | None) -> tuple[tuple[Any, ...], Callable[[], cards.Card]]:
        """What the card depends on, and how to make it."""
        state, graph, found, selected = self.state, opened.graph, self.state.found, self.state.selected
        if len(selected) > 1 and not state.group_in_front:
            return (found, selected), lambda: cards.selection_card(opened, found, selected)
        if selected and not state.group_in_front:
            key = (graph, (state.shown or state).settings.k, selected[0])
            work = functools.partial(cards.surroundings, *key)
            around = state.derived(_AROUND, key, "Looking around the vertex", work, minor=True)
            blocks = around or [{"text": ["Looking for the groups around it…"]}] * (_AROUND in state.jobs.running)
            subject = (found, state.peeled, selected[0], blocks)
            return subject, lambda: cards.vertex_card(opened, *subject)
        if found is not None and chosen is not None:
            cliques = self._cliques(*((_CLIQUES, found.listed) if chosen in found.listed else (_OWN_CLIQUES, [chosen])))
            about = (found, chosen, cliques, state.comparison())
            return about, lambda: cards.group_card(opened, *about)
        if found is None or not found.complete:
            return (), dict
        if found.groups or not found.kind.needs_a_clique:
            return (found,), lambda: cards.nothing_found(found, None)

        def size(**watch: Any) -> int:
            return len(kc.largest_clique(graph, **watch))

        largest = state.derived(_LARGEST, graph, "Looking for the largest clique", size, minor=True)
        return (found, largest), lambda: cards.nothing_found(found, largest)
