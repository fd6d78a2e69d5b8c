"""Text files, by the rules and limits of src/text/text_file.cpp. A test compares the two."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from ..common import InputError

LONGEST_LINE = 1 << 20
LARGEST_FILE = 16 << 20
_PIECE = 1 << 16
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_MARKS = (b"\xef\xbb\xbf", b"\xff\xfe\0\0", b"\0\0\xfe\xff", b"\xff\xfe", b"\xfe\xff")


class _Unreadable(Exception):
    """The caller adds the file and the line."""


def read_text(path: Path) -> str:
    """With LF after every line. It reads no further than the first fault, whatever the size."""
    parts: list[str] = []
    lines, size, unended = 0, 0, b""

    def refuse(line: int, cause: object) -> InputError:
        return InputError(f"{path}:{line}: {cause}" if line else f"{path}: {cause}")

    try:
        for piece in _with_plain_line_ends(_as_utf8(_pieces(path))):
            if found := _CONTROL.search(piece):
                line = lines + piece.count(b"\n", 0, found.start()) + 1
                raise refuse(line, "this is not a text file: it holds control characters")
            if len(unended) + len(piece.partition(b"\n")[0]) > LONGEST_LINE:
                raise refuse(lines + 1, "the line is longer than 1 MiB")
            whole, end, unended = (unended + piece).rpartition(b"\n")
            parts.append(_decoded((whole + end).replace(b"\x1a\n", b"\n")))  # DOS's end of file
            added = parts[-1].encode()
            if size + len(added) > LARGEST_FILE:
                line = lines + added.count(b"\n", 0, LARGEST_FILE - size) + 1
                raise refuse(line, "an input file or a study may hold 16 MiB")
            lines, size = lines + added.count(b"\n"), size + len(added)
    except _Unreadable as error:
        raise refuse(lines, error) from None
    return "".join(parts)


def _pieces(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            while piece := source.read(_PIECE):
                yield piece
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise _Unreadable("the gzip data is damaged or truncated") from None
    except OSError as error:
        raise _Unreadable(f"cannot read the file: {error.strerror}") from None


def _wide_encoding(start: bytes) -> str | None:
    """By the byte-order mark, or by the zero bytes of a first character that is ASCII."""
    if start.startswith((b"\0", b"\xfe\xff")):
        return "utf-32-be" if start[:2] == b"\0\0" else "utf-16-be"
    if start[1:2] == b"\0" or start.startswith(b"\xff\xfe"):
        return "utf-32-le" if start[2:4] == b"\0\0" else "utf-16-le"
    return None


def _as_utf8(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Windows-1252 passes unchanged, since only a whole line tells it from UTF-8."""
    first = next(pieces, b"")
    encoding = _wide_encoding(first)
    first = first.removeprefix(next((mark for mark in _MARKS if first.startswith(mark)), b""))
    if encoding is None:
        yield first
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    yield decoder.decode(first).encode()
    yield from (decoder.decode(piece).encode() for piece in pieces)
    if decoder.getstate()[0]:
        raise _Unreadable("the file ends inside a character: it is truncated, or not text")


def _with_plain_line_ends(pieces: Iterator[bytes]) -> Iterator[bytes]:
    last = b"\n"
    for piece in filter(None, pieces):
        rest = piece.removeprefix(b"\n") if last == b"\r" else piece
        last = piece[-1:]
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if last not in b"\r\n":
        yield b"\n"


def _decoded(lines: bytes) -> str:
    try:
        return lines.decode()
    except UnicodeDecodeError:
        if lines.count(b"\n") > 1:
            return "".join(map(_decoded, lines.splitlines(keepends=True)))
        return lines.decode("cp1252", errors="replace")
