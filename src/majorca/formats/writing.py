"""This module has `save`. A file is written in the format of its name's ending."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

from majorca.common.errors import MajorcaError, quote
from majorca.common.files import FilePath, write_whole
from majorca.common.lattices import Cells, as_cells, as_stack
from majorca.formats import images, pbm, xlsx
from majorca.formats.arrays import matlab, npy, npz
from majorca.formats.golly import life, rle
from majorca.formats.packing import OPENERS
from majorca.formats.text import brackets, grid
from majorca.formats.text.blocks import HEADING

Writer = Callable[[Cells, IO[bytes]], None]


def _write_layers(cube: Cells, file: IO[bytes], write: Writer) -> None:
    for k, layer in enumerate(cube):
        file.write(f"# layer {k}\n".encode())
        write(layer, file)


def _write_stack(stack: Cells, file: IO[bytes], write: Writer) -> None:
    """Rings go one a line, and other lattices each under a heading."""
    if stack.shape[1] == 1:
        write(stack[:, 0], file)
        return
    for k, cells in enumerate(stack):
        file.write(f"{HEADING} {k}\n".encode())
        write(cells, file)


_WRITERS: dict[str, Writer] = {
    "txt": grid.write,
    "csv": partial(grid.write, separator=b","),
    "tsv": partial(grid.write, separator=b"\t"),
    "rle": rle.write,
    "cells": life.write_cells,
    "lif": life.write_life,
    "life": life.write_life,
    "pbm": pbm.write,
    **{end: partial(images.write, kind=end.upper()) for end in ("png", "gif", "bmp", "tiff")},
    "tif": partial(images.write, kind="TIFF"),
    "npy": npy.write,
    "npz": npz.write,
    "mat": matlab.write,
    "json": partial(brackets.write, brackets=b"[]"),
    **dict.fromkeys(("m", "wl"), partial(brackets.write, brackets=b"{}")),
    "xlsx": xlsx.write,
}
_TEXTS = ("txt", "csv", "tsv")
_ARRAY_WRITERS = {end: _WRITERS[end] for end in ("npy", "npz", "mat")}
_PAGE_WRITERS = _ARRAY_WRITERS | {end: _WRITERS[end] for end in ("json", "tif", "tiff")}
_STACK_WRITERS = _PAGE_WRITERS | {end: partial(_write_stack, write=_WRITERS[end]) for end in _TEXTS}
_CUBE_WRITERS = _PAGE_WRITERS | {end: partial(_write_layers, write=_WRITERS[end]) for end in _TEXTS}


def _write_packed(write: Writer, packing: str, cells: Cells, file: IO[bytes]) -> None:
    with OPENERS[packing](file, "wb") as packed:
        write(cells, packed)


def ending_of(path: FilePath, format: str | None = None) -> tuple[str, list[str]]:
    """Return the format to write, and the packings around it, innermost first."""
    name = (f"a.{format.lstrip('.')}" if format else Path(path).name).lower()
    packings: list[str] = []
    while name.rpartition(".")[2] in OPENERS:
        name, _, packing = name.rpartition(".")
        packings.insert(0, packing)
    return Path(name).suffix.lstrip(".") or "txt", packings


def writer_for(
    path: FilePath, format: str | None = None, each: bool = False, cube: bool = False
) -> Writer:
    """Return the function that writes a lattice or a `cube`, or with `each` a stack of them."""
    what, writers = {
        (False, False): ("", _WRITERS),
        (False, True): ("a cube as ", _CUBE_WRITERS),
        (True, False): ("a stack as ", _STACK_WRITERS),
        (True, True): ("a stack of cubes as ", _ARRAY_WRITERS),
    }[bool(each), cube]
    ending, packings = ending_of(path, format)
    if ending not in writers:
        raise MajorcaError(
            f"{path}: cannot write {what}{quote(ending)}: choose from {', '.join(writers)}"
        )
    write = writers[ending]
    for packing in packings:
        write = partial(_write_packed, write, packing)
    return write


def save(path: FilePath, lattice: Any, *, format: str | None = None, each: bool = False) -> None:
    """Write a lattice to a file. If writing fails, no partial file is left behind.

    Args:
        path: The file, or "-" for standard output. Its ending chooses the format, and a further
            .gz, .bz2 or .xz compresses it.
        lattice: An array of 0s and 1s. An array of three axes is a cube, which can be saved as .npy,
            .npz, .mat, JSON, TIFF or text. Read it back with `load(path, dimensions=3)`.
        format: The format to write, such as "csv", whatever the ending of the path.
        each: If true, the array is a stack of lattices, which can be saved in the same formats as a
            cube. A stack of cubes needs .npy, .npz or .mat. Read it back with
            `load(path, each=True)`.
    """
    cells = as_stack(lattice) if each else as_cells(lattice, cube=True)
    cube = cells.ndim == (4 if each else 3)
    if cube and not each and len(cells) == 1 and ending_of(path, format)[0] not in _ARRAY_WRITERS:
        cells, cube = cells[0], False
    write = writer_for(path, format, each, cube)
    with write_whole(path) as file:
        write(cells, file)
