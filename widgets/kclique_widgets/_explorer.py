"""The dashboard: one `State`, and the panels that show it."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import ipywidgets as widgets
import traitlets

import kclique_core as kc

from ._exports.script import script, script_before_loading
from ._model.kinds import offered
from ._model.opening.memory import KERNEL, Session, key_for
from ._model.opening.sources import Source
from ._model.settings import Settings
from ._model.snapshot import Snapshot
from ._model.state import LOAD, State
from ._panels.base import Panel
from ._panels.compare import Compare
from ._panels.controls import Controls
from ._panels.distribution import Distribution
from ._panels.experiments import Experiments
from ._panels.export import Export
from ._panels.groups import GroupsPanel
from ._panels.opening.heading import Loading
from ._panels.peeling import Peeling
from ._panels.selection import SelectionBar
from ._panels.spectrum import Spectrum
from ._panels.steps import Steps
from ._parts.boxes import box, mark
from ._parts.chart import Plotly
from ._parts.page import ROOT_STYLES, Page, send_again
from ._selecting import Selecting

_WITHOUT_CHARTS = ("Groups", "Compare", "Export")


class Explorer(Selecting):
    """A map of the groups of a graph, and its k-cliques. It loads and runs in the background as soon as it is made.

    Parameters
    ----------
    graph
        Anything that `kclique_core.load` takes, or the name of a dataset. The default is a sample.
    k
        The clique size, at least 2.
    client
        A ``dask.distributed.Client`` to count on.
    vertices
        A table with a row for each vertex, or its file, as for `kclique_core.load`.
    grouping
        The kind of groups: ``"natural"``, ``"dense"``, ``"communities"`` or ``"nuclei"``.

    Attributes
    ----------
    groups : Groups or None
        The groups of the current graph, of the kind chosen in the dashboard. It grows as they are found, and can be
        observed.
    result : Peeling or None
        The last peeling of the current graph. It can be observed, like any trait.
    selection : list
        The labels of the selected vertices. It can be set and observed.

    Examples
    --------
    >>> explorer = Explorer("karate", k=3)
    >>> explorer.wait().n_cliques
    45
    """

    groups = traitlets.Any(None, read_only=True)
    result = traitlets.Any(None, read_only=True)

    def __init__(
        self, graph: Any = None, k: int = 4, *, client: Any = None, vertices: Any = None, grouping: str = "dense"
    ) -> None:
        state = State(Settings(k=k, grouping=offered(grouping)), client)
        source = Source.of(graph, vertices=vertices)
        self._map = GroupsPanel(state)
        self._search = SelectionBar(state, lambda: self._on_the_map(self._map.reveal))
        self._loading, self._controls = Loading(state, self._search.search), Controls(state)
        self._makers: dict[str, Callable[[State], Panel]] = {
            "Groups": lambda _: self._map,
            "Compare": Compare,
            "Distribution": Distribution,
            "Peeling": lambda _: Peeling(state, lambda: self._on_the_map(self._map.play)),
            "Spectrum": Spectrum,
            "Experiments": Experiments,
            "Step through": Steps,
            "Export": Export,
        }
        self._drawn_for: dict[int, weakref.ref[Snapshot] | None] = {}
        self._panels: dict[str, Panel] = {}
        self._tabs = widgets.Tab([box("kc-stack") for _ in self._makers], titles=list(self._makers))
        parts = (self._loading.widget, self._controls.widget, box("kc-stack kc-tabs", self._search.widget, self._tabs))
        self._page = Page(self._viewed, key_for(source))
        self._page.memory = {"kernel": KERNEL}
        self._first = Session(source, state.settings)
        super().__init__(state, [self._page, *parts], _dom_classes=ROOT_STYLES)
        self._tabs.observe(lambda _: state.changed(), "selected_index")
        state.watchers.insert(0, self._refresh)
        state.progress_watchers.append(self._controls.refresh_progress)
        state.load(source)

    @property
    def graph(self) -> kc.Graph | None:
        """The current graph; None until the first has loaded."""
        return self._state.graph

    @property
    def k(self) -> int:
        """The clique size. Setting it starts a run."""
        return self._state.settings.k

    @k.setter
    def k(self, k: int) -> None:
        self._state.configure(k=k)

    @property
    def grouping(self) -> str:
        """The kind of groups. Setting it starts a search."""
        return self._state.settings.grouping

    @grouping.setter
    def grouping(self, grouping: str) -> None:
        self._state.configure(grouping=offered(grouping))

    @property
    def estimate(self) -> kc.Estimate | None:
        """The last sampled estimate for the current graph."""
        sampled = self._state.last.sampled
        return None if sampled is None else sampled.result

    @property
    def code(self) -> str:
        """A script that leaves the same `graph`, `groups`, `result` and `estimate`. It embeds an in-memory graph."""
        with self._state.lock:
            if (opened := self._state.opened) is not None:
                return script(opened, self._state.last)
            assert self._state.attempted is not None
            return script_before_loading(self._state.attempted)

    def load(
        self,
        graph: Any,
        *,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
        header: bool | None = None,
        min_weight: float | None = None,
        vertices: Any = None,
        weights: bool | str | None = None,
        two_mode: Hashable | list[Hashable] | None = None,
        delimiter: str | None = None,
        split: str | None = None,
        missing: Sequence[str] | None = None,
        mutual: bool | None = None,
        vertices_on: Hashable | None = None,
    ) -> None:
        """Load another graph and run, in the background.

        The keywords are those of `kclique_core.load`, except that by default any weights are kept.
        """
        layout: dict[str, Any] = {"format": format, "columns": columns, "header": header, "two_mode": two_mode}
        layout |= {
            "delimiter": delimiter,
            "split": split,
            "missing": missing,
            "mutual": mutual,
            "vertices_on": vertices_on,
        }
        self._state.load(Source.of(graph, **layout, min_weight=min_weight, vertices=vertices, weights=weights))

    def run(self) -> None:
        """Run with the current settings, in the background. A run under way is replaced."""
        self._state.run()

    def cancel(self) -> None:
        """Stop whatever is running. The last result stays."""
        self._state.jobs.cancel()

    def wait(self, timeout: float | None = None) -> kc.Peeling | None:
        """Block until `groups` and `result` are there, and return `result`. Interrupting it cancels the run.

        Returns
        -------
        Peeling or None

        Raises
        ------
        Exception
            Whatever made the load or the run fail, or `Cancelled`.
        TimeoutError
            After `timeout` seconds. The run goes on.
        """
        self._state.wait(timeout)
        return self.result

    def __repr__(self) -> str:
        source = self._state.source or self._state.attempted
        return f"Explorer({source.name if source else None!r}, k={self.k})"

    def _refresh(self) -> None:
        state = self._state
        mark(self, "kc-busy", LOAD in state.jobs.running or (state.busy and state.behind))
        for panel in (self._loading, self._controls, self._search, self._open_tab()):
            panel.refresh()
        # Only the tab in view is kept up to date. Another must not show its old results while Python is answering.
        self._drawn_for[self._tabs.selected_index or 0] = weakref.ref(state.shown) if state.shown else None
        for place, holder in enumerate(self._tabs.children):
            drawn = self._drawn_for.get(place)
            mark(holder, "kc-outdated", drawn is not None and drawn() is not state.shown)
        if state.opened is not None:
            recipe = Session(state.opened.recipe, state.settings).plain()
            self._page.memory = {"kernel": KERNEL, "name": state.opened.source.name, "recipe": recipe}
        found, peeled, _ = state.last
        self.set_trait("groups", found and found.groups)
        self.set_trait("result", peeled and peeled.result)

    def _viewed(self, earlier: dict[str, Any] | None) -> None:
        """Bring a new view up to date, and offer what its browser had open before the kernel was restarted."""
        state = self._state
        with state.lock:
            send_again(self)
            session = Session.of(earlier["recipe"]) if earlier else None
            if earlier and session and session.plain() != self._first.plain():
                state.offer(session)
                if earlier.get("resume"):
                    state.resume()

    def _on_the_map(self, action: Callable[[], object]) -> None:
        with self._state.lock:
            self._tabs.selected_index = 0
            action()

    def _open_tab(self) -> Panel:
        """The panel of the tab in view, which is built when first shown."""
        place = self._tabs.selected_index or 0
        name = self._tabs.titles[place]
        if name not in self._panels:
            self._panels[name] = self._makers[name](self._state)
            self._tabs.children[place].children = [self._panels[name].widget]
            if name not in _WITHOUT_CHARTS and not isinstance(self.children[-1], Plotly):
                self.children = (*self.children, Plotly())
        return self._panels[name]
