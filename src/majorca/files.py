"""Reading users' files within a limit, decoding their text, and writing files whole."""

import codecs
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from majorca.errors import MajorcaError

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def display_name(path: FilePath) -> str:
    return "standard input" if path == "-" else os.fspath(path)


@contextmanager
def blame(path: FilePath) -> Iterator[None]:
    """Put the file's name in front of errors."""
    name = display_name(path)
    try:
        yield
    except MajorcaError as error:
        raise MajorcaError(f"{name}: {error}") from None
    except OSError as error:
        raise MajorcaError(f"{name}: {error.strerror or error}") from None


def read_bytes(path: FilePath, limit: int) -> bytes:
    """The content of a file, or of standard input for `-`."""
    too_large = MajorcaError(f"the file is larger than the limit of {limit:,} bytes")
    with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
        size = os.fstat(file.fileno()).st_size
        if size > limit:
            raise too_large
        # Pipes and devices have no size, so go on in pieces.
        pieces = [file.read(size)]
        while piece := file.read(1 << 22):
            pieces.append(piece)
            if (size := size + len(piece)) > limit:
                raise too_large
    return b"".join(pieces)


def decode(data: bytes) -> str:
    """Text in any usual encoding, with every line ending in a plain newline."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and (head := data[:400]).count(0) * 3 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise MajorcaError(f"byte {error.start} is not valid {encoding} text") from None
        # Everything with a meaning is ASCII, so the exact code page matters only to comments.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise MajorcaError("this is binary data of an unknown kind, not text")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def check_writable(path: FilePath) -> None:
    """Fail before long work, not after it."""
    with blame(path):
        target = Path(path)
        if target.is_dir():
            raise MajorcaError("this is a folder, not a file")
        if not target.parent.is_dir():
            raise MajorcaError("its folder does not exist")
        place = target if target.exists() else target.parent
        # The superuser may write anything, but a file marked read-only is still meant to stay.
        if not os.access(place, os.W_OK) or not place.stat().st_mode & 0o222:
            raise MajorcaError(f"{'it' if place is target else 'its folder'} is read-only")


@contextmanager
def write_whole(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a file that takes its name only when it is complete. `-` is standard output."""
    if path == "-":
        yield sys.stdout.buffer
        return
    check_writable(path)
    with blame(path):
        if Path(path).exists() and not Path(path).is_file():  # a device or pipe has no old content
            with open(path, "wb") as file:
                yield file
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
