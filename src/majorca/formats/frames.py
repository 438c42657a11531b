"""Handle files that hold several lattices: frames of a run, pages of an image, or patterns."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from majorca.common.errors import MajorcaError, at, describe_count, whole
from majorca.common.lattices import Cells
from majorca.formats.options import Reading

Frame = Callable[[Reading], Cells]

CHOICE_OF_FRAMES = "--frame K to read one (0 is the first, -1 the last), or --each to read all"
_FLAGS = f"give {CHOICE_OF_FRAMES}"
AS_CUBE = "a 3D scheme reads them as one cube, as does convert --cube (in load, dimensions=3)"


@dataclass
class Frames:
    """This holds the lattices of a file. Each is a function that reads it when it is called."""

    each: Sequence[Frame]
    noun: str = "frame"
    sizes: str | None = None
    """The sizes are given where the frames might also be the parts of one lattice, so that neither
    the first nor the whole is a safe guess.
    """
    stacked: bool = False
    """The file says that it is a stack, even of one."""
    drawn: bool = False
    """The format is one for 2D patterns, so its rows are unlikely to be separate rings."""
    whole: Frame | None = None
    """This function reads all the frames at once."""
    layered: bool = False
    """The format is a usual one for cubes, so it is no guess that the frames may be layers."""
    is_one_cube: bool = False
    """The file says that its frames are the layers of a cube."""

    @property
    def are_cubes(self) -> bool:
        return self.noun == "cube"

    def describe(self) -> str:
        count = describe_count(len(self.each), self.noun)
        return f"{count} of {self.sizes}" if self.sizes else count

    def without_columns(self, reading: Reading) -> Self:
        """Return the frames of a picture, or refuse a choice of its columns."""
        if reading.chooses:
            raise MajorcaError(
                "columns can be chosen in a table or an array, but this is a picture"
            )
        return self

    def only(self, reading: Reading) -> Cells:
        """Return the one lattice that the file stands for."""
        ways = _FLAGS if self.are_cubes else f"{_FLAGS}; {AS_CUBE}"
        if self.sizes and len(self.each) > 1:
            joining = "; if they are one lattice, remove the lines between them"
            raise MajorcaError(
                f"the file holds {self.describe()}: {ways}{'' if self.stacked else joining}"
            )
        if len(self.each) > 1:
            reading.notes.append(
                f"of {self.describe()}, only the first {self.noun} was read: "
                f"{ways if self.layered else _FLAGS}"
            )
        return self.each[0](reading)

    def pick(self, frame: int, reading: Reading) -> Cells:
        count = len(self.each)
        if count == 1 and not (self.stacked or self.drawn):
            rings = self.each[0](reading)
            if len(rings) > 1:
                reading.notes.append(
                    "the file is one grid, so --frame picks a row of it, as a ring"
                )
            rows = Numbered(lambda k, _: rings[k : k + 1].copy(), len(rings))
            return Frames(rows, "ring", stacked=True).pick(frame, reading)
        with at(f"the file holds {self.describe()}"):
            frame = whole("--frame", frame, -count, count - 1) % count
        with at(f"{self.noun} {frame}") if count > 1 else nullcontext():
            return self.each[frame](reading)


@dataclass
class Numbered(Sequence[Frame]):
    """These frames are read by their number, with no object kept for each."""

    read: Callable[[int, Reading], Cells]
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, frame: Any) -> Any:
        return partial(self.read, range(self.length)[frame])
