"""Makes a search space of a scheme file, whose `[search]` table frees some parameters or lists.

The file is evaluated for each candidate with `coin`, `mix`, `asynchronous` and `table` replaced.
Calls whose probabilities vary become circuits that read their binary digits as data. There are
always digits enough to meet a probability as closely as `coin` does.
"""

import copy
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, at, quote
from majorca.common.shapes import Shape
from majorca.rules import chance, choices, tables
from majorca.rules.bits import Bit
from majorca.rules.expressions import Expression, number
from majorca.rules.rule import Rule
from majorca.schemes.files.document import read_document
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.scheme import Scheme
from majorca.schemes.writer import dump
from majorca.search.racing import Candidate, Goal

Point = NDArray[np.float64]

# Each digit is a coin. Past this many, it is quicker to compile the candidate as it is written.
_MOST_COINS = 96
_MOST_FREE = 1024
_PROBES = 12


class _Free(NamedTuple):
    """Describes one entry of the `[search]` table: a number or a list, and its range."""

    section: str
    name: str
    length: int | None  # None for a single number
    low: Fraction
    high: Fraction
    step: Fraction

    def value(self, x: float) -> Fraction:
        """Return the allowed value that is nearest to the share x of the way from low to high."""
        steps = int((self.high - self.low) / self.step)
        nearest = round(x * float((self.high - self.low) / self.step))
        return self.low + self.step * min(steps, max(0, nearest))


class _Calls:
    """Stands in for the random words of the notation, and records each call's probabilities.

    If `digits` gives a call a number of binary digits, its circuit reads those digits as data.
    """

    def __init__(self, digits: Sequence[int | None] = ()) -> None:
        self.digits = digits
        self.odds: list[list[Fraction]] = []
        self.data: list[int] = []

    def _site(self, cells: Sequence[Bit], odds: list[Fraction]) -> Bit:
        digits = self.digits[len(self.odds)] if len(self.odds) < len(self.digits) else None
        self.odds.append(odds)
        if digits is None:
            return tables.table(cells, odds) if cells else chance.coin(odds[0])
        scaled, bits = np.array([round(p * 2**digits) for p in odds]), []
        for k in range(digits + 1):
            bits.append(choices.lookup(cells, len(self.data)))
            self.data += choices.encode((scaled >> k & 1).astype(np.uint8)).tolist()
        return chance.from_digits(bits)

    def coin(self, p: Any = 0.5) -> Bit:
        return self._site([], [chance.probability(p)])

    def table(self, cells: Any, entries: Any) -> Bit:
        return self._site(*tables.checked(cells, entries))

    def mix(self, *options: Any) -> Bit | Rule:
        return chance.mixture(options, self.coin, drop_unused=False)

    def asynchronous(self, rule: Any, rate: Any) -> Bit | Rule:
        return self.mix((p := chance.probability(rate, "the rate"), rule), (1 - p, Rule()))


def _current(document: dict[str, Any], section: str, name: str) -> Any:
    with at(f"{section}.{name}"):
        value = Expression(str(document[section][name])).evaluate({})
        return [*map(number, value)] if isinstance(value, list) else number(value)


