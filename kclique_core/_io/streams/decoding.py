"""The one place that decodes: any text file becomes UTF-8 with LF line ends, in blocks."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..request import CUT_OFF, Request
from .archives import Source

BLOCK_BYTES = 4 * 2**20
SAMPLE_BYTES = 2**16
COMMENT_MARKS = ("#", "%")
STAND_IN = "\x01"  # for a delimiter of several bytes, such as ::
_FEWEST_ROWS, _MOST_ROWS, _MOST_LINES = 12, 1000, 2**20  # of a sample

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 with its five unassigned bytes filled in, so that different names always stay different.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


class Block(NamedTuple):
    """Whole lines, each with its LF."""

    first_line: int
    n_lines: int
    data: bytes


class Sample(NamedTuple):
    """The first lines of a file."""

    lines: list[str]
    complete: bool


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT_MARKS)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, a pattern of zero bytes or an XML declaration gives away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    start = start[:512]
    for encoding, zeros, others in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if len(zeros) > 1 and zeros.count(0) > len(zeros) / 4 and others.count(0) < len(others) / 10:
            return encoding
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)", start)
    if declared and not re.match(rb"(?i)utf|(us-)?ascii", declared[1]):
        try:
            if "<a>".encode(declared[1].decode()) == b"<a>":
                return declared[1].decode()
        except (LookupError, UnicodeError):
            pass
    return None


def rough_start(source: Source) -> str:
    """The start of the file, decoded without complaint, to tell its format by."""
    start = source.start(SAMPLE_BYTES)
    text = start.decode(marked_encoding(start) or "utf-8", "replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _transcoded(source: Source, request: Request, size: int) -> Iterator[bytes]:
    encoding = marked_encoding(source.start(512))
    if encoding is None:
        yield from source.pieces(request, size)
        return
    request.note(f"Decoded the text as {encoding.upper()}.")
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for piece in source.pieces(request, size):
            yield decoder.decode(piece).encode()
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise request.error(f"the text is not valid {encoding.upper()}", CUT_OFF) from None


def _whole_lines(source: Source, request: Request, size: int, any_length: bool) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    pending = 0
    after_return = False
    for piece in _transcoded(source, request, size):
        if b"\0" in piece:
            raise request.error("the file holds binary data where text should be", "Check that it is a graph")
        if after_return and piece.startswith(b"\n"):
            piece = piece[1:]
        after_return = piece.endswith(b"\r")
        if b"\r" in piece:
            piece = _with_line_feeds(piece)
        end = piece.rfind(b"\n") + 1
        if not any_length:
            request.check("line_length", pending + (piece.find(b"\n") if end else len(piece)))
            if end > request.limits.line_length:
                breaks = np.flatnonzero(np.frombuffer(piece, np.uint8) == ord("\n"))
                request.check("line_length", int(np.diff(breaks).max(initial=1)) - 1)
        if end:
            yield b"".join([*unfinished, memoryview(piece)[:end]])
            unfinished, pending = [], 0
        unfinished.append(piece[end:])
        pending += len(piece) - end
    if last := b"".join(unfinished).rstrip(b"\x1a"):  # DOS ends a file with Ctrl-Z
        if not any_length:
            request.check("line_length", len(last))
        request.lacks_last_newline = True
        yield last + b"\n"


def _with_line_feeds(piece: bytes) -> bytes:
    codes = np.frombuffer(piece, np.uint8)
    if ((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any():
        return piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return piece.translate(None, b"\r") + (b"\n" if piece.endswith(b"\r") else b"")


def own_delimiter(request: Request) -> str | None:
    """The delimiter that was asked for, as it stands in the blocks. The parsers split at a single byte."""
    asked = request.asked.delimiter
    return asked if asked is None or (len(asked) == 1 and asked.isascii()) else STAND_IN


def blocks(source: Source, request: Request, size: int | None = None, *, any_length: bool = False) -> Iterator[Block]:
    """The file in blocks of lines. `any_length` is for documents, which may be one long line."""
    line = 1
    encoding = None  # settled by the first block that is not ASCII
    pattern = None
    if own_delimiter(request) == STAND_IN:
        pattern = re.compile(rb'("[^"\n]*")|' + re.escape((request.asked.delimiter or "").encode(errors="replace")))
    for data in _whole_lines(source, request, size or BLOCK_BYTES, any_length):
        if not data.isascii():
            data, encoding = _as_utf8(data, encoding, line, request)
        if pattern:
            data = pattern.sub(lambda found: found[1] or STAND_IN.encode(), data)
        n_lines = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        yield Block(line, n_lines, data)
        line += n_lines


def _as_utf8(data: bytes, encoding: str | None, line: int, request: Request) -> tuple[bytes, str]:
    if encoding != "cp1252":
        try:
            data.decode()
        except UnicodeDecodeError as error:
            # A code page forms valid UTF-8 only by chance, so a line that is all valid shows a mixture.
            lines = (text for text in data.split(b"\n") if not text.isascii())
            valid = [len(text.decode(errors="ignore").encode()) == len(text) for text in lines]
            if encoding == "utf-8" or 4 * sum(valid) >= len(valid):
                raise request.error(
                    "the file mixes UTF-8 with another encoding, which would split a name in two",
                    "Save all of it as UTF-8",
                    line + data.count(b"\n", 0, error.start),
                ) from None
        else:
            return re.sub(rb"\n(?:\xef\xbb\xbf)+", b"\n", b"\n" + data)[1:], "utf-8"
    request.warn("The text is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0].encode(), "cp1252"


def lines_from(block: Block, line: int) -> Block:
    """The part of a block from `line` on."""
    skipped = min(line - block.first_line, block.n_lines)
    if skipped <= 0:
        return block
    return Block(line, block.n_lines - skipped, block.data.split(b"\n", skipped)[-1])


def blocks_from(line: int, source: Source, request: Request) -> Iterator[Block]:
    for block in blocks(source, request):
        if (rest := lines_from(block, line)).n_lines:
            yield rest


def numbered_lines(source: Source, request: Request) -> Iterator[tuple[int, str]]:
    for block in blocks(source, request, 2**19):
        yield from enumerate(block.data.decode().split("\n")[:-1], block.first_line)


def whole_text(source: Source, request: Request) -> str:
    return "".join(block.data.decode() for block in blocks(source, request, any_length=True))


def text_to_parse(source: Source, request: Request) -> str:
    """`whole_text`, for a parser that is slow enough to report nearly all the progress itself."""
    whole = request.monitor
    request.monitor = whole.part(0, 0.05)
    text = whole_text(source, request)
    request.monitor = whole.part(0.05, 1)
    return text


def sample_lines(source: Source, request: Request) -> Sample:
    """The lines of a small file, or else the leading comments and up to a thousand rows."""
    lines: list[str] = []
    n_rows = size = 0
    quiet = replace(request, monitor=request.monitor.part(0, 0), notes=[], warnings={})
    for block in blocks(source, quiet, SAMPLE_BYTES):
        is_enough = n_rows >= _FEWEST_ROWS or (n_rows >= 2 and size > 64 * SAMPLE_BYTES)
        if is_enough and not quiet.lacks_last_newline:  # such a last line is a block by itself
            return Sample(lines, False)
        size += len(block.data)
        for line in io.BytesIO(block.data):
            if n_rows == _MOST_ROWS or len(lines) == _MOST_LINES:
                return Sample(lines, False)
            lines.append(line[:-1].decode())
            n_rows += lines[-1].lstrip()[:1] not in ("", *COMMENT_MARKS)
    return Sample(lines, True)
