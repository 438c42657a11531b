"""The conditions of an experiment: all that changes a count, besides the scheme, size and start.

Each condition is declared once, as a field of `Conditions`. From that declaration follow its sweep,
its JSON key, its column in tables, its label in plots, and its place in a stored row's identity.
A condition at its default changes nothing, so rows that were stored before it existed still match.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from majorca.common.arguments import listed
from majorca.common.commas import minding_commas, warn_of_two_chances
from majorca.common.errors import MajorcaError
from majorca.plans.noise import parse_noise, with_noise
from majorca.plans.tasks import Task, parse_verdict, with_verdict
from majorca.plans.updates import Update
from majorca.spaces.space import Space

Part = TypeVar("Part", Space, Task, Update)


@dataclass(frozen=True)
class Declaration:
    """How one condition is read, what it does, and how it is shown.

    Attributes:
        default: The value under which it changes nothing: a float or a string.
        parse: Checks one value that a user gave, and returns it in its one standard form.
        changes: The part of a plan that it changes: `Space`, `Task` or `Update`.
        apply: Takes such a part and a value, and returns the changed part.
        phrase: How a title says it, with {} for the value.
    """

    default: float | str
    parse: Callable[[Any], Any]
    changes: type
    apply: Callable[[Any, Any], Any]
    phrase: str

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


def parse_values(name: str, given: Any) -> list[Any]:
    """Return the values of one condition in a list or a range. None stands for its default."""
    declaration = DECLARED[name]
    if given is None:
        return [declaration.default]

    def parse_all(values: Any) -> list[Any]:
        return [declaration.parse(value) for value in listed(values)]

    if not declaration.is_number:
        return parse_all(given)
    values = minding_commas(name, given, parse_all)
    warn_of_two_chances(name, given)
    return values


def parse_conditions(**given: Any) -> list[Conditions]:
    """Return every combination of the values that are listed for some conditions."""
    slowest_first = [name for name in reversed(DECLARED) if name in given]
    combinations = itertools.product(*(parse_values(name, given[name]) for name in slowest_first))
    found = (Conditions(**dict(zip(slowest_first, values))) for values in combinations)
    return list(dict.fromkeys(found))


def one_set_of_conditions(**given: Any) -> Conditions:
    """Parse conditions for a function that takes no sweep."""
    found = parse_conditions(**given)
    if len(found) != 1:
        raise MajorcaError(f"give one {' and one '.join(given)} here")
    return found[0]
