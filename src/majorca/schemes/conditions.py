"""The conditions under which any scheme can be run: noise, and how its answer is read."""

import itertools
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from majorca.common.arguments import listed
from majorca.common.commas import minding_commas, warn_of_two_chances
from majorca.common.errors import MajorcaError, at, quote, suggest
from majorca.rules.bits import s
from majorca.rules.chance import coin, probability
from majorca.rules.rule import Rule
from majorca.schemes.expressions import Expression, number

VERDICTS = ("uniform", "majority")


class Conditions(NamedTuple):
    noise: float = 0.0
    verdict: str = "uniform"

    @property
    def by_majority(self) -> bool:
        return self.verdict == "majority"

    @property
    def after_each_step(self) -> tuple[Rule, ...]:
        """Noise is one more rule, so its coin is drawn after all the others of a step."""
        return (_flipping(self.noise),) if self.noise else ()


@lru_cache(maxsize=256)
def _flipping(chance: float) -> Rule:
    return Rule(s ^ coin(chance))


def _noise(value: Any) -> float:
    if isinstance(value, str):
        with at(f"noise {quote(value)}"):
            text = value.strip()
            try:
                value = Expression(text.removesuffix("%")).evaluate({})
            except MajorcaError as error:
                if not text.endswith("%"):
                    raise
                # Advice on what to write must keep the per cent sign.
                raise MajorcaError(re.sub(r"(: write '.*)'$", r"\1%'", str(error))) from None
            value = Fraction(number(value), 100 if text.endswith("%") else 1)
    return float(probability(value, "the noise"))


def _noises(value: Any) -> list[float]:
    return [_noise(each) for each in listed(value)]


def _verdict(value: Any) -> str:
    if not isinstance(value, str) or value.lower() not in VERDICTS:
        hint = suggest(str(value), VERDICTS)
        raise MajorcaError(f"the verdict is uniform or majority, not {quote(value)}{hint}")
    return value.lower()


def parse_conditions(noise: Any, verdict: Any) -> list[Conditions]:
    """Each combination of the values that are listed."""
    levels = [0.0] if noise is None else minding_commas("noise", noise, _noises)
    warn_of_two_chances("noise", noise)
    found = itertools.product(map(_verdict, listed(verdict)), levels)
    return list(dict.fromkeys(Conditions(level, how) for how, level in found))


def one_condition(noise: Any, verdict: Any) -> Conditions:
    found = parse_conditions(noise, verdict)
    if len(found) != 1:
        raise MajorcaError("give one noise and one verdict here")
    return found[0]
