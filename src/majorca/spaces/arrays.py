"""Decides whether what a user gives is a ring, a lattice, a cube or a stack of them.

    axes   one lattice                      a stack, with `each`
    1      a ring
    2      a lattice                        rings
    3      a cube, if the scheme is 3D      lattices
    4                                       cubes

The frames of a file count as a third axis. The functions take the `dimensions` of the scheme that is
to run, or None if no scheme has been named.
"""

import os
import re
from collections.abc import Iterable
from typing import Any

from majorca.common.errors import MajorcaError, warn
from majorca.common.files import FilePath
from majorca.common.lattices import Cells, as_cells
from majorca.common.shapes import Shape


def _expects_cubes(dimensions: int | None) -> bool:
    return dimensions == 3


def dimensions_to_load(dimensions: int | None, several: bool) -> int | None:
    """Return the `dimensions` to give `load`. If `several` lattices are meant, frames are those."""
    if not _expects_cubes(dimensions):
        return 2
    return None if several else 3


def how_to_load_starts(of_schemes: Iterable[int | None]) -> tuple[int | None, dict[str, bool]]:
    """Return the `dimensions` to give `load` for a file of starts, and what to tell its reader.

    The file's frames are one cube if any scheme is 3D, and its rows are rings if all are 1D.
    """
    dimensions = set(of_schemes)
    expectations = {"for_starts": True, "expects_rings": dimensions == {1}}
    return 3 if any(map(_expects_cubes, dimensions)) else None, expectations


def _load(
    argument: str, path: FilePath, each: bool, dimensions: int | None, **expectations: Any
) -> Cells:
    """Read the file that an argument names. The readers are many, so they are imported only now."""
    from majorca.formats import advice, files
    from majorca.formats.options import Reading

    wording = advice.for_argument(argument, path, each, dimensions)
    return files.read(path, Reading(**expectations), wording, each=each, dimensions=dimensions)


def load_starts(path: FilePath, of_schemes: Iterable[int | None]) -> Cells:
    dimensions, expectations = how_to_load_starts(of_schemes)
    return _load("start", path, True, dimensions, **expectations)


def _rows_in(digits: str) -> list[list[int]]:
    lines = filter(str.strip, re.split(r"[/\n]", digits))
    return [[int(cell) for cell in line if cell in "01"] for line in lines]


def as_array(value: Any, dimensions: int | None, each: bool) -> Any:
    """Read a path, or digits such as "010/001/111" with | between layers. Leave other values."""
    if not isinstance(value, str | os.PathLike):
        return value
    text = value.strip() if isinstance(value, str) else ""
    if re.fullmatch(r"[01][01/\s]*\|[01/|\s]+", text):
        return [_rows_in(layer) for layer in text.split("|")]
    if re.fullmatch(r"[01][01/\s]*", text):
        rows = _rows_in(text)
        return rows if each or len(rows) > 1 else rows[0]
    return _load("lattice", value, each, dimensions_to_load(dimensions, several=each))


def one_lattice(value: Any, dimensions: int | None) -> Cells:
    """Return the checked cells of one ring, lattice or cube."""
    return as_cells(value, cube=_expects_cubes(dimensions))


def refuse_unexpected_cube(
    cells: Cells, path: FilePath, scheme: str, dimensions: int | None
) -> None:
    """Refuse one lattice from a file if it is a cube, and the scheme is not for cubes."""
    if Shape.of_array(cells.shape).depth > 1 and not _expects_cubes(dimensions):
        raise MajorcaError(f"{path} holds cubes, but {scheme} is no 3D scheme: try fuks-3d")


def warn_of_misread_stack(
    stack: Cells, scheme: str, dimensions: int | None, as_start: bool
) -> None:
    """Warn if a stack is likely to have been meant as one lattice, with one dimension more."""
    count, shape = len(stack), Shape.of_array(stack.shape[1:])
    are_rows = count > 1 and dimensions == 2 and shape.dimensions == 1
    are_layers = count > 1 and dimensions == 3 and shape.depth == 1
    if are_rows and as_start:
        warn(
            f"the start was read as {count:,} rings of {shape.width:,} cells, but {scheme} is a 2D "
            f"scheme: for one {shape.width}x{count} lattice, give start=[lattice], or a file of frames"
        )
    elif are_rows:
        warn(
            f"{scheme} is a 2D scheme, but each of the {count:,} rows was taken as a ring: "
            f"if they are one {shape.width}x{count} lattice, leave out --each"
        )
    elif are_layers and as_start:
        warn(
            f"the start was read as {count:,} lattices of {shape}, but {scheme} is a 3D scheme: "
            "cubes need the axes [lattice, layer, row, column]"
        )
    elif are_layers:
        warn(
            f"{scheme} is a 3D scheme, but the stack was taken as {count:,} lattices of {shape}: "
            "if they are the layers of one, leave out --each"
        )
