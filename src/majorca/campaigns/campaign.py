"""One call of `measure`: its rows are laid out as series, and their tallies are read back as results."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from majorca.campaigns.outcomes.memory import Add, Kept
from majorca.campaigns.rows import Row, variant_names
from majorca.campaigns.stopping import Stop
from majorca.campaigns.tallying import Pair, TallySeries
from majorca.engine.layout import batch_size
from majorca.engine.streams import choose_seed
from majorca.reports.measurements import Comparison, Measurement, Measurements
from majorca.reports.stored import Records, StoredPair, StoredRow, grouped
from majorca.reports.tally import PairTally
from majorca.trials.outcomes import Outcomes

if TYPE_CHECKING:
    from majorca.stores.database import Store


class _Place(NamedTuple):
    """Where a row is counted. Rows whose plans are equal have the same place."""

    series: TallySeries
    plan_number: int


class Campaign:
    """Each row has a place in a series, and perhaps a baseline: the row that it is compared with.

    `on_outcomes`, if there is one, is given the outcomes of every trial of every row.
    """

    def __init__(
        self,
        rows: list[Row],
        seed: int | None,
        goal: int,
        stop: Stop,
        by: str | None,
        on_outcomes: Add | None,
    ) -> None:
        self.rows, self.goal = rows, goal
        self._seed, self._stop, self._by, self._on_outcomes = seed, stop, by, on_outcomes
        self._variants = variant_names(rows)
        self._lay_out([seed] * len(rows))

    def _lay_out(self, seeds: list[int | None]) -> None:
        """Put the rows that have the same starts into one series, given each one's seed if known."""
        # New rows take the seed of a stored one, so that they share its starts.
        usual_seed = choose_seed(next((seed for seed in seeds if seed is not None), None))
        by_starts: dict[object, TallySeries] = {}
        self._places: dict[Row, _Place] = {}
        for row, known_seed in zip(self.rows, seeds):
            seed = usual_seed if known_seed is None else known_seed
            tie, batch = row.plan.task.tie(row.plan.cells), batch_size(row.plan.space)
            starts = row.plan.shape, row.start, tie, batch, seed
            if starts not in by_starts:
                by_starts[starts] = TallySeries(row.start, seed, self.goal, self._stop, self._by)
            series = by_starts[starts]
            self._places[row] = _Place(series, series.include(row.plan))
        self.series = list(by_starts.values())
        self._choose_baselines()
        if self._on_outcomes:
            self._pass_on_outcomes(self._on_outcomes)

    def _choose_baselines(self) -> None:
        """Compare each row with the first one that differs from it in nothing but its scheme."""
        self._baselines: dict[Row, Row] = {}
        first_rows: dict[object, Row] = {}
        for row, (series, _) in self._places.items():
            first = first_rows.setdefault((series, row.steps, row.plan.conditions), row)
            if first.scheme is not row.scheme:
                self._baselines[row] = first
                series.pairs[self._pair(row)] = PairTally()

    def _pass_on_outcomes(self, add: Add) -> None:
        row_numbers = defaultdict(list)
        for row_number, place in enumerate(self._places.values()):
            row_numbers[place].append(row_number)

        def pass_on(series: TallySeries, plan_number: int, first: int, outcomes: Outcomes) -> None:
            for row_number in row_numbers[_Place(series, plan_number)]:
                add(row_number, first, outcomes)

        for series in self.series:
            series.on_outcomes = partial(pass_on, series)

    def _pair(self, row: Row) -> Pair:
        return self._places[self._baselines[row]].plan_number, self._places[row].plan_number

    def _pair_tally(self, row: Row) -> PairTally:
        return self._places[row].series.pairs[self._pair(row)]

    def resume(self, store: "Store") -> Records:
        """Take seeds and counts from a store, and return what it should now hold."""
        if self._seed is None:
            self._lay_out([store.seed(row.family) for row in self.rows])
        if self._on_outcomes:  # a store has no outcomes, so every trial must be run again
            return self.records()
        for row, (series, plan_number) in self._places.items():
            family = grouped(row.family, self._by)
            series.tallies[plan_number] = store.tally(family, series.seed)
            if baseline := self._baselines.get(row):
                against = grouped(baseline.family, self._by)
                series.pairs[self._pair(row)] = store.pair(against, family, series.seed)
        return self.records()

    def records(self) -> Records:
        """Return what a store should hold. Counts by group are kept beside the plain ones."""
        records, results = Records([], []), self.results()
        for by in dict.fromkeys([None, self._by]):
            without_groups: dict[str, Any] = {} if by else {"groups": {}}
            for row, result in zip(self.rows, results):
                family = grouped(row.family, by)
                measurement = replace(result, by=by, **without_groups)
                records.rows.append(StoredRow(family, row.scheme.definition, measurement))
                if baseline := self._baselines.get(row):
                    counts = replace(self._pair_tally(row), **without_groups)
                    against, seed = grouped(baseline.family, by), self._places[row].series.seed
                    records.pairs.append(StoredPair(against, family, seed, counts))
        return records

    def results(self, kept: Kept | None = None) -> Measurements:
        found = {}
        for row_number, (row, (series, plan_number)) in enumerate(self._places.items()):
            found[row] = Measurement.of(
                series.tallies[plan_number],
                seed=series.seed,
                variant=self._variants[row_number],
                by=self._by,
                outcomes=kept and kept.of_row(row_number),
                **row.identity,
            )
        comparisons = [
            Comparison(found[baseline], found[row], **vars(self._pair_tally(row)))
            for row, baseline in self._baselines.items()
        ]
        return Measurements(found.values(), comparisons)
