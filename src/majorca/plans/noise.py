"""Noise: after every step, each cell is flipped with some probability."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from majorca.common.errors import MajorcaError, at, quote
from majorca.plans.updates import Update
from majorca.rules.bits import s
from majorca.rules.chance import coin, probability
from majorca.rules.expressions import Expression, number
from majorca.rules.rule import Rule


def _evaluate(text: str) -> Fraction:
    """Return the value of a number, a percentage or some arithmetic."""
    if not text.endswith("%"):
        return Fraction(number(Expression(text).evaluate({})))
    try:
        return Fraction(number(Expression(text[:-1]).evaluate({})), 100)
    except MajorcaError as error:
        # Advice on what to write must keep the per cent sign.
        raise MajorcaError(re.sub(r"(: write '.*)'$", r"\1%'", str(error))) from None


def parse_chance(value: Any, name: str, what: str) -> float:
    """Check the value of a condition that is a probability."""
    if isinstance(value, str):
        with at(f"{name} {quote(value)}"):
            value = _evaluate(value.strip())
    return float(probability(value, what))


def parse_noise(value: Any) -> float:
    return parse_chance(value, "noise", "the noise")


@lru_cache(maxsize=256)
def _flipping(chance: float) -> Rule:
    return Rule(s ^ coin(chance))


def with_noise(update: Update, chance: float) -> Update:
    """Noise is one more rule, so its coin is drawn after all the others of a step."""
    rules = (*update.rules, _flipping(chance))
    return replace(update, rules=rules, added_rules=update.added_rules + 1)
