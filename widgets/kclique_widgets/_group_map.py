"""The explorer's list, map and card, for groups that came from anywhere."""

from __future__ import annotations

import os
from pathlib import Path

import kclique_core as kc

from ._exports import report
from ._model.grouping import Found
from ._model.kinds import GIVEN
from ._model.opening.sources import Opened, Source
from ._model.settings import Settings
from ._model.state import State
from ._model.vertices import hide_attributes
from ._panels.groups import GroupsPanel
from ._panels.selection import SelectionBar
from ._parts.boxes import box
from ._parts.page import ROOT_STYLES, Page, send_again
from ._selecting import Selecting


class GroupMap(Selecting):
    """The list, the map and the card of any `Groups`, with a search box.

    Parameters
    ----------
    groups
        From any analysis, from `Groups.take`, or anyone's through `Groups.from_members`.

    Attributes
    ----------
    selection : list
        The labels of the selected vertices. It can be set and observed.

    Examples
    --------
    >>> import kclique_core as kc
    >>> view = GroupMap(kc.communities(kc.datasets.load("karate"), 4))
    >>> view.selection = [0, 33]
    """

    def __init__(self, groups: kc.Groups) -> None:
        if not isinstance(groups, kc.Groups):
            raise TypeError(
                f"GroupMap takes Groups, not {type(groups).__name__}; see Groups.from_members(graph, members)"
            )
        graph = groups.to_graph()
        hide_attributes(graph, "group", "groups")
        state = State(Settings(k=3, grouping=GIVEN))
        self._map = GroupsPanel(state, kinds={})
        self._search = SelectionBar(state, self._map.reveal)
        head = box("kc-row kc-map-head", self._search.widget, self._search.search)
        super().__init__(state, [Page(self._viewed), head, self._map.widget], _dom_classes=ROOT_STYLES)
        state.watchers += [self._search.refresh, self._map.refresh]
        found = Found(graph, state.settings, groups).prepared()
        state.show_given(Opened.of(Source("object", graph, "groups"), graph, {}), found)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML file with the list, the map and the cards, which works offline.

        Returns
        -------
        Path
            The file written.
        """
        shown, target = self._state.snapshot(), report.checked(path)
        assert shown is not None
        return report.write(target, report.render(shown, cancel=None))

    def __repr__(self) -> str:
        return f"GroupMap({self._state.found and self._state.found.groups!r})"

    def _viewed(self, _: object) -> None:
        with self._state.lock:
            send_again(self)
