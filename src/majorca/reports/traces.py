"""Defines what `trace` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from majorca.common.files import FilePath
from majorca.common.shapes import Shape
from majorca.plans.conditions import DECLARED
from majorca.reports.statistics import Z95
from majorca.schemes.scheme import label


def _student(freedom: int) -> float:
    """Return the 97.5% point of Student's t.

    SciPy is slow to import, so a series serves where it can.
    """
    if freedom < 30:
        from scipy.special import stdtrit

        return float(stdtrit(freedom, 0.975))
    z = Z95
    return z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)


def share_interval(total: int, squares: int, trials: int, cells: int) -> tuple[float, float]:
    """Return a 95% interval for a mean share, from the trials' sum of counts and of their squares.

    It is Wilson's, for as many independent cells as would give the variance that the trials show.
    So it is Student's for narrow spreads, and leans away from 0 and 1 for rare things.
    """
    mean, scatter = total / (trials * cells), trials * squares - total**2
    if not scatter:
        # The trials all agree, yet up to this share of others might not.
        unseen = -math.expm1(math.log(0.025) / trials)
        return mean * (1 - unseen), mean + (1 - mean) * unseen
    independent = total * (trials * cells - total) * (trials - 1) / scatter
    pull = _student(trials - 1) ** 2 / independent
    spread = math.sqrt(pull * mean * (1 - mean) + pull**2 / 4)
    low, high = ((mean + pull / 2 + sign * spread) / (1 + pull) for sign in (-1, 1))
    return max(0.0, low), min(1.0, high)


@dataclass(frozen=True, kw_only=True)
class TracePoint:
    """One expression at one step, over the trials of one scheme, size, T and kind of start.

    Attributes:
        scheme: The scheme's name.
        name: The expression's name.
        step: Counted from the start of the run.
        mean: The mean share of cells at which the expression holds.
        low: The lower end of its 95% interval.
        high: The upper end.
        parameters: The parameters that were set, as text.
        width: The number of columns.
        height: The number of rows, which is 1 for a ring.
        depth: The number of layers, which is 1 except in 3D.
        shape: `width`, `height` and `depth`, as a named tuple.
        steps: The scheme's parameter T.
        start: The kind of start.
        noise: The probability that a cell is flipped after each step.
        verdict: "uniform" or "majority".
        seed: The seed of the starts and the coins.
        trials: The trials that were run.
        total: The cells, of all the trials, at which the expression holds.
        squares: The sum over trials of the square of each one's count.
        holding: The trials in which it holds anywhere.
        phase_ends: The steps at which phases end.
        variant: Where different rules go by one name, a few digits of each one's hash.
        label: `scheme`, with any variant and the parameters that were set.
    """

    scheme: str
    name: str
    step: int
    parameters: Mapping[str, str]
    shape: Shape
    steps: int
    start: str
    noise: float
    verdict: str
    seed: int
    trials: int
    total: int
    squares: int = field(repr=False)
    holding: int
    phase_ends: tuple[int, ...] = field(repr=False)
    variant: str = ""

    @property
    def width(self) -> int:
        return self.shape.width

    @property
    def height(self) -> int:
        return self.shape.height

    @property
    def depth(self) -> int:
        return self.shape.depth

    @property
    def label(self) -> str:
        name = f"{self.scheme}#{self.variant}" if self.variant else self.scheme
        return label(name, self.parameters)

    @property
    def mean(self) -> float:
        """The mean share of cells at which the expression holds."""
        return self.total / (self.trials * self.shape.cells)

    @cached_property
    def _interval(self) -> tuple[float, float]:
        return share_interval(self.total, self.squares, self.trials, self.shape.cells)

    @property
    def low(self) -> float:
        """The lower end of the mean's 95% interval."""
        return self._interval[0]

    @property
    def high(self) -> float:
        return self._interval[1]

    @property
    def present(self) -> float:
        """The share of trials in which the expression holds anywhere."""
        return self.holding / self.trials

    def as_dict(self) -> dict[str, Any]:
        """The row that `--json` prints."""
        keys = ("scheme", "name", "step", "mean", "low", "high", "present")
        settings = ("steps", "start", "seed", "trials", *DECLARED)
        return {
            **{key: getattr(self, key) for key in keys},
            **self.shape._asdict(),
            **{key: getattr(self, key) for key in settings},
            "parameters": dict(self.parameters),
            "variant": self.variant or None,
        }


class Trace(list[TracePoint]):
    """A list of `TracePoint` rows: for each ensemble, each expression at each step."""

    def as_dicts(self) -> list[dict[str, Any]]:
        """The rows that `--json` prints."""
        return [point.as_dict() for point in self]

    def __str__(self) -> str:
        from majorca.views import show

        return show.describe_trace(self)

    def plot(self, path: FilePath | None = None, *, ax: Any = None) -> Any:
        """Draw the means, and return the Matplotlib figure.

        Args:
            path: Also save it here, as .png, .svg or .pdf.
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from majorca.views import show

        return show.plot_trace(self, path, ax)

    def _repr_html_(self) -> str:
        from majorca.views import show

        return show.trace_html(self)
