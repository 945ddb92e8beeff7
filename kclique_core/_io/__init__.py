"""Reading and writing graphs.

A file goes through `streams` (archives and encodings) and `detect` to one reader of the `registry`. Every
reader returns `Edges`, and states its guesses in the `Request`.
"""

from .loader import load
from .previewer import Preview, preview
from .registry import FORMATS
from .request import Limits
from .writing.save import save

__all__ = ["FORMATS", "Limits", "Preview", "load", "preview", "save"]
