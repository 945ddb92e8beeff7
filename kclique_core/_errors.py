"""The exceptions that the library raises on purpose."""


class GraphFormatError(ValueError):
    """The input is not a readable graph. The message names the file, the line, the cause and the remedy."""


class LimitError(RuntimeError):
    """The input or the work is larger than a documented limit."""


class Cancelled(Exception):
    """The ``cancel`` event was set before the call finished."""
