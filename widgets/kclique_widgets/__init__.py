"""Figures, the explorer dashboard and reports for `kclique_core`."""

from . import experiments, figures
from ._explorer import Explorer
from ._exports.report import write_report

__all__ = ["Explorer", "experiments", "figures", "write_report"]
