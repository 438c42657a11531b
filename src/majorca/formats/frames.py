"""Files that hold several lattices: frames of a run, pages of an image, or patterns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.formats.options import Reading

Frame = Callable[[Reading], Cells]


@dataclass
class Frames:
    """The lattices of a file, each read when it is called.

    `sizes` is given where the frames might also be the parts of one lattice, so that neither
    the first nor the whole is a safe guess.
    """

    each: Sequence[Frame]
    noun: str = "frame"
    sizes: str | None = None

    def describe(self) -> str:
        return f"{len(self.each):,} {self.noun}s" + (f" of {self.sizes}" if self.sizes else "")

    def only(self, reading: Reading) -> Cells:
        """The one lattice that the file stands for."""
        if self.sizes:
            raise MajorcaError(
                f"the file holds {self.describe()}: keep one of them or, if they are one lattice, "
                "remove the lines between them"
            )
        if len(self.each) > 1:
            reading.notes.append(f"of {self.describe()}, only the first {self.noun} was read")
        return self.each[0](reading)
