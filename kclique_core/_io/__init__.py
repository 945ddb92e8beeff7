"""Reading and writing graphs."""

from .load import load
from .reading import Limits

__all__ = ["Limits", "load"]