class Template:
    """A candidate is a point of the unit cube, with one coordinate for each free number."""

    def __init__(self, scheme: Scheme) -> None:
        self.shell = scheme
        self.source = read_document(scheme.definition)
        self.source["parameters"] = self.source.get("parameters", {}) | dict(scheme.settings)
        with at(scheme.origin or scheme.name):
            ranges = self.source.pop("search", None)
            if not ranges or not isinstance(ranges, dict):
                raise MajorcaError(
                    "the file names no numbers to tune: add a [search] table with their ranges, such "
                    "as eta = [0, 1]"
                )
            self.free = [self._free(name, bounds) for name, bounds in ranges.items()]
            self.size = sum(each.length or 1 for each in self.free)
            if self.size > _MOST_FREE:
                raise MajorcaError(
                    f"{self.size:,} free numbers are past the limit of {_MOST_FREE:,}"
                )
        points = np.random.default_rng(0).random((_PROBES, self.size))
        probes = [self._evaluate(point) for point in points]
        self.probed = list(zip(*(calls.odds for _, calls in probes)))
        all_data = [0] * len(self.probed)
        shapes = {self._rules(self._evaluate(point, all_data)[0]) for point in points}
        if len(shapes) > 1:
            raise MajorcaError(
                f"{self.shell.origin}: a free number changes the circuit itself; only probabilities, "
                "weights, the entries of table() and lengths can be free"
            )

    def _free(self, name: str, bounds: Any) -> _Free:
        section = next(
            (s for s in ("parameters", "values") if name in self.source.get(s, {})), None
        )
        if section is None:
            raise MajorcaError(f"search: {quote(name)} is no parameter or value of this file")
        with at(f"search.{name}"):
            if not (
                isinstance(bounds, list)
                and len(bounds) in (2, 3)
                and all(isinstance(b, int | Decimal) for b in bounds)
            ):
                raise MajorcaError("write [low, high] or [low, high, step]")
            low, high, *step = (Fraction(number(Expression(str(b)).evaluate({}))) for b in bounds)
            if not (low < high < low + 10**15 and all(0 < each <= high - low for each in step)):
                raise MajorcaError("low must be below high, and a step must fit between them")
        value = _current(self.source, section, name)
        count = len(value) if isinstance(value, list) else None
        return _Free(section, name, count, low, high, step[0] if step else (high - low) / 1000)

    @staticmethod
    def _digits(site: Sequence[list[Fraction]]) -> int | None:
        """Return how many binary digits a call's probabilities need, or None if they never vary."""
        if all(odds == site[0] for odds in site):
            return None
        exact = (
            d
            for d in range(chance.DIGITS)
            if all(2**d % p.denominator == 0 for odds in site for p in odds)
        )
        return next(exact, chance.DIGITS)

    @staticmethod
    def _rules(scheme: Scheme) -> tuple[tuple[Rule, ...], ...]:
        return tuple(phase.rules for phase in scheme.written)

    def document(self, point: Point) -> dict[str, Any]:
        document, xs = copy.deepcopy(self.source), iter(point.tolist())
        for each in self.free:
            values = [str(each.value(next(xs))) for _ in range(each.length or 1)]
            document[each.section][each.name] = (
                f"[{', '.join(values)}]" if each.length else values[0]
            )
        return document

    def read(self, scheme: Scheme) -> Point:
        """Return the point at which a file's own values lie."""
        document, point = read_document(scheme.definition), []
        document["parameters"] = document.get("parameters", {}) | dict(scheme.settings)
        for each in self.free:
            given = each.name in document.get(each.section, {})
            values = np.ravel(_current(document, each.section, each.name) if given else [])
            if len(values) != (each.length or 1):
                raise MajorcaError(
                    f"--from {scheme.name}: it has no {each.name} with as many values as in the file "
                    "that is being tuned"
                )
            point += [float((value - each.low) / (each.high - each.low)) for value in values]
        return np.clip(point, 0, 1)

    def _evaluate(
        self, point: Point, digits: Sequence[int | None] = (), shape: Shape | None = None
    ) -> tuple[Scheme, _Calls]:
        if shape is None and self.shell.resizing:
            shape = self.shell.resizing.example
        calls = _Calls(digits)
        functions = {
            name: getattr(calls, name) for name in ("coin", "table", "mix", "asynchronous")
        }
        origin = f"{self.shell.origin} (within its [search] ranges)"
        text = dump(self.document(point))
        return parse_scheme(text, origin, "candidate", {}, functions, shape), calls

    def candidate(self, point: Point, goal: Goal) -> Candidate:
        scheme, calls = self._evaluate(point, (), goal.shape)
        # Counting the probes too gives most candidates the same digits, and so one kernel.
        digits = [self._digits([*seen, odds]) for seen, odds in zip(self.probed, calls.odds)]
        if 0 < sum(each or 1 for each in digits if each is not None) <= _MOST_COINS:
            scheme, calls = self._evaluate(point, digits, goal.shape)
        return Candidate(goal.plan(scheme), np.array(calls.data, np.uint8))
