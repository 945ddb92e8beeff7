"""Corrects how a file is read, from a preview of its first rows."""

from __future__ import annotations

from typing import Any

import ipywidgets as widgets
import pandas as pd

import kclique_core as kc

from ..._model.opening import wording
from ..._model.opening.remedies import DELIMITERS, SIDES, WEIGHTS
from ..._model.opening.sources import Source
from ..._model.state import State
from ..._parts import markup
from ..._parts.boxes import Field, box, button, show, text
from ..._text import for_html, shortened
from ..base import Panel
from .weights import parse_weight, weight_text

_JOB = "preview"
_GUESS, _NONE = "guess", -1  # a dropdown whose value is None shows nothing
_ROLES = ("source", "target", "weight")


def _column_names(table: pd.DataFrame) -> list[str]:
    return [shortened(name, 30) if isinstance(name, str) else f"column {name + 1}" for name in table.columns]


class Reading(Panel):
    """The form for the file on show, or for the one that was `refused`."""

    def __init__(self, state: State, refused: bool = False) -> None:
        super().__init__(state)
        self._refused = refused
        self._filling = False
        self.format = widgets.Dropdown(options={"Detect": _GUESS, **{name: name for name in kc.FORMATS}})
        self.header = widgets.Dropdown(options={"Detect": _GUESS, "Column names": True, "An edge": False})
        self.columns = [widgets.Dropdown() for _ in _ROLES]
        self.min_weight = widgets.Text(placeholder="keep all", continuous_update=False)
        self.min_weight.observe(lambda _: None if self._filling else self._apply(), "value")
        self.weights = widgets.Dropdown(options={"Keep any": _GUESS, **WEIGHTS})
        self.side = widgets.Dropdown()
        self.delimiter = widgets.Dropdown()
        self.further = widgets.SelectMultiple(rows=3)
        self.split, self.missing = widgets.Text(placeholder="one name a cell"), widgets.Text(placeholder="none")
        self.mutual = widgets.Dropdown(options={"In either direction": False, "Only both ways": True})
        self.rows, self.problem = text(), text()
        self._source: Source | None = None
        self._min_weight: float | None = None
        self._preview: kc.Preview | None = None
        for control in (self.format, self.header, self.delimiter):
            control.observe(lambda _: None if self._filling else state.changed(), "value")
        for control in self.columns:
            control.observe(lambda _: None if self._filling else self._show_rows(), "value")
        self._column_fields = [
            Field(f"{role.capitalize()} column", control) for role, control in zip(_ROLES, self.columns, strict=True)
        ]
        fields = box(
            "kc-fields kc-reading",
            Field("Format", self.format),
            Field("Separator", self.delimiter),
            Field("The first row is", self.header),
            *self._column_fields,
            Field("Split cells at", self.split, "Such as ; between authors."),
            Field("Texts for no id", self.missing, "Such as NA, with commas between."),
            Field("Edges", self.mutual),
            Field("Weights", self.weights),
            Field("Minimum weight", self.min_weight, "Lighter edges are dropped."),
            Field("Side to keep", self.side, "For memberships, such as people at events."),
            Field("Further columns", self.further, "More targets, or more of the side to keep."),
        )
        self.apply = button("Read again", self._apply, button_style="primary")
        self.widget = box("kc-stack", self.rows, fields, self.problem, box("kc-row", self.apply))

    def _layout_options(self) -> dict[str, Any]:
        chosen = {"format": self.format.value, "header": self.header.value, "delimiter": self.delimiter.value}
        return {name: value for name, value in chosen.items() if value != _GUESS}

    def _chosen_columns(self) -> tuple[Any, ...] | None:
        if self._preview is None or self._preview.table is None:
            return None
        chosen = tuple(control.value for control in self.columns if control.value not in (_NONE, None))
        if self.side.value != _NONE and (self.further.value or self.split.value):
            return None  # the names in a row are then linked, so there are no two ends
        further = [place for place in self.further.value if place != self.columns[1].value]
        if len({*chosen, *further}) < len(chosen) + len(further) or _NONE in (
            self.columns[0].value,
            self.columns[1].value,
        ):
            raise ValueError("Choose a source and a target column, and use no column twice.")
        if further:
            return (chosen[0], [chosen[1], *further], *chosen[2:])
        if isinstance(self.side.value, int) and self.side.value not in (_NONE, *chosen[:2]):
            return chosen[0], self.side.value
        # Naming the columns turns the reader's checks off, so its own choice is not passed back to it.
        given = self._source is not None and "columns" in self._source.options
        opened = self.state.opened
        doubted = self._refused or opened is None or wording.doubts(opened)
        if self.side.value != _NONE and chosen == self._preview.columns and not given:
            return None
        return chosen if given or doubted or chosen != self._preview.columns else None

    def _chosen_side(self) -> Any:
        side = None if self.side.value == _NONE else self.side.value
        return (
            list(dict.fromkeys([side, *self.further.value])) if isinstance(side, int) and self.further.value else side
        )

    def _apply(self) -> None:
        with self.state.lock:
            if (recipe := self._recipe()) is None:
                return
            try:
                options = {
                    "columns": self._chosen_columns(),
                    "min_weight": parse_weight(self.min_weight.value),
                    "weights": None if self.weights.value == _GUESS else self.weights.value,
                    "two_mode": self._chosen_side(),
                    "split": self.split.value or None,
                    "missing": [text.strip() for text in self.missing.value.split(",")] if self.missing.value else None,
                    "mutual": self.mutual.value or None,
                }
            except ValueError as error:
                self._complain(str(error))
                return
            self._complain("")
            self.state.load(
                recipe.changed(**dict.fromkeys(("format", "header", "delimiter")) | self._layout_options(), **options)
            )

    def _recipe(self) -> Source | None:
        opened = self.state.opened
        return self._source if self._refused or opened is None else opened.recipe

    def _complain(self, message: str) -> None:
        self.problem.value = markup.paragraph(message, "kc-banner kc-error")
        show(self.problem, bool(message))

    def refresh(self) -> None:
        state = self.state
        source = state.attempted if self._refused else state.source or state.attempted
        if source is None or source.kind != "file":
            return
        self._filling = True
        try:
            is_new = source is not self._source
            if is_new:
                self._start_on(source)
            least = (self._recipe() or source).options.get("min_weight")
            if is_new or least != self._min_weight:  # it also moves under Weights…
                self._min_weight, self.min_weight.value = least, "" if least is None else weight_text(least)
            options = self._layout_options()
            given = {name: source.options.get(name) for name in ("columns", "two_mode", "split", "missing")}

            def look(**_: Any) -> kc.Preview:
                return kc.preview(source.value, rows=5, **given, **options)

            preview = self.state.derived(_JOB, (source, options), "Reading the first rows", look, minor=True)
            if preview is not None and preview is not self._preview:
                self._show(preview)
        finally:
            self._filling = False

    def _start_on(self, source: Source) -> None:
        self._source, self._preview, self.rows.value = source, None, ""
        named = source.options.get("format", _GUESS)
        self.format.value = named if named in kc.FORMATS else _GUESS
        self.header.value = bool(source.options["header"]) if "header" in source.options else _GUESS
        weights = source.options.get("weights", True)
        self.weights.value = weights if weights in WEIGHTS.values() else _GUESS
        mark = source.options.get("delimiter", _GUESS)
        marks = {mark: str(mark), _GUESS: "Detect"} | {mark: text for text, mark in DELIMITERS.items()}
        self.delimiter.options = [(text, mark) for mark, text in marks.items()]
        self.delimiter.value, self.mutual.value = mark, bool(source.options.get("mutual"))
        self.split.value = source.options.get("split", "")
        self.missing.value = ", ".join(source.options.get("missing", ()))
        self._complain("")

    def _show(self, preview: kc.Preview) -> None:
        self._preview = preview
        names = [] if preview.table is None else _column_names(preview.table)
        options = self._source.options if self._source else {}

        def places(columns: Any) -> list[Any]:
            known = [] if preview.table is None else list(preview.table.columns)
            listed = columns if isinstance(columns, list) else [columns]
            return [known.index(column) if isinstance(column, str) and column in known else column for column in listed]

        ends = [places(end) for end in preview.columns or options.get("columns", ())]
        for role, (field, control) in enumerate(zip(self._column_fields, self.columns, strict=True)):
            show(field, preview.table is not None)
            control.options = [("none", _NONE), *((name, position) for position, name in enumerate(names))]
            control.value = ends[role][0] if role < len(ends) and ends[role][0] in range(len(names)) else _NONE
        side, *further = places(options.get("two_mode", _NONE))
        further += ends[1][1:] if len(ends) > 1 else []
        self._offer_sides(names, side)
        self.further.options = [(name, position) for position, name in enumerate(names)]
        self.further.value = [place for place in further if place in range(len(names))]
        # The failure of a load is already on show.
        self._complain(wording.plain(preview.problem or "") if self.state.failed is None else "")
        self._show_rows()

    def _offer_sides(self, names: list[str], kept: Any) -> None:
        sides: dict[Any, str] = {_NONE: "Both: plain edges", **dict(enumerate(names))}
        sides |= {side: text for side, text in SIDES.items() if (side == "lines") == bool(names)}
        self.side.options = [(text, side) for side, text in ({kept: str(kept)} | sides).items()]
        self.side.value = kept

    def _show_rows(self) -> None:
        preview = self._preview
        if preview is None or self._source is None:
            return
        read_as = f", read as {preview.format}" if preview.format else ""
        caption = f"The start of {self._source.name}{read_as}."
        if preview.table is None:
            rows = f'<pre class="kc-code">{for_html(preview.text)}</pre>' if preview.text else ""
        else:
            roles = {control.value: f" → {role}" for role, control in zip(_ROLES, self.columns, strict=True)}
            names = [name + roles.get(place, "") for place, name in enumerate(_column_names(preview.table))]
            cells = preview.table.map(lambda cell: shortened(cell, 40)).to_numpy().tolist()
            rows = f'<div class="kc-preview">{markup.grid(names, cells)}</div>'
        self.rows.value = markup.paragraph(caption) + rows if rows else ""
