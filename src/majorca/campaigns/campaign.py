"""One run of `measure`: its rows laid out as series, and their counts read back."""

from majorca.campaigns.jobs import Pair
from majorca.campaigns.keeping import Records
from majorca.campaigns.rows import Row
from majorca.campaigns.series import Series
from majorca.campaigns.stopping import Stop
from majorca.campaigns.store import Store, StoredPair, StoredRow
from majorca.engine.streams import choose_seed
from majorca.reports.measurements import Comparison, Measurement, Measurements, tell_apart
from majorca.reports.tally import PairTally


class Campaign:
    """Each row has a place in a series, and perhaps a baseline: the row that it is compared with."""

    def __init__(self, rows: list[Row], seed: int | None, goal: int, stop: Stop) -> None:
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
            own = series.setdefault(key, Series(row.start, seed, self.goal, self.stop))
            self._places[row] = own, own.include(row.plan)
            if (first := firsts.setdefault((key, row.steps), row)).scheme is not row.scheme:
                self._baselines[row] = first
                own.pairs[self._pair(row)] = PairTally()
        self.series = list(series.values())

    def _pair(self, row: Row) -> Pair:
        return self._places[self._baselines[row]][1], self._places[row][1]

    def resume(self, store: Store) -> Records:
        """Take seeds and counts from a store, and give what it should now hold."""
        if self.seed is None:
            self._lay_out([store.seed(row.family) for row in self.rows])
        for row, (series, k) in self._places.items():
            series.tallies[k] = store.tally(row.family, series.seed)
            if first := self._baselines.get(row):
                series.pairs[self._pair(row)] = store.pair(first.family, row.family, series.seed)
        return self.records()

    def records(self) -> Records:
        records = Records([], [])
        for (row, (series, _)), result in zip(self._places.items(), self.results()):
            records.rows.append(StoredRow(row.family, row.scheme.definition, result))
            if first := self._baselines.get(row):
                counts = series.pairs[self._pair(row)]
                records.pairs.append(StoredPair(first.family, row.family, series.seed, counts))
        return records

    def results(self) -> Measurements:
        found = {
            row: Measurement.of(
                series.tallies[k], seed=series.seed, variant=variant, **row.identity
            )
            for (row, (series, k)), variant in zip(self._places.items(), self._variants)
        }
        comparisons = [
            Comparison(
                found[first], found[row], **vars(self._places[row][0].pairs[self._pair(row)])
            )
            for row, first in self._baselines.items()
        ]
        return Measurements(found.values(), comparisons)
