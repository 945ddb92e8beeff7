"""A file that can be read from its start any number of times, through any archives around it."""

from __future__ import annotations

import bz2
import contextlib
import errno
import gzip
import io
import lzma
import os
import re
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..._errors import GraphFormatError
from ..request import CUT_OFF, Request, listed

_PIECE = 2**20
_DAMAGE = (
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    struct.error,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ARCHIVE_SUFFIX = re.compile(r"\.(gz|gzip|bz2|xz|zip|tar|tgz|tbz2?|txz)$", re.IGNORECASE)
_METADATA = re.compile(
    r"""(^|/)(\.[^./]|__macosx/)
    | (^|/)(read_?me|licen[cs]e|copying|citation|changelog|thumbs\.db|desktop\.ini)[^/]*$
    | (^|/)(meta|metadata|ent|rel|info|description)\.[^/]*$
    | \.(md|rst|html?|pdf|docx?|png|jpe?g|svg|bib|log|py|r|m|ya?ml|clu|vec|nam)$
    | \.(node_\w+|link_\w+|graph_\w+|nodes|labels|types)$""",
    re.IGNORECASE | re.VERBOSE,
)
_NODE_TABLE = re.compile(r"(^|[/_.-])(nodes?|nodelist|vertices|features|target)\.(csv|tsv|txt|json)$", re.I)


@dataclass(frozen=True)
class Source:
    """The content of one file. Only the stream opened last may be read."""

    name: str
    open: Callable[[], IO[bytes]]
    fraction: Callable[[], float]  # of the outermost file, read so far
    path: Path | None = None  # where the very same bytes lie on disk
    packed: bool = False

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def start(self, size: int) -> bytes:
        return self.open().read(size)

    def pieces(self, request: Request, size: int = _PIECE) -> Iterator[bytes]:
        stream = self.open()
        while piece := stream.read(size):
            yield piece
            request.monitor.update(self.fraction())

    def seekable(self, request: Request) -> IO[bytes]:
        """The content with random access, held in memory if it had to be unpacked."""
        if not self.packed:
            return self.open()
        content = io.BytesIO()
        content.writelines(self.pieces(request))
        content.seek(0)
        return content


@contextlib.contextmanager
def archive_errors(request: Request) -> Iterator[None]:
    """Turn the many exceptions of a damaged archive into one."""
    try:
        yield
    except GraphFormatError:
        raise
    except (*_DAMAGE, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise request.error(f"the archive is incomplete or damaged ({error})", CUT_OFF) from None


class _Unpacking(io.RawIOBase):
    """A decompressing stream that counts its bytes against the limit."""

    def __init__(self, stream: IO[bytes], request: Request) -> None:
        self._stream, self._request, self._size = stream, request, 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            return b"".join(iter(lambda: self.read(_PIECE), b""))
        self._request.monitor.check()
        with archive_errors(self._request):
            piece = self._stream.read(size)
        self._size += len(piece)
        self._request.check("unpacked_bytes", self._size)
        return piece


def in_memory(content: io.BytesIO) -> Source:
    """A text table that was made from another format."""

    def rewound() -> io.BytesIO:
        content.seek(0)
        return content

    size = max(content.getbuffer().nbytes, 1)
    return Source("sheet.csv", rewound, lambda: content.tell() / size)


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))


@contextlib.contextmanager
def open_source(given: Any, request: Request) -> Iterator[Source]:
    """Open a path or take an open file, and go down to the one graph in it. Sets `request.name`."""
    with contextlib.ExitStack() as stack:
        path = None
        if isinstance(given, str | os.PathLike):
            if isinstance(given, str) and re.match(r"(https?|ftp)://", given):
                raise FileNotFoundError(errno.ENOENT, "Not a local file; download it first", given)
            path = Path(os.fsdecode(given)).expanduser()
            given = stack.enter_context(open(path, "rb"))
        name = getattr(given, "name", None)
        request.name = Path(name).name if isinstance(name, str | Path) and name else "the open file"
        stream = given
        if not _is_plain_bytes(given):
            stream, path = stack.enter_context(tempfile.SpooledTemporaryFile(64 * _PIECE)), None
            _copy(given, stream, request)
        size = request.packed_bytes = stream.seek(0, os.SEEK_END)

        def rewound() -> IO[bytes]:
            stream.seek(0)
            return stream

        yield _unwrapped(Source(request.name, rewound, lambda: stream.tell() / max(size, 1), path), request)


def _is_plain_bytes(stream: Any) -> bool:
    plain = isinstance(stream, io.BytesIO | io.BufferedReader | io.BufferedRandom | io.FileIO)
    try:
        return plain and stream.seekable() and stream.tell() == 0
    except AttributeError:  # a member of a streamed tar archive
        return False


def _copy(given: Any, copy: IO[bytes], request: Request) -> None:
    """Copy a pipe, a text file or the rest of a file. Text becomes UTF-8, marked as such."""
    try:
        while piece := given.read(_PIECE):
            request.monitor.check()
            if isinstance(piece, str):
                piece = (piece if copy.tell() else "\ufeff" + piece).encode("utf-8", "backslashreplace")
            copy.write(piece)
    except UnicodeError as error:
        raise request.error(f"the text cannot be decoded ({error})", 'Open the file in mode "rb"') from None
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise request.error(f"the stream is incomplete or damaged ({error})", CUT_OFF) from None


