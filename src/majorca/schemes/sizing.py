"""Works out the coins whose chance is given as text, such as `coin("1/width")`."""

from collections.abc import Mapping
from typing import Any

from majorca.common.errors import at, quote
from majorca.common.shapes import Shape
from majorca.rules.chance import coin, formulas
from majorca.rules.expressions import Expression, number
from majorca.rules.rule import Rule


def sizes_of(shape: Shape) -> dict[str, Any]:
    return {**shape._asdict(), "cells": shape.cells}


def with_chances(rule: Rule, values: Mapping[str, Any]) -> Rule:
    """Return the rule with a number in place of every chance that was given as text."""
    if not formulas(rule):
        return rule
    coins = []
    for chance in rule.coins:
        with at(f"coin({quote(str(chance))})"):
            coins.append(coin(number(Expression(str(chance)).evaluate(values))))
    return Rule(**rule.as_written.build({}, coins))
