"""Reads users' files within a limit, decodes their text, and writes files whole."""

import codecs
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from majorca.common.errors import MajorcaError, warn

FilePath = str | os.PathLike[str]

# On Windows, a virus scanner or an indexer holds each new file for a moment.
_REPLACE_PAUSES = (0.01, 0.05, 0.1, 0.3, 0.5, 1, 1, 2)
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
        raise type(error)(f"{name}: {error}") from None
    except OSError as error:
        raise MajorcaError(f"{name}: {error.strerror or error}") from None


def read_bytes(path: FilePath, limit: int) -> bytes:
    """Return the content of a file, or of standard input for `-`."""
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


def read_text(path: FilePath, limit: int) -> str:
    """Return the text of a file, and warn if its encoding had to be guessed."""
    return decode_file(path, read_bytes(path, limit))


def decode_file(path: FilePath, data: bytes) -> str:
    """Return the text in the bytes that were read from a file, with the warning of `read_text`."""

    def warn_of_guess(line: int) -> None:
        warn(
            f"{display_name(path)}: line {line} is not UTF-8, so the file was read as Windows-1252 "
            "(cp1252): if its text looks wrong, save it as UTF-8"
        )

    return decode(data, warn_of_guess)


def decode(data: bytes, guessed: Callable[[int], None] | None = None) -> str:
    """Decode text in any usual encoding, and end every line with a plain newline.

    `guessed` is told the first line that calls for a code page, which no file declares.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and (head := data[:400]).count(0) * 3 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise MajorcaError(f"byte {error.start} is not valid {encoding} text") from None
        if guessed and b"\0" not in data:
            guessed(data.count(b"\n", 0, error.start) + 1)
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
        # The superuser may write anything, but a file marked read-only is still meant to stay.
        if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise MajorcaError("it is read-only")
        if target.is_file() or not target.exists():
            # Only trying tells: on Windows, folders such as Documents merely look read-only.
            try:
                (probe := _draft_of(target.resolve())).touch(exist_ok=False)
            except PermissionError:
                raise MajorcaError("its folder is read-only") from None
            _patiently(probe.unlink)


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")


def _patiently(change: Callable[[], object]) -> None:
    """Rename or remove a file, and try again for a few seconds if another program holds it."""
    for pause in _REPLACE_PAUSES:
        try:
            change()
            return
        except PermissionError:
            time.sleep(pause)
    change()


@contextmanager
def write_whole(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a file that takes its name only when it is complete. `-` is standard output.

    Every error in the block is blamed on the file, so the block should do nothing but write it.
    """
    if path == "-":
        yield sys.stdout.buffer
        return
    check_writable(path)
    with blame(path), drafting(path) as file:
        yield file


@contextmanager
def drafting(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a file as `write_whole` does, but blame no error on it.

    This suits a file that stays open during other work.
    """
    if Path(path).exists() and not Path(path).is_file():  # a device or pipe has no old content
        with _opened(path, "wb") as file:
            yield file
        return
    target = Path(path).resolve()
    draft = _draft_of(target)
    try:
        with _opened(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        _patiently(lambda: os.replace(draft, target))
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _opened(path: FilePath, mode: str) -> Iterator[IO[bytes]]:
    with open(path, mode) as file:
        try:
            yield file
        except BaseException:
            with suppress(OSError):  # on a full disk, closing fails too, and would hide the cause
                file.close()
            raise
