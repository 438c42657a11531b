"""Defines what `measure` returns."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, SupportsIndex, overload

from majorca.common.files import FilePath
from majorca.engine import streams
from majorca.plans.conditions import Conditions
from majorca.plans.tasks import Task
from majorca.reports import batches, statistics
from majorca.reports.batches import BatchSums
from majorca.reports.sides import Sides
from majorca.reports.tally import PairTally, Tally
from majorca.rules.expressions import as_number
from majorca.schemes.scheme import Published, label


def tell_apart(named: Sequence[tuple[Hashable, str]]) -> list[str]:
    """Return a variant for each (name, digest).

    It is empty unless that name has several digests.
    """
    digests = Counter(name for name, _ in set(named))
    return [digest[:6] if digests[name] > 1 else "" for name, digest in named]


def _counts(tally: Tally) -> dict[str, Any]:
    ordered = {
        "failures": tuple(tally.failures),
        "consensus": dict(sorted(tally.consensus.items())),
    }
    return vars(tally) | ordered


class Work(NamedTuple):
    """Says what a trial takes if it runs to the end.

    Noise does not count as a rule of the scheme.
    """

    steps: int
    applications: int
    last_steps: int
    last_rules: int
    uses_steps: bool  # whether T sets any length


@dataclass(frozen=True, kw_only=True)
class Measurement(Sides):
    """One row of results: a scheme's score for one size, number of steps and kind of start.

    Attributes:
        scheme: The scheme's name.
        parameters: The parameters that were set, as text.
        width: The number of columns.
        height: The number of rows, which is 1 for a ring.
        depth: The number of layers, which is 1 except in 3D.
        shape: `width`, `height` and `depth`, as a named tuple.
        steps: The number T, which set how long the scheme could run.
        start: The kind of start.
        seed: The seed, or None if the row adds up the trials of several seeds.
        trials: The trials that were run.
        correct: The number of trials that gave the task's right answer.
        wrong: The number of trials that gave the other answer.
        undecided: The number of trials that gave no answer.
        performance: `correct` as a share of `trials`.
        low: The lower end of the 95% interval of `performance`. This is Wilson's interval, widened if
            necessary when `batches` is set.
        high: The upper end of that interval.
        seconds: The row's share of the wall time.
        failures: The numbers of the first trials that were not correct, counted from 0.
        consensus: A dict from a number of steps to the number of trials whose cells agreed for good
            after that many steps of the last phase.
        published: The scheme's published score for this row, or None.
        variant: If different schemes share a name, a few digits of a hash that tell them apart.
        name: `scheme`, with any variant.
        label: `name`, with the parameters that were set.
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
        by: How the trials were grouped: "majority", "margin" or None.
        group: With `by`, the right answer or the margin of this row's trials.
        outcomes: If asked for, a NumPy record array of each trial's `ones`, `verdict` and `steps`.
        stream_version: The version of the method by which starts and coins are drawn from the seed.
    """

    scheme: str
    parameters: Mapping[str, str]
    width: int
    height: int
    depth: int = 1
    steps: int
    start: str
    seed: int | None
    trials: int
    correct: int
    wrong: int
    undecided: int = field(init=False, compare=False)
    performance: float = field(init=False, compare=False)
    low: float = field(init=False, compare=False)
    high: float = field(init=False, compare=False)
    seconds: float = field(compare=False)
    failures: tuple[int, ...]
    consensus: Mapping[int, int] = field(repr=False)
    published: Published | None = None
    variant: str = ""
    noise: float = 0.0
    verdict: str = "uniform"
    task: str = "density"
    boundary: str = "wrap"
    order: str = "synchronous"
    rewire: float = 0.0
    graph: str = "grid"
    batches: int | None = field(init=False, compare=False)
    batch_sums: BatchSums = field(default=BatchSums(), repr=False)
    by: str | None = None
    group: int | None = None
    outcomes: Any = field(default=None, compare=False, repr=False)
    groups: Mapping[int, Tally] = field(default_factory=dict, compare=False, repr=False)
    work: Work | None = field(default=None, compare=False, repr=False)
    stream_version: int = field(default=streams.VERSION, repr=False)

    def __post_init__(self) -> None:
        """Fill in the derived values. They are fields so that pandas and `repr` show them."""
        low, high = batches.rate_interval(self.correct, self.trials, self.batch_sums)
        performance = self.correct / self.trials if self.trials else float("nan")
        undecided = self.trials - self.correct - self.wrong
        vars(self).update(undecided=undecided, performance=performance, low=low, high=high)
        vars(self).update(batches=self.batch_sums.count or None)

    @classmethod
    def of(cls, tally: Tally, **identity: Any) -> "Measurement":
        return cls(**_counts(tally), **identity)

    def of_group(self, key: int) -> "Measurement":
        tally, outcomes = self.groups[key], self.outcomes
        if outcomes is not None:
            cells, task = self.shape.cells, Task(self.task)
            margins, answers = (
                abs(2 * outcomes.ones - cells),
                task.right_answers(outcomes.ones, cells),
            )
            outcomes = outcomes[(answers if self.by == "majority" else margins) == key]
        share: dict[str, Any] = {"seconds": self.seconds * tally.trials / self.trials}
        return replace(self, **_counts(tally) | share, group=key, outcomes=outcomes, published=None)

    @property
    def mean_work(self) -> tuple[float, float] | None:
        """The mean steps and rule applications of a trial, which is counted only until consensus."""
        if not (self.work and self.trials):
            return None
        saved = sum((self.work.last_steps - k) * n for k, n in self.consensus.items()) / self.trials
        return self.work.steps - saved, self.work.applications - saved * self.work.last_rules

    @property
    def name(self) -> str:
        return f"{self.scheme}#{self.variant}" if self.variant else self.scheme

    @property
    def label(self) -> str:
        return label(self.name, self.parameters)

    @property
    def values(self) -> dict[str, Any]:
        """The parameters that were set, as numbers. One that depends on others stays text."""
        return {name: as_number(text) for name, text in self.parameters.items()}

    @property
    def differs(self) -> bool | None:
        """Whether the published score is further off than sampling explains (p < 0.05)."""
        if not (self.published and self.published.trials and self.trials):
            return None
        theirs = round(self.published.score * self.published.trials), self.published.trials
        trials = math.ceil(batches.effective_trials(self.correct, self.trials, self.batch_sums))
        return statistics.unpaired_p_value(round(self.performance * trials), trials, *theirs) < 0.05

    def as_dict(self) -> dict[str, Any]:
        """Return the dict that the command prints for this row with `--json`."""
        keys = "scheme width height steps trials correct wrong undecided performance low high seed"
        row = {key: getattr(self, key) for key in keys.split()}
        ended = sum(self.consensus.values())
        return row | {
            "performance": self.performance if self.trials else None,
            "seconds": round(self.seconds, 4),
            "start": self.start,
            "parameters": dict(self.parameters),
            "consensus_mean": sum(k * n for k, n in self.consensus.items()) / ended
            if ended
            else None,
            "consensus_median": statistics.quantile(self.consensus, 0.5),
            "consensus_p99": statistics.quantile(self.consensus, 0.99),
            "consensus_max": max(self.consensus, default=None),
            "failures": list(self.failures),
            "published": self.published.score if self.published else None,
            "differs": self.differs,
            "stream_version": self.stream_version,
            "variant": self.variant or None,
            **Conditions.of(self).as_dict(),
            "batches": self.batches,
            "group": self.group,
            "depth": self.depth,
            "total_steps": self.work and self.work.steps,
            "rule_applications": self.work and self.work.applications,
            "consensus": sorted(map(list, self.consensus.items())),
        }


@dataclass(frozen=True)
class Comparison:
    """A comparison of two schemes that ran on the same starts.

    Attributes:
        first: The row of the first scheme.
        second: The row that is compared with it.
        trials: The number of starts on which both schemes ran.
        only_first: The number of those starts on which only the first scheme was correct.
        only_second: The number on which only the second scheme was correct.
        difference: The second scheme's performance minus the first's.
        low: The lower end of its 95% interval.
        high: The upper end of that interval.
        p_value: The p-value of a paired test of whether the two schemes perform equally well.
    """

    first: Measurement = field(repr=False)
    second: Measurement = field(repr=False)
    trials: int
    only_first: int
    only_second: int
    groups: Mapping[int, PairTally] = field(default_factory=dict, compare=False, repr=False)
    batch_sums: BatchSums = field(default=BatchSums(), repr=False)

    @property
    def _counts(self) -> tuple[int, int, int, BatchSums]:
        return self.only_second, self.only_first, self.trials, self.batch_sums

    @property
    def difference(self) -> float:
        return (self.only_second - self.only_first) / max(self.trials, 1)

    @property
    def low(self) -> float:
        return batches.paired_interval(*self._counts)[0]

    @property
    def high(self) -> float:
        return batches.paired_interval(*self._counts)[1]

    @property
    def p_value(self) -> float:
        return batches.paired_p_value(*self._counts)

    def as_dict(self) -> dict[str, Any]:
        """Return the dict that `--json` prints as a row's `comparison`."""
        keys = ["trials", "only_first", "only_second", "difference", "low", "high", "p_value"]
        return {"against": self.first.label} | {key: getattr(self, key) for key in keys}


