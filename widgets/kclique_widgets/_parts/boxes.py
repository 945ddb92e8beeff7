"""Stock ipywidgets, dressed in the classes of explorer.css."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import ipywidgets as widgets

from .markup import heading, paragraph


def box(style: str, *children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children, _dom_classes=style.split())


def text(markup: str = "") -> widgets.HTML:
    return widgets.HTML(markup, _dom_classes=["kc-text"])


def card(title: str, caption: str, *children: widgets.Widget) -> widgets.Box:
    return box("kc-card kc-stack", text(heading(title, caption)), *children)


def button(label: str, action: Callable[[], object], **options: Any) -> widgets.Button:
    made = widgets.Button(description=label, **options)
    made.on_click(lambda _: action())
    return made


def show(widget: widgets.DOMWidget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def mark(widget: widgets.DOMWidget, style: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(style)


def inside(children: Iterable[widgets.Widget]) -> Iterator[widgets.Widget]:
    """These widgets and all that they are made of, each after its parts."""
    for child in children:
        yield from inside(getattr(child, "children", ()))
        parts = (getattr(child, "layout", None), getattr(child, "style", None), child)
        yield from (part for part in parts if isinstance(part, widgets.Widget))


def close_all(children: Iterable[widgets.Widget]) -> None:
    for widget in inside(children):
        widget.close()


class Field(widgets.Box):
    """A control with its name above it and a line of explanation below."""

    def __init__(self, name: str, control: widgets.ValueWidget, hint: str = "") -> None:
        control.description, control.tooltip = name, hint or None
        self.control = control
        self._hint = text(paragraph(hint))
        super().__init__([control, self._hint], _dom_classes=["kc-field"])

    def explain(self, hint: str) -> None:
        self._hint.value, self.control.tooltip = paragraph(hint), hint
