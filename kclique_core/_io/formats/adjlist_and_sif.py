"""Files whose lines hold a vertex and then its neighbours: networkx's adjacency lists, and SIF."""

from __future__ import annotations

import numpy as np

from ..building.collector import EdgeCollector
from ..request import Edges, Reading, shown
from ..streams.archives import Source
from ..streams.decoding import blocks, is_comment, sample_lines
from ..tables.fields import Dialect, flags, split_block


def sif_delimiter(lines: list[str]) -> str | None:
    """Tabs if there are any, so that names may hold spaces."""
    return "\t" if any("\t" in line.strip() and not is_comment(line) for line in lines) else None


def read_sif(source: Source, reading: Reading) -> Edges:
    return _read_lists(source, Dialect(sif_delimiter(sample_lines(source, reading).lines)), 2, reading)


def read_adjacency_list(source: Source, reading: Reading) -> Edges:
    return _read_lists(source, Dialect(), 1, reading)


def _read_lists(source: Source, dialect: Dialect, first_neighbour: int, reading: Reading) -> Edges:
    import pyarrow.compute as pc

    reading.refuse_weights()
    collector = EdgeCollector(reading)
    for block in blocks(source, reading):
        rows = split_block(block, dialect)
        row, place = rows.places()
        filled = flags(pc.not_equal(rows.cells, ""))
        is_neighbour = filled & (place >= first_neighbour)
        alone = np.bincount(row[is_neighbour], minlength=len(rows.lines)) == 0
        unfinished = ~filled[rows.starts] | (alone & (np.bincount(row[filled], minlength=len(alone)) > 1))
        if unfinished.any():
            at = int(unfinished.argmax())
            raise reading.error(
                f"the row {shown(' '.join(rows.row(at)))} lacks a source or a target",
                "Write a source, a relation and one or more targets",
                int(rows.lines[at]),
            )
        # A vertex alone on its line enters as a loop that is not kept.
        cells = np.flatnonzero(is_neighbour | ((place == 0) & alone[row]))
        collector.add(rows.cells.take(rows.starts[row[cells]]), rows.cells.take(cells), keep=is_neighbour[cells])
    return collector.finish()
