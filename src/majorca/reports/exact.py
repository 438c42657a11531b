"""Defines what exact analysis returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from majorca.common.files import FilePath
from majorca.common.lattices import Cells, as_rows
from majorca.reports.runs import Classification, Recording
from majorca.reports.sides import Sides


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactPerformance(Sides):
    """The chance of each ending, computed without sampling.

    Attributes:
        scheme: The scheme's name.
        width: The number of columns.
        height: The number of rows, which is 1 for a ring.
        depth: The number of layers, which is 1 except in 3D.
        shape: `width`, `height` and `depth`, as a named tuple.
        steps: The number T, which set how long the scheme could run.
        start: The kind of start, or "given" for one lattice.
        performance: The chance that a trial ends correct.
        wrong: The chance that it ends in the opposite uniform state.
        undecided: The chance that it does not end uniform.
        worst_performance: The chance of a correct ending from the hardest start.
        worst_start: A start with that chance.
        task: What the cells had to work out: "density", "threshold:R", "parity" or "synchronise".
        boundary: What cells saw beyond the edge: "wrap", "0", "1", "0:1" or "copy".
        order: The order in which the cells are updated.
        graph: "grid", a family such as "small-world:8:0.1", or the name of your own graph.
    """

    scheme: str
    width: int
    height: int
    depth: int = 1
    steps: int
    start: str
    performance: float
    wrong: float
    undecided: float
    worst_performance: float
    worst_start: Cells = field(repr=False)
    task: str = "density"
    boundary: str = "wrap"
    order: str = "synchronous"
    graph: str = "grid"

    def as_dict(self) -> dict[str, Any]:
        """Return the data that the command prints with `--json`."""
        return vars(self) | {"worst_start": as_rows(self.worst_start)}

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_performance(self)


class Counterexample(Protocol):
    """Describes `Witness`, which can run itself and so is defined with the analysis."""

    def check(self) -> Classification: ...
    def watch(self, *, frames: int = 80) -> Recording: ...
    def summary(self) -> dict[str, Any]: ...
    def save(self, path: FilePath) -> None: ...


class PhaseClasses(NamedTuple):
    """States are counted up to translation, on lattices of up to 64 bits."""

    phase: int
    states: int
    closed_classes: int
    largest_class: int
    periods: list[int]


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactLimit(Sides):
    """Whether a scheme's chance of failure tends to zero as it is given more steps.

    Attributes:
        scheme: The scheme's name.
        width: The number of columns.
        height: The number of rows, which is 1 for a ring.
        depth: The number of layers, which is 1 except in 3D.
        shape: `width`, `height` and `depth`, as a named tuple.
        start: The kind of start, or "given" for one lattice.
        error_vanishes: Whether the error tends to zero. None if the phases' lengths and periods are
            too intricate to decide.
        starts: The number of starts that were examined. Shifted copies of a start count as one.
        failing_starts: The number of those starts from which the error was shown not to tend to zero.
        phases: A summary of each phase's Markov chain, with `phase`, `states`, `closed_classes`,
            `largest_class` and `periods`.
        witness: A `Witness` of a failure, or None.
    """

    scheme: str
    width: int
    height: int
    depth: int = 1
    start: str
    error_vanishes: bool | None
    starts: int
    failing_starts: int
    phases: list[PhaseClasses]
    witness: Counterexample | None = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        """Return the data that the command prints with `--json`."""
        phases = [each._asdict() for each in self.phases]
        return vars(self) | {"phases": phases, "witness": self.witness and self.witness.summary()}

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_limit(self)
