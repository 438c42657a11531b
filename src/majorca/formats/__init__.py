"""Lattice files. The format is found from the content when reading, and the name when writing."""

import warnings
from typing import Any

from majorca.errors import MajorcaWarning
from majorca.files import FilePath, blame, decode, read_bytes, write_whole
from majorca.formats import npy, text
from majorca.formats.options import Reading
from majorca.lattice import Cells, as_cells

MAX_BYTES = 2**31


def load(path: FilePath) -> Cells:
    """The lattice in a file, as a [row, column] array of 0s and 1s."""
    reading = Reading()
    with blame(path):
        data = read_bytes(path, MAX_BYTES)
        cells = (
            npy.read(data, reading)
            if data.startswith(npy.MAGIC)
            else text.read(decode(data), reading)
        )
    for note in reading.notes:
        warnings.warn(f"{path}: {note}", MajorcaWarning, stacklevel=2)
    return cells


def save(path: FilePath, lattice: Any) -> None:
    """Write a lattice, whole or not at all."""
    cells = as_cells(lattice)
    with write_whole(path) as file:
        (npy.write if str(path).endswith(".npy") else text.write)(cells, file)
