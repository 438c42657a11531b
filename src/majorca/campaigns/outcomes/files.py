"""Writes outcomes as CSV or .npz during a run, in memory that does not grow with the trials."""

import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from majorca.campaigns.outcomes.memory import COLUMNS, Add
from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, blame, check_writable, drafting
from majorca.common.lattices import Cells
from majorca.trials.outcomes import Outcomes

_LINES = 1 << 16  # at a time


def check_name(path: FilePath) -> None:
    if Path(path).suffix.lower() not in (".csv", ".npz"):
        raise MajorcaError(f"{path}: a file of outcomes must end in .csv or .npz")


def _digits(column: NDArray[Any], end: str) -> Cells:
    """Return a column of numbers as ASCII, in a [line, character] array.

    The numbers are -1 or more, and `end` follows each. Short ones are padded with zero bytes, for
    the caller to remove.
    """
    rest = np.abs(column).astype(np.uint64 if column.max() >> 32 > 0 else np.uint32)
    text = np.zeros((len(str(rest.max())) + 2, len(column)), np.uint8)
    text[0, column < 0], text[-1] = ord("-"), ord(end)
    for place in range(len(text) - 2, 0, -1):
        shown = (rest > 0) | (place == len(text) - 2)
        rest, digit = np.divmod(rest, 10)
        text[place] = (digit + ord("0")) * shown
    return text.T


@contextmanager
def _csv(file: IO[bytes]) -> Iterator[Add]:
    """Write the header of a CSV file, and give the function that adds lines to it."""

    def add(row: int, first: int, outcomes: Outcomes) -> None:
        for k in range(0, len(outcomes.ones), _LINES):
            ones, _, verdict, steps = outcomes.cut(slice(k, k + _LINES))
            columns: tuple[Any, ...] = (
                np.full(len(ones), row),
                first + k + np.arange(len(ones)),
                ones,
                verdict,
                steps,
            )
            ends = ",,,,\n"
            text = np.hstack([_digits(c.astype(np.int64), e) for c, e in zip(columns, ends)])
            file.write(text.tobytes().replace(b"\0", b""))

    file.write(b"row,trial,ones,verdict,steps\n")
    yield add


@contextmanager
def _npz(file: IO[bytes], folder: Path) -> Iterator[Add]:
    """Give the function that adds outcomes, and write the .npz file when the block ends.

    An array's length comes before its data, so until then the columns wait in a temporary file.
    """
    parts: list[tuple[int, int, int]] = []  # row, place in the spool, trials
    with tempfile.TemporaryFile(dir=folder) as spool:

        def add(row: int, first: int, outcomes: Outcomes) -> None:
            parts.append((row, spool.tell(), len(outcomes.ones)))
            for name in COLUMNS.names or ():
                spool.write(getattr(outcomes, name).astype(COLUMNS[name]).data)

        yield add
        layout: dict[str, Any] = {
            "row": (np.dtype(np.int16), 0),
        }
        layout.update(COLUMNS.fields or {})
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, (kind, offset, *_) in layout.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    shape = (sum(count for _, _, count in parts),)
                    header = {"descr": kind.str, "fortran_order": False, "shape": shape}
                    np.lib.format.write_array_header_1_0(member, header)
                    for row, place, count in sorted(parts):
                        if name == "row":
                            member.write(np.full(count, row, kind).data)
                        else:
                            spool.seek(place + offset * count)
                            member.write(spool.read(count * kind.itemsize))


class Writer:
    """Writes a file of outcomes.

    The file takes its name at `finish`, and `close` without that leaves no trace.

    Only errors in writing it are blamed on it.
    """

    def __init__(self, path: FilePath) -> None:
        check_writable(path)
        self._path, self._is_sound = path, True
        with blame(path), ExitStack() as stack:
            file = stack.enter_context(drafting(path))
            is_csv = Path(path).suffix.lower() == ".csv"
            self._add = stack.enter_context(
                _csv(file) if is_csv else _npz(file, Path(path).absolute().parent)
            )
            self._open = stack.pop_all()

    def add(self, row: int, first: int, outcomes: Outcomes) -> None:
        try:
            with blame(self._path):
                self._add(row, first, outcomes)
        except MajorcaError:
            self._is_sound = False  # it may end in half a line
            raise

    def finish(self) -> None:
        if self._is_sound:
            with blame(self._path):
                self._open.close()

    def close(self) -> None:
        # A draft is thrown away when its block ends with an error.
        with suppress(_UnfinishedError, OSError), self._open:
            raise _UnfinishedError


class _UnfinishedError(Exception):
    pass
