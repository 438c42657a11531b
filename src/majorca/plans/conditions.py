"""The conditions of an experiment: all that changes a count, besides the scheme, size and start.

Each condition is declared once, as a field of `Conditions`. From that declaration follow its sweep,
its JSON key, its column in tables, its label in plots, and its place in a stored row's identity.
A condition at its default changes nothing, so rows that were stored before it existed still match.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

from majorca.common.arguments import listed
from majorca.common.commas import minding_commas, warn_of_two_chances
from majorca.common.errors import MajorcaError, quote
from majorca.plans.graphs import GRID, by_node, graphs_in, identity_of, parse_graph, with_graph
from majorca.plans.noise import parse_noise, with_noise
from majorca.plans.orders import orders_in, parse_order, with_order
from majorca.plans.tasks import Task, parse_task, parse_verdict, with_task, with_verdict
from majorca.plans.updates import SYNCHRONOUS, Update
from majorca.plans.wiring import parse_boundary, parse_rewire, with_boundary, with_rewire
from majorca.spaces.space import Space

Part = TypeVar("Part", Space, Task, Update)

# The conditions that a caller gave, by name. A scheme's usual ones, or the defaults, fill in the rest.
Asked = Mapping[str, Any]


class Declaration(NamedTuple):
    """How one condition is read, what it does, and how it is shown.

    Attributes:
        default: The value under which it changes nothing: a float or a string.
        parse: Checks one value that a user gave, and returns it in its one standard form.
        changes: The part of a plan that it changes: `Space`, `Task` or `Update`.
        apply: Takes such a part and a value, and returns the changed part.
        phrase: How a title says it, with {} for the value.
        split: Returns the values in what a user gave, which may be a list or a range.
        identity: Returns what two values have in common if they do the same.
    """

    default: float | str
    parse: Callable[[Any], Any]
    changes: type
    apply: Callable[[Any, Any], Any]
    phrase: str
    split: Callable[[Any], list[Any]] = listed
    identity: Callable[[Any], Any] = lambda value: value

    @property
    def is_number(self) -> bool:
        """Whether its values are numbers, which can lie along the axis of a plot."""
        return isinstance(self.default, float)

    def as_text(self, value: Any) -> str:
        return f"{value:.10g}" if self.is_number else str(value)


def _declare(default: float | str, **details: Any) -> Any:
    return field(default=default, metadata={"declaration": Declaration(default, **details)})


@dataclass(frozen=True)
class Conditions:
    """One value of each condition.

    The conditions are applied in the order in which they are declared, so a new one goes last. In a
    sweep, the one that is declared first varies fastest.
    """

    noise: float = _declare(
        0.0, parse=parse_noise, changes=Update, apply=with_noise, phrase="noise {}"
    )
    verdict: str = _declare(
        "uniform", parse=parse_verdict, changes=Task, apply=with_verdict, phrase="verdict by {}"
    )
    task: str = _declare(
        "density", parse=parse_task, changes=Task, apply=with_task, phrase="task {}"
    )
    boundary: str = _declare(
        "wrap", parse=parse_boundary, changes=Space, apply=with_boundary, phrase="boundary {}"
    )
    order: str = _declare(
        SYNCHRONOUS,
        parse=parse_order,
        changes=Update,
        apply=with_order,
        phrase="order {}",
        split=orders_in,
    )
    rewire: float = _declare(
        0.0, parse=parse_rewire, changes=Space, apply=with_rewire, phrase="rewire {}"
    )
    graph: str = _declare(
        GRID,
        parse=parse_graph,
        changes=Space,
        apply=with_graph,
        phrase="graph {}",
        split=graphs_in,
        identity=identity_of,
    )

    @classmethod
    def of(cls, row: object) -> Conditions:
        """Return the conditions of a row of results, which has an attribute for each."""
        return cls(**{name: getattr(row, name) for name in DECLARED})

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in DECLARED}

    def as_texts(self) -> dict[str, str]:
        return {name: DECLARED[name].as_text(value) for name, value in self.as_dict().items()}

    def unusual(self) -> dict[str, Any]:
        """Return the conditions that differ from their defaults."""
        values = self.as_dict()
        return {name: value for name, value in values.items() if value != DECLARED[name].default}

    def phrases(self) -> list[str]:
        """Return how a title says the conditions that differ from their defaults."""
        texts = self.as_texts()
        return [DECLARED[name].phrase.format(texts[name]) for name in self.unusual()]

    def applied_to(self, part: Part) -> Part:
        """Return a space, a task or an update as these conditions change it."""
        for name, value in self.unusual().items():
            if isinstance(part, DECLARED[name].changes):
                part = DECLARED[name].apply(part, value)
        return part


DECLARED: dict[str, Declaration] = {
    each.name: each.metadata["declaration"] for each in fields(Conditions)
}


# The result of one lattice has a field for each of these. Its `verdict` is the answer that it gave.
OF_ONE_RUN = ("task", "boundary", "order", "rewire", "graph")


def of_one_run(source: object) -> dict[str, Any]:
    """Return those conditions, from some `Conditions` or from such a result."""
    return {name: getattr(source, name) for name in OF_ONE_RUN}


def parse_values(name: str, given: Any) -> list[Any]:
    """Return the values of one condition in a list or a range."""
    declaration = DECLARED[name]

    def parse_all(values: Any) -> list[Any]:
        return [declaration.parse(value) for value in declaration.split(values)]

    if not declaration.is_number:
        return parse_all(given)
    values = minding_commas(name, given, parse_all)
    warn_of_two_chances(name, given)
    return values


def _parse_each(given: dict[str, Any]) -> dict[str, list[Any]]:
    """Return the values of each condition that is not None, with the slowest in a sweep first."""
    values: dict[str, list[Any]] = {}
    for name in reversed(DECLARED):
        if (value := given.get(name)) is not None:
            if name == "order":  # its ranks may be labelled with the nodes of the graph
                value = by_node(value, values.get("graph", ()), "the order")
            values[name] = parse_values(name, value)
    return values


def parse_conditions(**given: Any) -> list[Asked]:
    """Return every combination of the values that are listed for some conditions. None gives none."""
    values = _parse_each(given)
    combinations = itertools.product(*values.values())
    return [dict(zip(values, each)) for each in dict.fromkeys(combinations)]


def one_set_of_conditions(**given: Any) -> Asked:
    """Parse conditions for a function that takes no sweep."""
    asked = {}
    for name, values in _parse_each(given).items():
        if len(set(values)) != 1:
            raise MajorcaError(f"give one {name} here, not {quote(given[name])}")
        asked[name] = values[0]
    return asked
