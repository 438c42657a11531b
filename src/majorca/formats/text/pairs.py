"""Read lists of coordinates, with one pair of numbers in a row for each cell that is 1."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count
from majorca.common.lattices import Cells
from majorca.common.limits import MAX_CELLS
from majorca.common.shapes import Shape
from majorca.formats.options import Reading, from_numbers
from majorca.formats.text.fields import Row, clean, number


def _starts_with_size(points: NDArray[np.float64], place: str, reading: Reading) -> bool:
    """A first pair that bounds all the others is the size if `--size` agrees; else it may be."""
    first, rest = points[0], points[1:]
    if rest.min() < 0 or first.max() > MAX_CELLS:
        return False
    from_one = rest.min() >= 1 and (rest <= first).all()
    as_given = first if reading.coordinates == "xy" else first[::-1]
    if from_one or (rest < first).all():
        width, height = map(int, as_given)
    elif (rest < first[::-1]).all():
        height, width = map(int, as_given)
    else:
        return False
    if reading.size == Shape(width, height):
        reading.notes.append(f"{place} was skipped as the size")
        return True
    ones = describe_count(len(np.unique(rest, axis=0)), "one")
    reading.notes.append(
        f"{place} was read as a cell, but may be the size ({width}x{height}, {ones}): "
        f"if so, give --size {width}x{height}"
    )
    return False


def read(rows: Sequence[Row], reading: Reading, unit: str) -> Cells:
    points = np.zeros((len(rows), 2))
    for point, (line, fields) in zip(points, rows):
        pair = [number(field.strip("()[] ")) for field in fields if clean(field)]
        if len(pair) != 2 or None in pair:
            raise MajorcaError(f"{unit} {line} is not a pair of coordinates")
        point[:] = pair
    if len(points) > 1 and _starts_with_size(points, f"{unit} {rows[0].number}", reading):
        points = points[1:]
    return from_numbers(points, reading)
