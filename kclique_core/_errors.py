"""The exceptions that the library raises on purpose."""

from collections.abc import Hashable


class GraphFormatError(ValueError):
    """The input is not a readable graph. The message names the file, the line, the cause and the remedy."""


class VertexTableError(GraphFormatError):
    """The input describes vertices and lists no edges. It belongs in ``vertices=``."""


class TwoModeError(GraphFormatError):
    """The input links two different sets, such as papers and authors. `choices` are the values for ``two_mode=``."""

    choices: tuple[Hashable, ...] = ()


class LimitError(RuntimeError):
    """The input or the work is larger than a documented limit."""


class OutOfMemory(LimitError, MemoryError):
    """An allocation failed that no estimate had foreseen."""


class Cancelled(Exception):
    """The ``cancel`` event was set before the call finished."""
