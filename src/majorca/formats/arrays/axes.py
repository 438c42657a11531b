"""Find the lattices in an array of any number of axes, or among several arrays."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, at, quote
from majorca.common.lattices import Cells, check_stack
from majorca.common.limits import check_size
from majorca.common.shapes import Shape
from majorca.formats.frames import Frames, Numbered
from majorca.formats.options import Reading, from_numbers
from majorca.formats.text.fields import number


def check_axes(shape: tuple[int, ...]) -> None:
    """Refuse an array by its shape, before it is made."""
    long = [side for side in shape if side != 1] if len(shape) > 2 else shape
    if not shape or len(long) > 4:
        raise MajorcaError(
            f"the array has shape {shape}, but a lattice has one to three axes, and a stack up to four"
        )
    if len(long) >= 3:
        check_stack(long[0], Shape.of_array(long[1:]))
    else:
        check_size(*Shape.of_array(long or [1]))


def _stack(array: NDArray[Any], reading: Reading, noun: str = "frame") -> Cells:
    ones = array == 1
    good = ones | (array == (-1 if reading.spins else 0))
    if not good.all():
        first = int(good.argmin()) // good[0].size
        with at(f"{noun} {first}"):
            name_the_cell = _cube if array.ndim == 4 else from_numbers
            name_the_cell(array[first], reading)
    return np.asarray(ones).view(np.uint8)


def _cube(array: NDArray[Any], reading: Reading) -> Cells:
    return _stack(array, reading, "layer")


def _cubes(array: NDArray[Any], reading: Reading) -> Frames:
    if reading.coordinates:
        raise MajorcaError(f"the array has shape {array.shape}, so it is no list of coordinates")
    shape = Shape.of_array(array.shape[1:])
    check_stack(len(array), shape)
    return Frames(
        Numbered(lambda k, reading: _cube(array[k], reading), len(array)),
        "cube",
        sizes=str(shape),
        stacked=True,
        whole=partial(_stack, array, noun="cube"),
    )


def frames_of(array: NDArray[Any], reading: Reading) -> Frames:
    """Three axes are [frame, row, column], and four [cube, layer, row, column].

    Those of length 1 are dropped, if they are more than the user expects.
    """
    expected = reading.keeps_axes or (reading.several and array.shape[-1] > 1)
    if array.ndim > 2 and 1 in array.shape and not (expected and array.ndim <= 4):
        hint = "; a 3D scheme or convert --cube keeps them" if array.ndim <= 4 else ""
        reading.notes.append(
            f"of the array's shape {array.shape}, the axes of length 1 were dropped{hint}"
        )
        array = np.atleast_1d(array.squeeze())
    if reading.one is not None:
        array = _with_one(array, reading.one)
    if array.ndim < 3:
        return Frames([partial(from_numbers, array)])
    if array.ndim == 4:
        return _cubes(array, reading)
    if array.shape[2] in (3, 4) and min(array.shape[:2]) > 4 and not reading.keeps_axes:
        reading.notes.append(
            f"the shape {array.shape} was read as [lattice, row, column]: if its last axis holds "
            "colours, save one of them"
        )
    return Frames(
        Numbered(lambda k, reading: from_numbers(array[k], reading), len(array)),
        sizes=str(Shape.of_array(array.shape[1:])),
        stacked=True,
        whole=partial(_stack, array),
        layered=True,
    )


def _with_one(array: NDArray[Any], one: str) -> NDArray[np.bool_]:
    value = number(one)
    if value is None:
        raise MajorcaError(f"--one {quote(one)}: the array holds numbers")
    others = array[array != float(value)]
    if len(others) == array.size:
        raise MajorcaError(f"--one {quote(one)}: the array has no such number")
    if len(others) and others.min() != others.max():
        raise MajorcaError(
            f"{one} is read as 1, so one other number can be 0, but the array holds both "
            f"{others.min()} and {others.max()}"
        )
    return np.asarray(array == float(value))


def _could_be_cells(array: NDArray[Any], reading: Reading) -> bool:
    if reading.coordinates:
        return array.ndim == 2 and array.shape[1] == 2
    if reading.one is not None:
        return bool(((array == array.min()) | (array == array.max())).all())
    return bool(((array == 1) | (array == (-1 if reading.spins else 0))).all())


def _only(array: NDArray[Any], reading: Reading) -> Cells:
    return frames_of(array, reading).only(reading)


def set_aside(
    refused: Mapping[str, MajorcaError], arrays: Mapping[str, NDArray[Any]], reading: Reading
) -> None:
    """Skip the arrays that could not be read, unless the lattice must have been one of them."""
    has_other = any(array.size > 1 for array in arrays.values())
    for name, error in refused.items():
        if not has_other:
            raise MajorcaError(f"{name}: {error}")
        reading.notes.append(f"{name} was skipped: {error}")


def among(arrays: Mapping[str, NDArray[Any]], reading: Reading) -> Frames:
    """Return the largest array that can be cells, such as `grid` beside `rule` and `seed`.

    Lattices of the same shape, such as `start` and `end`, are frames.
    """
    if not arrays:
        raise MajorcaError("it holds no array of numbers")
    names = [name for name, array in arrays.items() if array.size > 1] or list(arrays)
    names = [name for name in names if _could_be_cells(arrays[name], reading)] or names[:1]
    # A rule's table may be longer than a lattice, but has fewer axes.
    best = arrays[max(names, key=lambda name: (arrays[name].squeeze().ndim, arrays[name].size))]
    names = [name for name in names if arrays[name].shape == best.shape]
    if (best if reading.keeps_axes else best.squeeze()).ndim > 2:
        del names[1:]
    listed = ", ".join(map(quote, names[:10]))
    if len(names) < len(arrays):
        verb = "was" if len(names) == 1 else "were"
        reading.notes.append(f"of {len(arrays)} arrays, only {listed} {verb} read")
    elif len(names) > 1:
        reading.notes.append(f"its arrays of cells are {listed}")
    if len(names) == 1:
        return frames_of(best, reading)
    return Frames([partial(_only, arrays[name]) for name in names], "array")
