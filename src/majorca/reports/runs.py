"""Defines the results of a run on one lattice."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import NDArray

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath
from majorca.common.lattices import Cells
from majorca.plans.conditions import OF_ONE_RUN
from majorca.plans.tasks import Task
from majorca.reports.sides import Sides

if TYPE_CHECKING:
    from majorca.spaces.graphs.graph import Graph


@dataclass(frozen=True, eq=False)
class State:
    """A lattice during a run.

    Attributes:
        step: The steps taken, in all phases.
        phase: The phase of the last step, counted from 1.
        planes: Each plane's array, by name.
        lattice: The plane `s`.
    """

    step: int
    phase: int
    planes: Mapping[str, Cells] = field(repr=False)

    @property
    def lattice(self) -> Cells:
        return self.planes["s"]

    def _repr_png_(self) -> bytes:
        from majorca.views import show

        return show.lattice_png(self.lattice)


@dataclass(frozen=True, eq=False, kw_only=True)
class Classification(Sides):
    """The result for one lattice.

    Attributes:
        scheme: The scheme's name.
        width: The number of columns.
        height: The number of rows, which is 1 for a ring.
        depth: The number of layers, which is 1 except in 3D.
        shape: `width`, `height` and `depth`, as a named tuple.
        ones: The number of ones in the start.
        majority: The start's commoner value, or None for a tie.
        answer: The task's right answer, or None for a tie. For "synchronise" it is always 1.
        verdict: The value on which the cells agreed at the end, or None if they did not agree. For
            "synchronise", it is 1 if the last step flipped a uniform lattice to the opposite value.
        correct: Whether the verdict is the right answer. None for a tie.
        task: What the cells had to work out: "density", "threshold:R", "parity" or "synchronise".
        boundary: What cells saw beyond the edge: "wrap", "0", "1", "0:1" or "copy".
        order: The order in which the cells are updated.
        rewire: The probability that each neighbour of a cell is replaced by a random cell.
        graph: "grid", a family such as "small-world:8:0.1", or the name of your own graph.
        seed: The seed of the coins, or None for a witness.
        steps: The number T, which set how long the scheme could run.
        steps_taken: The number of steps that were run, in all phases. A run stops early if it reaches
            a consensus that cannot change.
        final: The last state.
    """

    scheme: str
    width: int
    height: int
    depth: int = 1
    ones: int
    majority: int | None
    verdict: int | None
    seed: int | None
    steps: int
    steps_taken: int
    final: Cells = field(repr=False)
    task: str = "density"
    boundary: str = "wrap"
    order: str = "synchronous"
    rewire: float = 0.0
    graph: str = "grid"

    @property
    def answer(self) -> int | None:
        if self.task == "density":
            return self.majority
        answer = int(Task(self.task).right_answers(self.ones, self.shape.cells))
        return None if answer < 0 else answer

    @property
    def correct(self) -> bool | None:
        """None for a tie, which has no right answer."""
        return None if self.answer is None else self.verdict == self.answer

    def as_dict(self) -> dict[str, Any]:
        """Return the data that the command prints with `--json`."""
        keys = "scheme width height ones majority verdict correct seed steps steps_taken depth"
        return {key: getattr(self, key) for key in (*keys.split(), "answer", *OF_ONE_RUN)}

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_classification(self)

    def _repr_html_(self) -> str:
        from majorca.views import show

        return show.classification_html(self)


class Sample(NamedTuple):
    """`kinds` is each cell's value, plus 2 where it is part of a 00 or 11 pair along its row.

    Bit k of `planes` is the cell's value in the recording's extra plane k. On a graph, the pairs are
    the edges whose ends are equal, and `kinds` is just the values.
    """

    step: int
    phase: int
    ones: int
    pairs_00: int
    pairs_11: int
    kinds: Cells | None
    planes: NDArray[Any] | None = None


class Span(NamedTuple):
    """Gives the steps of a phase that took at least one."""

    number: int
    name: str
    first: int
    last: int


class Display(NamedTuple):
    """Holds what the pictures of a recording need, besides its samples.

    Attributes:
        colours: "plain", "pairs" or "planes".
        description: The scheme's own.
        legend: The scheme's words for some colours, such as {"token on 0": "a minus token"}.
        links: How many pairs of neighbours there are: along the rows of a grid, or as edges.
        plane_counts: [sample, extra plane, value of s]: the cells in which the plane is set.
        drawn_graph: The graph, if it is small enough to be drawn as nodes and edges.
        cubes: The frames again, with every layer, if the cube is small or its steps were chosen.
        has_chosen_steps: Whether the frames are the steps that the user asked for.
    """

    colours: str = "plain"
    description: str = ""
    legend: Mapping[str, str] = {}
    links: int = 0
    plane_counts: Any = None
    drawn_graph: Graph | None = None
    cubes: Sequence[Sample] = ()
    has_chosen_steps: bool = False


@dataclass(frozen=True, eq=False)
class Recording:
    """A record of one run, with counts and pictures at some of its steps.

    Attributes:
        title: The heading of its pictures.
        result: The run's `Classification`.
        phases: The phases that took at least one step. Each has a `number`, a `name`, and its `first`
            and `last` step.
        samples: Counts at some steps: `step`, `phase`, `ones`, `pairs_00` and `pairs_11`.
        frames: The samples that have a picture. The picture is the array `kinds`, which holds each
            cell's value, plus 2 if the cell is part of a 00 or 11 pair along its row.
        planes: The names of the scheme's extra planes.
        layers: In 3D, the layers that the pictures show. A picture's axes are then [layer, row,
            column].
        stride: The pictures of a large lattice are thinned out: they keep one row and one column in
            every `stride`.
    """

    title: str
    result: Classification
    phases: list[Span] = field(repr=False)
    samples: list[Sample] = field(repr=False)
    planes: tuple[str, ...] = ()
    layers: tuple[int, ...] = ()
    stride: int = 1
    program: Mapping[str, Any] | None = field(default=None, repr=False)
    """The scheme as plain data, which the player runs live."""
    display: Display = field(default=Display(), repr=False)

    @property
    def frames(self) -> list[Sample]:
        return [each for each in self.samples if each.kinds is not None]

    def save(
        self, path: FilePath, *, fps: float = 10, bare: bool = False, pixels: int | None = None
    ) -> None:
        """Write the recording to a file.

        Args:
            path: A player (.html), an animation (.gif) or a sheet of snapshots (.png, .svg, .pdf).
            fps: Frames a second.
            bare: Write only the cells, as a black and white .png that `load` reads back. A ring or a
                graph gives its space-time diagram. A lattice gives an image of each step that
                `watch(at=...)` chose, or else of its first and last. If there are several, their
                names end in the step, as in "run-0.png".
            pixels: The side of a cell in a bare image. By default the image is up to 800 pixels
                across.
        """
        from majorca.views import show

        if bare:
            show.save_bare_images(self, path, pixels)
        elif pixels is not None:
            raise MajorcaError("pixels gives the size of a cell in a bare image: add bare=True")
        else:
            show.save_recording(self, path, _checked(fps))

    def play(self, *, fps: float = 10) -> None:
        """Play in the terminal.

        Args:
            fps: Frames a second.
        """
        from majorca.views import show

        show.play(self, _checked(fps))

    def _repr_html_(self) -> str:
        from majorca.views import show

        return show.recording_html(self)


def _checked(fps: float) -> float:
    if not 0.1 <= fps <= 1000:
        raise MajorcaError(f"frames a second must be from 0.1 to 1000, not {fps}")
    return fps
