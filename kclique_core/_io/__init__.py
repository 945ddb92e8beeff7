"""Reading and writing graphs.

A file goes from `source` (archives) through `text` (encodings) and `detect` to one reader of `formats`. Every
reader returns `Edges`, and states its guesses in the `Reading`.
"""

from .formats import FORMATS
from .loader import load
from .previewer import Preview, preview
from .reading import Limits
from .writer import save

__all__ = ["FORMATS", "Limits", "Preview", "load", "preview", "save"]
