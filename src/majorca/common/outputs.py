"""Checks, before any work, that a command's outputs can be written and will destroy nothing."""

import os
import sys
from collections.abc import Callable, Iterable
from itertools import combinations, product
from typing import NamedTuple

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, blame, check_writable

_SQLITE = b"SQLite format 3\0"


class File(NamedTuple):
    """Names a file and its role, such as "scheme" or "plot". The path is None if none was given.

    An output may replace an input of its own kind, unless `loss` names a part that would go with it.
    """

    kind: str
    path: FilePath | None
    loss: Callable[[FilePath], str | None] | None = None


def _same(read_or_written: FilePath, written: FilePath) -> bool:
    """Return whether two paths are one file, even through links, other spellings or `< file`."""
    try:
        first = os.stat(sys.stdin.fileno() if read_or_written == "-" else read_or_written)
        return os.path.samestat(first, os.stat(written))
    except (OSError, ValueError):
        a, b = (os.path.normcase(os.path.realpath(path)) for path in (read_or_written, written))
        return a == b


def _is_database(path: FilePath) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def check_outputs(outputs: Iterable[File], inputs: Iterable[File] = ()) -> None:
    written = [(kind, path) for kind, path, _ in outputs if path is not None and path != "-"]
    for _, path in written:
        check_writable(path)
    # A device or a pipe has no content to lose.
    written = [(k, path) for k, path in written if os.path.isfile(path) or not os.path.exists(path)]
    for (kind, path), (other_kind, other) in combinations(written, 2):
        if _same(other, path):
            raise MajorcaError(
                f"{path}: the {kind} and the {other_kind} would overwrite each other: "
                "give each its own file"
            )
    for (kind, path), read in product(written, inputs):
        if read.path is None or not _same(read.path, path):
            continue
        if read.kind != kind:
            raise MajorcaError(
                f"{path}: the {kind} would replace the {read.kind} in it: give another file"
            )
        if read.loss and (lost := read.loss(path)):
            raise MajorcaError(f"{path}: writing over it would lose {lost}: give another file")
    for kind, path in written:
        with blame(path):
            if kind != "store" and _is_database(path):
                raise MajorcaError(f"the {kind} would replace a store or other database")