class Measurements(list[Measurement]):
    """A list of `Measurement` rows that prints as a table, as do its slices.

    Attributes:
        comparisons: Each scheme's `Comparison` with the first.
    """

    def __init__(
        self, rows: Iterable[Measurement] = (), comparisons: Iterable[Comparison] = ()
    ) -> None:
        super().__init__(rows)
        self.comparisons = list(comparisons)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Measurement: ...
    @overload
    def __getitem__(self, index: slice) -> "Measurements": ...
    def __getitem__(self, index: SupportsIndex | slice) -> "Measurement | Measurements":
        if not isinstance(index, slice):
            return super().__getitem__(index)
        kept = set(map(id, rows := super().__getitem__(index)))
        return Measurements(rows, (each for each in self.comparisons if id(each.second) in kept))

    def to_pandas(self) -> Any:
        """Return a DataFrame with the columns of `to_csv`, plus a numeric column for each parameter.

        If a parameter is called `task`, `boundary`, `order`, `rewire`, `graph` or `batches`, the usual
        column of that name is renamed, as in `run_order`.
        """
        from majorca.views import show

        return show.measurements_frame(self)

    def to_csv(self, path: FilePath | None = None) -> str:
        """Return the text that the command prints with `--csv`.

        Args:
            path: Also save it here.
        """
        from majorca.views import show

        return show.measurements_csv(self, path)

    def as_dicts(self) -> list[dict[str, Any]]:
        """Return the list of dicts that the command prints with `--json`."""
        paired = {id(each.second): each.as_dict() for each in self.comparisons}
        return [row.as_dict() | {"comparison": paired.get(id(row))} for row in self]

    def __str__(self) -> str:
        from majorca.views import show

        return show.as_text(self)

    def plot(self, path: FilePath | None = None, *, ax: Any = None, show: str = "score") -> Any:
        """Draw the rows, and return the Matplotlib figure.

        Args:
            path: Also save it here, as .png, .svg or .pdf.
            ax: Matplotlib axes to draw on, in place of a new figure.
            show: "score", "error" for the error rate on a log axis, or "consensus" for the share of
                trials in consensus against steps.
        """
        from majorca.views.show import plot_measurements

        return plot_measurements(self, path, ax, show)

    def _repr_html_(self) -> str:
        from majorca.views import show

        return show.measurements_html(self)


def split_by_group(rows: Measurements) -> Measurements:
    """Return a row, and a comparison, for each group of trials."""
    parts = {(id(row), key): row.of_group(key) for row in rows for key in row.groups}
    comparisons = [
        Comparison(parts[id(each.first), key], parts[id(each.second), key], **vars(counts))
        for each in rows.comparisons
        for key, counts in each.groups.items()
        if (id(each.first), key) in parts and (id(each.second), key) in parts
    ]
    return Measurements(parts.values(), comparisons)
