"""The two conditions that change who neighbours whom: the boundary, and rewiring."""

from dataclasses import replace
from typing import Any

from majorca.common.errors import MajorcaError, quote, suggest
from majorca.plans.noise import parse_chance
from majorca.spaces.space import BOUNDARIES, Space


def parse_boundary(value: Any) -> str:
    name = str(value).strip().lower()
    if name not in BOUNDARIES:
        raise MajorcaError(
            f"the boundary is wrap, 0, 1, 0:1 or copy, not {quote(value)}{suggest(name, BOUNDARIES)}"
        )
    return name


def with_boundary(space: Space, boundary: str) -> Space:
    return replace(space, boundary=boundary)


def parse_rewire(value: Any) -> float:
    return parse_chance(value, "rewire", "the chance of rewiring")


def with_rewire(space: Space, chance: float) -> Space:
    return replace(space, rewire=chance)