def _unwrapped(source: Source, request: Request) -> Source:
    for depth in range(request.limits.nesting + 2):
        request.check("nesting", depth)
        start = source.start(512)
        inner: Source | None = None
        with archive_errors(request):
            if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                inner = _zip_member(source, request)
            elif start[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in start[:257]:
                inner = _tar_member(source, request)
            for magic, decompress in _COMPRESSIONS.items():
                if re.match(magic, start):
                    inner = _decompressed(source, decompress, request)
        if inner is None:
            break
        source = inner
    if source.packed and _may_be_a_bomb(source, request):
        _drain(source, request)  # so that it meets the limit before anything is parsed and kept
    return source


def _may_be_a_bomb(source: Source, request: Request) -> bool:
    """Whether the start unpacks to many times more than edge lists do."""
    size = 2 * _PIECE
    return len(source.start(size)) == size and source.fraction() * request.packed_bytes < size / 12


def _drain(source: Source, request: Request) -> None:
    stream = source.open()
    while stream.read(_PIECE):
        request.monitor.check()


def _inside(outer: Source, name: str, opener: Callable[[], Any], request: Request) -> Source:
    def guarded() -> Any:
        with archive_errors(request):
            return _Unpacking(opener(), request)

    return replace(outer, name=name, open=guarded, path=None, packed=True)


def _decompressed(outer: Source, decompress: Callable[[Any], Any], request: Request) -> Source:
    return _inside(outer, _ARCHIVE_SUFFIX.sub("", outer.name), lambda: decompress(outer.open()), request)


def _zip_member(outer: Source, request: Request) -> Source | None:
    """The graph in a zip archive, or None where the archive is itself a workbook or an .npz file."""
    archive = zipfile.ZipFile(outer.seekable(request))
    members = {member.filename: member for member in archive.infolist() if not member.filename.endswith("/")}
    if any(member.flag_bits & 1 for member in members.values()):
        raise request.error("the archive is encrypted", "Unpack it with its password first")
    if "content.xml" in members and "mimetype" in members:
        raise request.error("this is an OpenDocument file", "Save it as .xlsx or CSV")
    if "[Content_Types].xml" in members or (members and all(name.endswith(".npy") for name in members)):
        request.check("unpacked_bytes", sum(member.file_size for member in archive.infolist()))
        return None
    starts = {name: archive.open(members[name]).read(2048) for name in members if not _METADATA.search(name)}
    name = _graph_member(list(members), starts, request)
    request.check("unpacked_bytes", members[name].file_size)
    return _inside(outer, name, lambda: archive.open(members[name]), request)


def _tar_member(outer: Source, request: Request) -> Source:
    def files() -> Iterator[tuple[str, Any]]:
        archive = tarfile.open(fileobj=outer.open(), mode="r|", bufsize=2**16)  # noqa: SIM115
        for member in archive:
            if member.isfile():
                request.check("unpacked_bytes", member.size)
                yield member.name, archive.extractfile(member)

    names, starts = [], {}
    for name, content in files():
        if name in starts:
            raise request.error(f"the archive holds {name!r} twice", "Unpack it and load the file itself")
        names.append(name)
        if not _METADATA.search(name):
            starts[name] = content.read(2048)
    if outer.packed:  # a compressed stream proves its checksum only at its very end
        _drain(outer, request)
    chosen = _graph_member(names, starts, request)
    return _inside(outer, chosen, lambda: next(file for name, file in files() if name == chosen), request)


def _graph_member(names: list[str], starts: dict[str, bytes], request: Request) -> str:
    """The one member that holds a graph, given the first bytes of those that are not plainly metadata."""
    candidates = list(starts)
    # SuiteSparse puts name/name.mtx beside name/name_coord.mtx and name/name_nodename.txt.
    matrices = tuple(name[:-4] + "_" for name in candidates if re.search(r"([^/]+)/\1\.mtx$", name))
    for is_aside in (
        lambda name: name.startswith(matrices),
        lambda name: not starts[name] or _is_prose(name, starts[name]),
        _NODE_TABLE.search,
    ):
        candidates = [name for name in candidates if not is_aside(name)] or candidates
    if not candidates:
        content = f", only {listed(names)}" if names else ""
        raise request.error(f"the archive holds no graph{content}", "Check that it is the right download")
    if len(candidates) > 1:
        raise request.error(
            f"the archive holds several graphs: {listed(candidates, 30)}", "Unpack it and load one of them"
        )
    chosen = candidates[0]
    skipped = [name for name in names if name != chosen]
    request.note(f"Took {chosen!r} from the archive" + (f" and skipped {listed(skipped)}." if skipped else "."))
    return chosen


def _is_prose(name: str, start: bytes) -> bool:
    if PurePosixPath(name).suffix.lower() not in ("", ".txt"):
        return False
    lines = [line for line in start.splitlines() if line.strip() and line.lstrip()[:1] not in b"#%"]
    sentences = [line for line in lines if len(re.findall(rb"(?<= )[a-z]+[ .]", line)) >= 2]
    return 2 * len(sentences) >= len(lines) > 0 and not any(b"\t" in line for line in sentences)
