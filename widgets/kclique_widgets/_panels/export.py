"""The Export tab."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from .._exports import files, report
from .._exports.script import script
from .._model.snapshot import Snapshot
from .._model.state import State
from .._parts.boxes import box, card, text
from .._parts.markup import paragraph
from .._parts.transfer import Download
from .._text import for_html
from .base import Panel, start_export


class _File(NamedTuple):
    """It can be written once the field of the snapshot that it `needs` is there."""

    ending: str
    write: Callable[..., bytes]
    needs: str


def _script_file(shown: Snapshot, **_: Any) -> bytes:
    return script(shown.opened, shown.results).encode()


def _about(shown: Snapshot) -> str:
    found, chosen = shown.found, shown.chosen
    missing = [name for name, result in (("counts per vertex", shown.peeled), ("groups", found)) if result is None]
    return (
        f"The files are of {shown.opened.source.name} with {', '.join(shown.settings.question)}."
        + (f" They hold no {' and no '.join(missing)}, since there are none for these settings." if missing else "")
        + (f" The chosen group is {found.title(chosen)}." if found and chosen else "")
    )


_CARDS = {
    ("A report", "One HTML file with the groups, the live map and the charts. It works offline."): {
        "Report": _File("report.html", report.render, "peeled"),
    },
    ("Tables", "CSV for spreadsheets, with the groups, attributes and weights."): {
        "Groups": _File("groups.csv", files.groups, "found"),
        "Group members": _File("members.csv", files.members, "found"),
        "Vertices": _File("vertices.csv", files.vertices, "opened"),
        "Edges": _File("edges.csv", files.edges, "opened"),
        "Selected vertices": _File("selection.csv", files.selection, "selected"),
        "Rounds": _File("rounds.csv", files.rounds, "peeled"),
        "Densest members": _File("densest.csv", files.densest_members, "peeled"),
    },
    ("Cliques", f"CSV with a row for each clique, up to {files.MOST_CLIQUES:,} of them."): {
        "All cliques": _File("cliques.csv", files.cliques, "opened"),
        "In the chosen group": _File("group-cliques.csv", files.group_cliques, "chosen"),
        "Through the selection": _File("selection-cliques.csv", files.selection_cliques, "selected"),
    },
    ("For Gephi and Cytoscape", "GraphML, with the groups, counts, attributes and weights."): {
        "Whole graph": _File("graph.graphml", files.whole_graph, "opened"),
        "The chosen group": _File("group.graphml", files.group_graph, "chosen"),
        "Densest subgraph": _File("densest.graphml", files.densest_graph, "peeled"),
    },
}
_SCRIPT = "Save the script"
_FILES = {name: file for held in _CARDS.values() for name, file in held.items()}
_FILES[_SCRIPT] = _File("cliques.py", _script_file, "opened")


class Export(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.buttons = {name: Download(name, functools.partial(self._export, name)) for name in _FILES}
        self.about, self.code = text(), text()
        cards = [card(*about, box("kc-row", *(self.buttons[name] for name in held))) for about, held in _CARDS.items()]
        caption = "This script gives the same groups and counts without the explorer. Click it to select it all."
        self.widget = box(
            "kc-stack",
            self.about,
            box("kc-grid", *cards),
            card("Code", caption, self.code, box("kc-row", self.buttons[_SCRIPT])),
        )
        self._subject: object = None

    def _export(self, name: str, deliver: Callable[[str, bytes], None]) -> None:
        start_export(self.state, _FILES[name].ending, _FILES[name].write, deliver)

    def refresh(self) -> None:
        shown = self.state.snapshot()
        self.about.value = paragraph(shown and _about(shown))
        for name, download in self.buttons.items():
            download.disabled = shown is None or not getattr(shown, _FILES[name].needs)
        if shown is not None and (subject := (shown.opened, shown.results)) != self._subject:
            self._subject = subject
            self.code.value = (
                f'<pre class="kc-code">{for_html(script(shown.opened, shown.results, abridged=True))}</pre>'
            )
