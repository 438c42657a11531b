"""The kinds of start, and how they are written."""

import hashlib
import math
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.arguments import integer, listed
from majorca.common.errors import MajorcaError, at, quote, warn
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


def _unknown(text: str) -> MajorcaError:
    """The error for a mistyped kind, with what was probably meant, in a form that can be typed."""
    if is_file(text):
        return MajorcaError(f"{text}: a file of starts cannot be given beside other starts")
    word, amount = re.split(r"(?![a-z])[\s:=(_/-]*", text.lower().rstrip(")"), maxsplit=1)
    kinds = ["density"] if word in ("", "p", "rho") else get_close_matches(word[:80], _FORMS, n=1)
    hint = ""
    for kind in kinds:
        hint = f" (did you mean {kind}{_FORMS[kind].partition('[')[0]}?)" if word else ""
        with suppress(MajorcaError):
            _parse(meant := f"{kind}:{amount}" if amount else kind)
            hint = f" (did you mean {meant}?)"
    known = ", ".join(name + form for name, form in _FORMS.items())
    return MajorcaError(
        f"unknown start {quote(text)}{hint}: choose from {known}, or name a file that exists"
    )


def _parse(text: str) -> Start:
    kind, *given = text.lower().split(":")
    if kind not in _FORMS:
        raise _unknown(text)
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
    if arrays[0].size == 1:
        warn("every start is a single cell, which is its own majority, so the score means nothing")
    return Start(f"arrays:{hashlib.sha256(arrays.data).hexdigest()[:16]}", "arrays", arrays=arrays)


def is_file(value: Any) -> bool:
    """Whether a start is a file's name. A slip such as density=0.4 or ones/40 is none."""
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    if re.split("[:,]", value.lower())[0].strip() in _FORMS:
        return False
    looks_like_path = re.search(r"\.[^\W\d_]\w*$|[/\\][^\d]|^[.~]*[/\\]", value)
    return value == "-" or os.path.exists(value) or bool(looks_like_path)


def _load(path: Any, of_schemes: set[int | None]) -> Cells:
    from majorca.formats import advice, files
    from majorca.formats.options import Reading

    dimensions = 3 if 3 in of_schemes else None
    reading = Reading(for_starts=True, expects_rings=of_schemes == {1})
    wording = advice.for_argument("start", path, True, dimensions)
    return files.read(path, reading, wording, each=True, dimensions=dimensions)


def parse_starts(value: Any, dimensions: Iterable[int | None] = ()) -> list[Start]:
    """Kinds in a list or comma list, where `density:0.4,0.45` is two, or the user's own lattices.

    If one of the schemes' `dimensions` is 3, a file's frames are the layers of one start.
    """
    if hasattr(
        value, "to_numpy"
    ):  # from pandas, where a table would iterate over its columns' names
        value = value.to_numpy()
        value = value.tolist() if value.dtype == object else value
    if isinstance(value, list | tuple) and len(value) == 1 and is_file(value[0]):
        value = value[0]
    if is_file(value):
        return [_from_arrays(_load(value, set(dimensions)))]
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
