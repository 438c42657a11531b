"""Refuse a huge text of blank lines and comments, over which the readers would take minutes."""

import re
from collections.abc import Iterator

from majorca.common.errors import MajorcaError
from majorca.common.files import decode

MOST_LINES = 2**21
MOST_BYTES = 2**26
# Frames have a heading each, so a text may be past both limits if it has cells in proportion.
_MOST_SHARE = 0.9

_HEAD = 4096
_RAW_NETPBM = re.compile(rb"P[456][\s#]")
_WORDS = re.compile(rb"[A-NP-WYZa-np-wyz]")  # O and X may be cells


def _is_text(data: bytes) -> bool:
    try:
        decode(data[:_HEAD])
    except MajorcaError:
        return False
    return not _RAW_NETPBM.match(data)


def _runs(text: bytes, newline: bytes) -> Iterator[re.Match[bytes]]:
    """Run of lines that are blank, a spreadsheet's blank rows, or comments."""
    line = rb"[ \t\r,;]*+(?:[#!%/][^\n]*+)?(?:\n|\Z)"
    if newline == b"\r":
        line = rb"[ \t,;]*+(?:[#!%/][^\r]*+)?(?:\r|\Z)"
    lines = rb"(?:%b){1,65536}+" % line
    first = re.match(lines, text)
    if first:
        yield first
    yield from re.compile(newline + lines).finditer(text, first.end() if first else 0)


def check_filler(data: bytes) -> None:
    """Refuse a text as soon as its blank lines and comments are past a limit."""
    if len(data) <= MOST_LINES or not _is_text(data):
        return
    if b"\0" in data[:_HEAD]:  # UTF-16 or UTF-32
        data = data.translate(None, b"\0\xfe\xff")
    data = data.removeprefix(b"\xef\xbb\xbf")
    newline = b"\r" if b"\r" in data[:_HEAD] and b"\n" not in data else b"\n"
    lines = size = size_of_rows = 0
    for run in _runs(data, newline):
        start, end = run.span()
        lines += data.count(newline, start + 1, end)
        size += end - start
        opening = data[start : min(end, start + _HEAD)]
        if b"#" in opening and not _WORDS.search(opening):  # perhaps a picture, such as #..#
            size_of_rows += end - start
        if size <= _MOST_SHARE * end:
            continue
        if lines > MOST_LINES or size - size_of_rows > MOST_BYTES:
            raise MajorcaError(
                "it holds little but blank lines and comments, and more of them than the limit "
                f"of {MOST_LINES:,} lines or {MOST_BYTES:,} bytes"
            )
