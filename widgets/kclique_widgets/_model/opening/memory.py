"""What is open, as plain data that the browser keeps when the kernel is restarted."""

from __future__ import annotations

import dataclasses
import json
import os
import uuid
from pathlib import Path
from typing import Any, NamedTuple

from ..settings import Settings
from .sources import Source

KERNEL = uuid.uuid4().hex


class Session(NamedTuple):
    source: Source
    settings: Settings

    def plain(self) -> dict[str, Any] | None:
        """None if the graph, or an option, lives only in this kernel. A table that does is left out."""
        source = self.source
        if source.kind == "object":
            return None
        recipe = {
            "source": [source.kind, str(source.value), source.options],
            "tables": [[str(table.value), table.options] for table in source.tables if table.kind == "file"],
            "settings": dataclasses.asdict(self.settings),
        }
        try:
            return json.loads(json.dumps(recipe, allow_nan=False))
        except (TypeError, ValueError):
            return None

    @classmethod
    def of(cls, recipe: Any) -> Session | None:
        """None if this is not what `plain` gives, as it may be from another release."""
        try:
            kind, value, options = recipe["source"]
            source = Source.of(Path(value) if kind == "file" else value).changed(**options)
            tables = tuple(Source.of(Path(table), **own) for table, own in recipe["tables"])
            return cls(dataclasses.replace(source, tables=tables), Settings(**recipe["settings"]))
        except (KeyError, TypeError, ValueError):
            return None


def key_for(first: Source) -> str:
    """Tells the explorer of one cell from others, in any kernel of this notebook."""
    return json.dumps([os.environ.get("JPY_SESSION_NAME", ""), first.name])
