"""`Groups`, the one result of every way of grouping a graph. Released pickles look for their classes here."""

from .groups import Groups, label_column
from .nucleus import Nucleus

__all__ = ["Groups", "Nucleus", "label_column"]
