"""What a search gives."""

from dataclasses import dataclass, field
from typing import Any

from majorca.common.files import FilePath
from majorca.reports.measurements import Measurement
from majorca.schemes.scheme import Scheme


@dataclass(frozen=True, eq=False, kw_only=True)
class Found:
    """`score` is from starts that the search never saw. `history` is its own, rougher, view."""

    scheme: Scheme
    score: Measurement
    generations: int
    candidate_trials: int
    history: list[tuple[int, float]] = field(repr=False)
    tied: list[str]

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        row = {key: value for key, value in self.score.as_dict().items() if key != "consensus"}
        own = {
            key: getattr(self, key)
            for key in ("generations", "candidate_trials", "tied", "history")
        }
        return row | own | {"definition": self.scheme.definition}

    def plot(self, path: FilePath | None = None, *, ax: Any = None) -> Any:
        """A Matplotlib figure of the best score by generation, saved if a path is given."""
        from majorca.views import show

        return show.plot_search(self, path, ax)

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_search(self)
