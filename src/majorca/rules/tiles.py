"""A tile is a fixed pattern, which tells cells where they are.

To a circuit, a tile is a plane that no rule writes. Its name spells the pattern, as `tile('10/01')`,
so it cannot be the name of a user's plane, and a scheme file can hold it as it is.
"""

import math
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote
from majorca.common.shapes import Shape
from majorca.rules.bits import Bit, Node, describe

MAX_SIDE = 64
MAX_TILES = 16
_BEFORE, _AFTER = "tile('", "')"


def tile(pattern: str) -> Bit:
    """A fixed pattern, repeated from the top-left cell. `tile("10/01")` is a checkerboard.

    Args:
        pattern: A string of 0s and 1s, with `/` between rows and `|` between layers.
    """
    if not isinstance(pattern, str):
        raise MajorcaError(f"a tile is text in quotes, such as '10/01', not {describe(pattern)}")
    text = "".join(pattern.split())
    layers = [layer.split("/") for layer in text.split("|")]
    rows = [row for layer in layers for row in layer]
    if not all(re.fullmatch("[01]+", row) and len(row) == len(rows[0]) for row in rows):
        raise MajorcaError(
            f"a tile is equally long rows of 0 and 1, such as '10/01', not {quote(pattern)}"
        )
    if len(set(map(len, layers))) > 1:
        raise MajorcaError(f"the layers of the tile {quote(pattern)} differ in height")
    if max(len(layers), len(layers[0]), len(rows[0])) > MAX_SIDE:
        raise MajorcaError(f"a tile has at most {MAX_SIDE} rows, columns and layers")
    return Bit(Node("plane", _BEFORE + text + _AFTER))


def is_tile(name: str) -> bool:
    return name.startswith(_BEFORE)


def tiles_among(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(filter(is_tile, names))))


def pattern_of(name: str) -> NDArray[np.bool_]:
    """Return the pattern that a tile's name spells, as [layer, row, column]."""
    layers = name.removeprefix(_BEFORE).removesuffix(_AFTER).split("|")
    return np.array([[list(row) for row in layer.split("/")] for layer in layers]) == "1"


def period(names: Iterable[str]) -> Shape:
    """Return the least lattice that all the tiles divide."""
    shapes = [Shape.of_array(pattern_of(name).shape) for name in names]
    return Shape(*(math.lcm(*sides) for sides in zip(Shape(1), *shapes)))


def check_tiles(names: Iterable[str], shape: Shape) -> None:
    for name in names:
        own = period([name])
        for side, length, unit in zip(shape._fields, shape, own):
            if length % unit:
                raise MajorcaError(
                    f"{name[:60]} does not divide a lattice of {shape}: "
                    f"the {side} must be a multiple of {unit}"
                )


def spread_tile(name: str, shape: Shape) -> NDArray[np.bool_]:
    """Return the tile's value at every cell of a lattice."""
    check_tiles([name], shape)
    pattern = pattern_of(name)
    return np.tile(pattern, np.array(shape[::-1]) // pattern.shape).reshape(shape.axes)
