"""The rows of a `measure` run: laying them out as series, and reading their counts back."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from majorca.catalogue import load_scheme
from majorca.engine.streams import choose_seed
from majorca.errors import MajorcaError
from majorca.experiments import arguments
from majorca.experiments.arguments import integer, lattice_size, listed
from majorca.experiments.keeping import Records
from majorca.experiments.results import Comparison, Measurement, Measurements, tell_apart
from majorca.experiments.series import Series
from majorca.experiments.starts import Start
from majorca.experiments.stopping import Stop
from majorca.experiments.store import PairRecord, Store, Task, family
from majorca.experiments.tally import PairTally
from majorca.limits import MAX_STEPS
from majorca.rules.scheme import Plan, Published, Scheme

MAX_ROWS = 2000


def variants(schemes: Any, parameters: Mapping[str, Any]) -> list[Scheme]:
    """Each scheme with each combination of the values given for its own parameters."""
    loaded = [load_scheme(s) for s in (schemes if isinstance(schemes, list | tuple) else [schemes])]
    found = []
    for scheme in loaded:
        # A name that no scheme has is passed on, to be refused with the list of real ones.
        sweep = {
            name: listed(values)
            for name, values in parameters.items()
            if name in scheme.parameters or not any(name in s.parameters for s in loaded)
        }
        for values in itertools.product(*sweep.values()):
            found.append(load_scheme(scheme, **dict(zip(sweep, values))))
            _check_rows(len(found))
    return found


def _check_rows(count: int) -> None:
    if not 1 <= count <= MAX_ROWS:
        raise MajorcaError(f"one run measures 1 to {MAX_ROWS:,} combinations, not {count:,}")


def _published(scheme: Scheme, size: tuple[int, int], steps: int, start: Start) -> Published | None:
    if scheme.settings or start.kind != "unbiased":
        return None
    same = [p for p in scheme.published if lattice_size(p.size, scheme) == size]
    unstated = [p for p in same if p.steps is None and steps == scheme.default_steps(*size)]
    return next(iter([p for p in same if p.steps == steps] + unstated), None)


@dataclass(eq=False)
class Row:
    scheme: Scheme
    plan: Plan
    start: Start
    steps: int | None

    @cached_property
    def family(self) -> str:
        return family(self.plan.digest, self.start.name)

    @cached_property
    def identity(self) -> dict[str, Any]:
        size = self.plan.width, self.plan.height
        steps = self.scheme.default_steps(*size) if self.steps is None else self.steps
        return {
            "scheme": self.scheme.name,
            "parameters": dict(self.scheme.settings),
            "width": size[0],
            "height": size[1],
            "steps": steps,
            "start": self.start.name,
            "published": _published(self.scheme, size, steps, self.start),
        }


def combinations(schemes: list[Scheme], size: Any, steps: Any, starts: list[Start]) -> list[Row]:
    lengths = [None if T is None else integer("steps", T, 0, MAX_STEPS) for T in listed(steps)]
    sizes = arguments.sizes(size)
    _check_rows(len(schemes) * len(sizes) * len(lengths) * len(starts))
    rows = []
    for scheme, one_size, start, length in itertools.product(schemes, sizes, starts, lengths):
        start.check(*(shape := lattice_size(one_size, scheme)))
        rows.append(Row(scheme, scheme.plan(*shape, length), start, length))
    return rows


class Ledger:
    """Gives each row a place in a series, and a row to be compared with."""

    def __init__(self, rows: list[Row], seeds: list[int | None], goal: int, stop: Stop) -> None:
        # New rows take the seed of a stored one, so that they share its starts.
        usual = choose_seed(next((seed for seed in seeds if seed is not None), None))
        self.places: dict[Row, tuple[Series, int]] = {}
        self.baselines: dict[Row, Row] = {}
        series: dict[object, Series] = {}
        firsts: dict[object, Row] = {}
        for row, given in zip(rows, seeds):
            seed = usual if given is None else given
            key = row.plan.width, row.plan.height, row.start, seed
            own = series.setdefault(key, Series(row.start, seed, goal, stop))
            self.places[row] = own, own.include(row.plan)
            if (first := firsts.setdefault((key, row.steps), row)).scheme is not row.scheme:
                self.baselines[row] = first
                own.pairs[self._pair(row)] = PairTally()
        self.series = list(series.values())
        self.variants = dict(
            zip(rows, tell_apart([(r.scheme.label, r.scheme.digest) for r in rows]))
        )

    def _pair(self, row: Row) -> tuple[int, int]:
        return self.places[self.baselines[row]][1], self.places[row][1]

    def results(self) -> Measurements:
        found = {
            row: Measurement.of(
                series.tallies[k], seed=series.seed, variant=self.variants[row], **row.identity
            )
            for row, (series, k) in self.places.items()
        }
        comparisons = [
            Comparison(found[first], found[row], **vars(self.places[row][0].pairs[self._pair(row)]))
            for row, first in self.baselines.items()
        ]
        return Measurements(found.values(), comparisons)

    def load(self, store: Store) -> None:
        for row, (series, k) in self.places.items():
            series.tallies[k] = store.tally(row.family, series.seed)
            if first := self.baselines.get(row):
                series.pairs[self._pair(row)] = store.pair(first.family, row.family, series.seed)

    def records(self) -> Records:
        tasks, pairs = [], []
        for (row, (series, _)), result in zip(self.places.items(), self.results()):
            tasks.append(Task(row.family, row.scheme.definition, result))
            if first := self.baselines.get(row):
                counts = series.pairs[self._pair(row)]
                pairs.append(PairRecord(first.family, row.family, series.seed, counts))
        return Records(tasks, pairs)
