"""What exact analysis gives."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from majorca.common.files import FilePath
from majorca.common.lattices import Cells, as_rows
from majorca.common.shapes import Shape
from majorca.reports.runs import Classification, Recording


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactPerformance:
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

    @property
    def shape(self) -> Shape:
        return Shape(self.width, self.height, self.depth)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return vars(self) | {"worst_start": as_rows(self.worst_start)}

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_performance(self)


class Counterexample(Protocol):
    """A witness, which can run itself and so lives with the analysis."""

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
class ExactLimit:
    """`error_vanishes` is None if the phases' lengths and periods are too intricate to decide."""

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

    @property
    def shape(self) -> Shape:
        return Shape(self.width, self.height, self.depth)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        phases = [each._asdict() for each in self.phases]
        return vars(self) | {"phases": phases, "witness": self.witness and self.witness.summary()}

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_limit(self)
