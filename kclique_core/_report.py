"""What loading did to the input."""

from __future__ import annotations

from dataclasses import dataclass


def _amount(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """How a graph was read and what was dropped. It prints as a few sentences.

    Attributes
    ----------
    source, format
        The name of the file or the kind of object, and the format it was read as.
    self_loops, repeated_edges, light_edges
        The rows dropped: loops, repeats in either direction, and rows below ``min_weight``.
    isolated_vertices
        The vertices kept although they have no edge.
    unmatched_vertices, unmatched_rows
        After a table of vertices was joined: the vertices without a row, and the rows without a vertex.
    notes
        Every guess that the reader made, and every warning, as sentences.
    warnings
        Those of the notes that were warnings.
    """

    source: str = ""
    format: str = ""
    self_loops: int = 0
    repeated_edges: int = 0
    light_edges: int = 0
    isolated_vertices: int = 0
    unmatched_vertices: int = 0
    unmatched_rows: int = 0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        sentences = []
        if self.source:
            sentences.append(f"Read {self.source} as {self.format}." if self.format else f"Read {self.source}.")
        sentences += self.notes
        if self.unmatched_vertices or self.unmatched_rows:
            sentences.append(
                f"The table of vertices lacks {_amount(self.unmatched_vertices, 'vertex', 'vertices')} of the graph, "
                f"and has {_amount(self.unmatched_rows, 'row', 'rows')} for no vertex."
            )
        if self.light_edges:
            sentences.append(f"Dropped {_amount(self.light_edges, 'row', 'rows')} below min_weight.")
        sentences.append(
            f"Dropped {_amount(self.self_loops, 'self-loop', 'self-loops')}, "
            f"merged {_amount(self.repeated_edges, 'repeated or reversed edge', 'repeated or reversed edges')}"
            f" and kept {_amount(self.isolated_vertices, 'isolated vertex', 'isolated vertices')}."
        )
        return " ".join(sentences)

    __repr__ = __str__
