"""The kinds of start, and how they are written."""

import hashlib
import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.arguments import integer, listed
from majorca.common.errors import MajorcaError, at, quote, suggest
from majorca.common.lattices import Cells, as_cells, majority_of, ones_in_each
from majorca.common.limits import MAX_CELLS
from majorca.common.shapes import Shape
from majorca.rules.chance import probability

PATTERNS = ("stripes", "columns", "checkerboard", "blocks", "halves")
_FORMS = {
    "unbiased": "",
    "uniform": "",
    "narrowest": "",
    "density": ":P",
    "ones": ":COUNT",
    "margin": ":MARGIN",
    "stripes": "[:MARGIN[:THICKNESS]]",
    "columns": "[:MARGIN[:THICKNESS]]",
    "blocks": "[:MARGIN[:THICKNESS]]",
    "checkerboard": "[:MARGIN]",
    "halves": "[:MARGIN]",
}


@dataclass(frozen=True)
class Start:
    """`amount` is the density, the number of ones or the margin. `name` says all, in one way."""

    name: str
    kind: str
    amount: Fraction = Fraction(1)
    thickness: int = 1
    is_share: bool = False  # of the cells, until `on` knows how many there are
    arrays: Cells | None = field(default=None, compare=False, repr=False)
    first_array: int = field(default=0, compare=False)

    def on(self, shape: Shape) -> "Start":
        """This start for one size, checked. A share becomes the nearest number of cells."""
        cells = shape.cells
        if self.is_share:
            nearest = max(math.floor(self.amount * cells + Fraction(1, 2)), self.kind != "ones")
            return replace(self, amount=Fraction(nearest), is_share=False).on(shape)
        with at(f"start {self.name} on {shape}"):
            if self.kind != "density" and self.amount > cells:
                raise MajorcaError(f"there are only {cells:,} cells")
            if self.kind == "ones" and 2 * self.amount == cells:
                raise MajorcaError("that is a tie, which has no right answer")
            if self.arrays is not None and self.arrays.shape[1:] != shape.axes:
                raise MajorcaError(f"the arrays are {Shape.of_array(self.arrays.shape[1:])}")
        return self

    def part(self, first: int, count: int) -> "Start":
        """All that some trials need, small enough to send to a worker."""
        if self.arrays is None:
            return self
        return replace(self, arrays=self.arrays[first : first + count], first_array=first)

    def targets(self, picks: NDArray[np.uint64], cells: int) -> NDArray[np.int64] | None:
        """Each trial's number of ones, from a random word. None where chance decides it."""
        if self.kind == "ones":
            return np.full(picks.shape, int(self.amount))
        if self.kind == "uniform":
            ones = (picks % np.uint64(cells + cells % 2)).astype(np.int64)
            return ones + (2 * ones >= cells) * (1 - cells % 2)
        if self.kind == "margin" or self.kind in PATTERNS:
            # A margin of the wrong parity goes up by one.
            most = (cells + int(self.amount) + 1) // 2
            return np.where(picks & np.uint64(1), most, cells - most)
        return None

    def pattern(self, shape: Shape) -> Cells:
        x, y, z = ((np.arange(n) // self.thickness % 2).astype(np.uint8) for n in shape)
        if self.kind == "halves":
            x = (2 * np.arange(shape.width) >= shape.width).astype(np.uint8)
        cells = np.zeros(shape[::-1], np.uint8)
        if self.kind != "stripes" or shape.height == 1:
            cells ^= x
        if self.kind in ("stripes", "checkerboard", "blocks"):
            cells ^= y[:, None]
        if self.kind in ("checkerboard", "blocks"):
            cells ^= z[:, None, None]
        return cells.reshape(shape.axes)


def _parse(text: str) -> Start:
    kind, *given = text.lower().split(":")
    if kind not in _FORMS:
        known = ", ".join(name + form for name, form in _FORMS.items())
        raise MajorcaError(
            f"unknown start {quote(kind)}{suggest(kind, _FORMS)}: choose from {known}"
        )
    with at(f"start {quote(text)}"):
        if not _FORMS[kind].startswith(":") <= len(given) <= _FORMS[kind].count(":"):
            raise MajorcaError(f"write {kind}{_FORMS[kind]}")
        if kind == "density":
            if not re.fullmatch(r"-?[0-9]{0,20}\.?[0-9]{1,20}(/[1-9][0-9]{0,20})?", given[0]) or (
                "." in given[0] and "/" in given[0]
            ):
                raise MajorcaError("the density is a number such as 0.45")
            p = probability(Fraction(given[0]), "the density")
            return Start(f"density:{float(p):.15g}", kind, p)
        if kind in ("unbiased", "uniform", "narrowest"):
            return Start(kind, "margin" if kind == "narrowest" else kind)
        what, least = ("the count", 0) if kind == "ones" else ("the margin", 1)
        text = given[0] if given else "1"
        if is_share := text.endswith("%"):
            if not re.fullmatch(r"[0-9]{0,3}\.?[0-9]{1,12}%", text) or Fraction(text[:-1]) > 100:
                raise MajorcaError(f"{what} as a share is from 0% to 100%")
            amount, parts = Fraction(text[:-1]) / 100, [f"{Decimal(text[:-1]).normalize():f}%"]
        else:
            amount = Fraction(integer(what, text, least, MAX_CELLS))
            parts = [str(amount)]
        thickness = 1
        if "THICKNESS" in _FORMS[kind]:
            written = given[1] if len(given) > 1 else 4 if kind == "blocks" else 1
            parts.append(str(thickness := integer("the thickness", written, 1, MAX_CELLS)))
        return Start(":".join([kind, *parts]), kind, amount, thickness, is_share)


def _from_arrays(lattices: Any) -> Start:
    if not hasattr(lattices, "__iter__"):
        raise MajorcaError(
            f"a start is a kind, such as 'unbiased', or arrays, not {quote(lattices)}"
        )
    each = [as_cells(lattice, f"start {k}", cube=True) for k, lattice in enumerate(lattices)]
    if len({cells.shape for cells in each}) != 1:
        raise MajorcaError("give at least one start, and all of one shape")
    arrays = np.ascontiguousarray(np.stack(each)).reshape(-1, *Shape.of_array(each[0].shape).axes)
    if (tied := majority_of(ones_in_each(arrays), arrays[0].size) < 0).any():
        raise MajorcaError(f"start {tied.argmax()} is a tie, which has no right answer")
    return Start(f"arrays:{hashlib.sha256(arrays.data).hexdigest()[:16]}", "arrays", arrays=arrays)


def _is_file(value: Any) -> bool:
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    named = re.split("[:,]", value.lower())[0].strip() in _FORMS
    return not named and (
        value == "-" or os.path.exists(value) or bool(re.search(r"\.\w|/", value))
    )


def parse_starts(value: Any, dimensions: Iterable[int | None] = ()) -> list[Start]:
    """Kinds in a list or comma list, where `density:0.4,0.45` is two, or the user's own lattices.

    If one of the schemes' `dimensions` is 3, a file's frames are the layers of one start.
    """
    if hasattr(
        value, "to_numpy"
    ):  # from pandas, where a table would iterate over its columns' names
        value = value.to_numpy()
        value = value.tolist() if value.dtype == object else value
    if isinstance(value, list | tuple) and len(value) == 1 and _is_file(value[0]):
        value = value[0]
    if _is_file(value):
        from majorca.formats.files import load

        return [_from_arrays(load(value, each=True, dimensions=3 if 3 in dimensions else None))]
    if not isinstance(value, str) and not (
        isinstance(value, list | tuple) and value and all(isinstance(v, str) for v in value)
    ):
        return [_from_arrays(value)]
    starts, kind = [], ""
    for text in listed(value):
        text = f"{kind}:{text}" if kind and re.match(r"[-.0-9]", text) else text
        kind = text.split(":")[0]
        starts.append(_parse(text))
    return list(dict.fromkeys(starts))
