"""One run of `measure`: its rows laid out as series, and their counts read back."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

from majorca.campaigns.jobs import Pair
from majorca.campaigns.outcomes.files import Add
from majorca.campaigns.outcomes.memory import Kept
from majorca.campaigns.records import Records, StoredPair, StoredRow, grouped
from majorca.campaigns.rows import Row
from majorca.campaigns.series import Series
from majorca.campaigns.stopping import Stop
from majorca.campaigns.store import Store
from majorca.engine.streams import choose_seed
from majorca.reports.measurements import Comparison, Measurement, Measurements, tell_apart
from majorca.reports.tally import PairTally
from majorca.trials.outcomes import Outcomes


class Campaign:
    """Each row has a place in a series, and perhaps a baseline: the row that it is compared with."""

    def __init__(
        self,
        rows: list[Row],
        seed: int | None,
        goal: int,
        stop: Stop,
        by: str | None,
        on_outcomes: Add | None,
    ) -> None:
        """`on_outcomes` is given the outcomes of every trial of every row."""
        self.by, self._on_outcomes = by, on_outcomes
        self.rows, self.seed, self.goal, self.stop = rows, seed, goal, stop
        self._variants = tell_apart([(row.scheme.label, row.scheme.digest) for row in rows])
        self._lay_out([seed] * len(rows))

    def _lay_out(self, seeds: list[int | None]) -> None:
        # New rows take the seed of a stored one, so that they share its starts.
        usual = choose_seed(next((seed for seed in seeds if seed is not None), None))
        self._places: dict[Row, tuple[Series, int]] = {}
        self._baselines: dict[Row, Row] = {}
        series: dict[object, Series] = {}
        firsts: dict[object, Row] = {}
        for row, given in zip(self.rows, seeds):
            seed = usual if given is None else given
            key = row.plan.shape, row.start, seed
            own = series.setdefault(key, Series(row.start, seed, self.goal, self.stop, self.by))
            self._places[row] = own, own.include(row.plan)
            if (
                first := firsts.setdefault((key, row.steps, row.plan.conditions), row)
            ).scheme is not row.scheme:
                self._baselines[row] = first
                own.pairs[self._pair(row)] = PairTally()
        self.series = list(series.values())
        self._numbers = defaultdict(list)  # of the rows in each place
        for number, place in enumerate(self._places.values()):
            self._numbers[place].append(number)
        for each in self.series if self._on_outcomes else ():
            each.on_outcomes = partial(self._pass_on, each)

    def _pass_on(self, series: Series, k: int, first: int, outcomes: Outcomes) -> None:
        assert self._on_outcomes
        for number in self._numbers[series, k]:
            self._on_outcomes(number, first, outcomes)

    def _pair(self, row: Row) -> Pair:
        return self._places[self._baselines[row]][1], self._places[row][1]

    def resume(self, store: Store) -> Records:
        """Take seeds and counts from a store, and give what it should now hold."""
        if self.seed is None:
            self._lay_out([store.seed(row.family) for row in self.rows])
        # A store has no outcomes, so to give them all trials are run again.
        for row, (series, k) in () if self._on_outcomes else self._places.items():
            name = grouped(row.family, self.by)
            series.tallies[k] = store.tally(name, series.seed)
            if first := self._baselines.get(row):
                stored = store.pair(grouped(first.family, self.by), name, series.seed)
                series.pairs[self._pair(row)] = stored
        return self.records()

    def records(self) -> Records:
        """Counts by group are a task of their own, beside the plain one."""
        records, results = Records([], []), self.results()
        for by in dict.fromkeys([None, self.by]):
            plain: dict[str, Any] = {} if by else {"groups": {}}
            for (row, (series, _)), result in zip(self._places.items(), results):
                name, result = grouped(row.family, by), replace(result, by=by, **plain)
                records.rows.append(StoredRow(name, row.scheme.definition, result))
                if first := self._baselines.get(row):
                    counts = replace(series.pairs[self._pair(row)], **plain)
                    pair = StoredPair(grouped(first.family, by), name, series.seed, counts)
                    records.pairs.append(pair)
        return records

    def results(self, kept: Kept | None = None) -> Measurements:
        found = {
            row: Measurement.of(
                series.tallies[k],
                seed=series.seed,
                variant=self._variants[number],
                by=self.by,
                outcomes=kept and kept.of_row(number),
                **row.identity,
            )
            for number, (row, (series, k)) in enumerate(self._places.items())
        }
        comparisons = [
            Comparison(
                found[first], found[row], **vars(self._places[row][0].pairs[self._pair(row)])
            )
            for row, first in self._baselines.items()
        ]
        return Measurements(found.values(), comparisons)
