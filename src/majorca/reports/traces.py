"""Defines what `trace` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from majorca.common.files import FilePath
from majorca.common.shapes import Shape
from majorca.plans.conditions import DECLARED
from majorca.reports.batches import BatchSums
from majorca.reports.statistics import student
from majorca.schemes.scheme import label


def _without_scatter(mean: float, samples: int) -> tuple[float, float]:
    # The samples all agree, yet up to this share of others might not.
    unseen = -math.expm1(math.log(0.025) / samples)
    return mean * (1 - unseen), mean + (1 - mean) * unseen


def share_interval(total: int, squares: int, trials: int, cells: int) -> tuple[float, float]:
    """Return a 95% interval for a mean share, from the trials' sum of counts and of their squares.

    It is Wilson's, for as many independent cells as would give the variance that the trials show.
    So it is Student's for narrow spreads, and leans away from 0 and 1 for rare things.
    """
    mean, scatter = total / (trials * cells), trials * squares - total**2
    if not scatter:
        return _without_scatter(mean, trials)
    independent = total * (trials * cells - total) * (trials - 1) / scatter
    return _like_wilson(mean, student(trials - 1) ** 2 / independent)


def _like_wilson(mean: float, pull: float) -> tuple[float, float]:
    """`pull` is the square of the 97.5% point, over the number of independent cells."""
    spread = math.sqrt(pull * mean * (1 - mean) + pull**2 / 4)
    low, high = ((mean + pull / 2 + sign * spread) / (1 + pull) for sign in (-1, 1))
    return max(0.0, low), min(1.0, high)


def _share_interval_by_batch(
    total: int, trials: int, cells: int, sums: BatchSums
) -> tuple[float, float]:
    """Return the same kind of interval, from how the batches scatter."""
    mean = total / (trials * cells)
    if sums.count == 1 or not (variance := sums.variance_of_mean(total, trials)):
        return _without_scatter(mean, sums.count)
    independent = mean * (1 - mean) * cells**2 / variance
    return _like_wilson(mean, student(sums.count - 1) ** 2 / independent)


@dataclass(frozen=True, kw_only=True)
class TracePoint:
    """The average of one expression at one step, over all the trials of one experiment.

    Attributes:
        scheme: The scheme's name.
        name: The expression's name.
        step: The step, counted from the start of the run.
        mean: The mean share of cells at which the expression holds.
        low: The lower end of its 95% interval.
        high: The upper end of that interval.
        parameters: The parameters that were set, as text.
        width: The number of columns.
        height: The number of rows, which is 1 for a ring.
        depth: The number of layers, which is 1 except in 3D.
        shape: `width`, `height` and `depth`, as a named tuple.
        steps: The number T, which set how long the scheme could run.
        start: The kind of start.
        noise: The probability that a cell is flipped after each step.
        verdict: How each trial's answer was read: "uniform" or "majority".
        task: What the cells had to work out: "density", "threshold:R", "parity" or "synchronise".
        boundary: What cells saw beyond the edge: "wrap", "0", "1", "0:1" or "copy".
        order: The order in which the cells are updated.
        rewire: The probability that each neighbour of a cell is replaced by a random cell.
        graph: "grid", a family such as "small-world:8:0.1", or the name of your own graph.
        batches: Trials run in batches, and those of a batch share any random order, rewiring or
            graph. If they do, this is the number of batches on which the interval rests. Otherwise it
            is None.
        abs_m: With `moments`, the mean of |m|. Here m = 2x - 1, where x is the share of a trial's
            cells at which the expression holds.
        m2: With `moments`, the mean of m^2.
        m4: With `moments`, the mean of m^4.
        binder: With `moments`, the Binder cumulant 1 - m4 / (3 m2^2). None if m2 is 0.
        seed: The seed of the starts and the coins.
        trials: The trials that were run.
        total: The number of cells at which the expression holds, summed over all the trials.
        squares: The square of that number of cells in each trial, summed over all the trials.
        holding: The number of trials in which the expression holds anywhere.
        phase_ends: The steps at which phases end.
        variant: If different schemes share a name, a few digits of a hash that tell them apart.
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
    task: str = "density"
    boundary: str = "wrap"
    order: str = "synchronous"
    rewire: float = 0.0
    graph: str = "grid"
    abs_m: float | None = None
    m2: float | None = None
    m4: float | None = None
    batch_sums: BatchSums = field(default=BatchSums(), repr=False)

    @property
    def binder(self) -> float | None:
        return 1 - self.m4 / (3 * self.m2**2) if self.m2 and self.m4 else None

    @property
    def batches(self) -> int | None:
        return self.batch_sums.count or None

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
        cells = self.shape.cells
        low, high = share_interval(self.total, self.squares, self.trials, cells)
        if not self.batch_sums:
            return low, high
        by_batch = _share_interval_by_batch(self.total, self.trials, cells, self.batch_sums)
        return min(low, by_batch[0]), max(high, by_batch[1])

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
        """Return the dict that the command prints for this row with `--json`."""
        keys = ("scheme", "name", "step", "mean", "low", "high", "present")
        settings = ("steps", "start", "seed", "trials", *DECLARED, "batches")
        moments = () if self.m2 is None else ("abs_m", "m2", "m4", "binder")
        return {
            **{key: getattr(self, key) for key in (*keys, *moments)},
            **self.shape._asdict(),
            **{key: getattr(self, key) for key in settings},
            "parameters": dict(self.parameters),
            "variant": self.variant or None,
        }


class Trace(list[TracePoint]):
    """A list of `TracePoint` rows, with one for each expression at each step of each experiment."""

    def as_dicts(self) -> list[dict[str, Any]]:
        """Return the list of dicts that the command prints with `--json`."""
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
