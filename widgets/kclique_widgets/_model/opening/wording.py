"""The library's reports and errors, for someone who has a mouse and no keyword to pass."""

from __future__ import annotations

import re

import kclique_core as kc

from ..._text import amount, n_vertices
from ..jobs import Job
from . import remedies
from .sources import Opened

_COLUMNS = r"columns=(?:\([^)]*\))?"
_REMEDIES = {
    r'(?:pass )?vertices_on=(?:"[^"]*"|\w+)': "choose its column of ids under Vertex table…",
    r"pass it as vertices= beside the edges": "attach it to a graph as its vertex table",
    r'pass two_mode=(?:"[^"]*"|\w+)(?: or two_mode=(?:"[^"]*"|\w+))*': "choose the side to keep",
    r"pass header=True": "set the first row to “Column names”",
    r"(?:pass )?header=False": "set it to “An edge”",
    r'pass format="(\w+)"': r"choose the format “\1”",
    r'format="(\w+)"': r"the format “\1”",
    rf"pass {_COLUMNS} to choose": "choose the columns",
    rf"pass {_COLUMNS}": "choose the columns",
    rf"{_COLUMNS} confirms": "choosing the columns confirms",
    rf"with {_COLUMNS}": "under Columns",
    r'pass weights="count"': "set the weights to “Number of rows”",
    r"load the graph with the minimum weight 0 to drop those edges, or give use_weights=False": (
        "drop those edges under Weights…, or ignore the weights under More…"
    ),
    r"(?:pass )?weights=True": "keeping the weights",
    r"\bmin_weight\b": "the minimum weight",
    r"theirs is NaN": "any minimum weight drops them",
    r"two_mode was given": "a side to keep was chosen",
    r", or name the column of ids with with_attributes\([^)]*\)": "",
    r"raise it with limits=.*?=\.\.\.(?: or --limits \w+=\.\.\.)?\)?(?: or --limits \w+=\.\.\.)?": (
        "load it in a cell with higher limits, and open that variable"
    ),
}
_KEYWORD = re.compile(
    r"\b(?:columns|header|format|vertices|weights|two_mode|delimiter|split|missing|mutual|vertices_on|limits|on|threads|method)="
)


_PASSING = re.compile(rf"([Pp]ass )?({remedies.PROPOSAL.pattern})")


def _in_words(found: re.Match[str]) -> str:
    """What `_REMEDIES` has no words for."""
    options = remedies.options_in(found[2])
    is_known = len(options) == 1 and any(
        re.fullmatch(pattern, f"pass {found[2]}") or re.fullmatch(pattern, found[2]) for pattern in _REMEDIES
    )
    if not options or is_known:
        return found[0]
    return {"Pass ": "Choose ", "pass ": "choose ", None: ""}[found[1]] + remedies.in_words(options)


def plain(message: str) -> str:
    """The message with each keyword replaced by the control that does its job. Other advice in code is left out."""
    message = _PASSING.sub(_in_words, message)
    for pattern, words in _REMEDIES.items():

        def replace(match: re.Match[str], words: str = words) -> str:
            text = match.expand(words)
            return text[:1].upper() + text[1:] if match[0][0].isupper() else text

        message = re.sub(pattern, replace, message, flags=re.IGNORECASE)
    # The dashboard numbers a table's columns from 1, as a spreadsheet does.
    message = re.sub(r"(?<=\b[Cc]olumn )(?<!\d, column )\d+", lambda found: str(int(found[0]) + 1), message)
    first, *others = re.split(r"(?<=\.) (?=[A-Z])", message)
    return " ".join([first, *(sentence for sentence in others if not _KEYWORD.search(sentence))])


def failure(job: Job) -> str:
    error = job.error
    if isinstance(error, MemoryError):
        cause = "there is not enough memory. Try a smaller graph or k, or sampling."
    elif isinstance(error, OSError) and error.strerror:
        cause = f"{error.strerror.lower()}."
    elif isinstance(error, ValueError | TypeError | OSError | kc.LimitError):
        cause = plain(str(error))
    else:
        cause = f"{type(error).__name__}: {error}"
    return f"{job.title} failed: {cause}"


def _is_doubt(note: str, report: kc.Report) -> bool:
    return note in report.warnings or _KEYWORD.search(note) is not None


def doubts(opened: Opened) -> list[str]:
    """The reader's warnings and offers, and what could not be carried over from an earlier reading."""
    tables = [f"The vertex table {table.name} is left out of this reading: {why}" for table, why in opened.left_out]
    report = opened.whole.report
    return [plain(note) for note in (*(note for note in report.notes if _is_doubt(note, report)), *tables)]


def how_read(opened: Opened) -> str:
    """The rest of the graph's report, without what did not happen."""
    report = opened.whole.report
    sentences = [f"Read as {report.format}."] if report.format and opened.source.kind == "file" else []
    sentences += [plain(note) for note in report.notes if not _is_doubt(note, report)]
    if report.unmatched_vertices:
        sentences.append(f"The vertex table lacks {n_vertices(report.unmatched_vertices)}.")
    if report.unmatched_rows:
        sentences.append(f"No vertex matches {amount(report.unmatched_rows, 'row')} of the vertex table.")
    if report.self_loops:
        sentences.append(f"Dropped {amount(report.self_loops, 'link')} from a vertex to itself.")
    if report.repeated_edges:
        sentences.append(f"Merged {amount(report.repeated_edges, 'repeated edge')}.")
    if light := report.light_edges + opened.whole.m - opened.graph.m:
        sentences.append(f"Left out {amount(light, 'edge')} below the minimum weight.")
    if isolated := opened.graph.report.isolated_vertices:
        sentences.append(f"{amount(isolated, 'vertex has', 'vertices have')} no edge.")
    return " ".join(sentences)


def seems_a_vertex_table(graph: kc.Graph) -> bool:
    """Two columns of numbers pass as edges, so the reader can only voice its doubt."""
    return any("a table of vertices, not of edges" in note for note in graph.report.notes)
