"""Defines what a search returns."""

from dataclasses import dataclass, field
from typing import Any

from majorca.common.files import FilePath
from majorca.reports.measurements import Measurement
from majorca.schemes.scheme import Scheme


@dataclass(frozen=True, eq=False, kw_only=True)
class Found:
    """The winner of a search.

    Attributes:
        scheme: The winner, as a `Scheme`.
        score: Its `Measurement` on starts that the search never saw.
        generations: The generations that were run.
        candidate_trials: The trials that the search ran, over all candidates.
        history: Pairs of a generation and a rough score for its leading candidate.
        tied: If the search tried every sequence of rules, the ones that share the best score.
            Otherwise it is empty.
    """

    scheme: Scheme
    score: Measurement
    generations: int
    candidate_trials: int
    history: list[tuple[int, float]] = field(repr=False)
    tied: list[str]

    def as_dict(self) -> dict[str, Any]:
        """Return the data that the command prints with `--json`."""
        row = {key: value for key, value in self.score.as_dict().items() if key != "consensus"}
        own = {
            key: getattr(self, key)
            for key in ("generations", "candidate_trials", "tied", "history")
        }
        return row | own | {"definition": self.scheme.definition}

    def plot(self, path: FilePath | None = None, *, ax: Any = None) -> Any:
        """Draw the leader's score in each generation, and return the Matplotlib figure.

        Args:
            path: Also save it here, as .png, .svg or .pdf.
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from majorca.views import show

        return show.plot_search(self, path, ax)

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_search(self)
