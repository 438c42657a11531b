"""Builds circuits as release 0.1.0 did, only to recognise the hashes in its stores and checkpoints.

That release ordered a count's adders by how many coins the process had made before, and let a cell
that skips a rule take the value of `s` on every plane.
"""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Quirks(NamedTuple):
    """With `serials`, coins are numbered from it and their numbers order the adders."""

    skipping_takes_s: bool = False
    serials: Iterator[int] | None = None


_TODAY = Quirks()
in_force = ContextVar("quirks", default=_TODAY)


@contextmanager
def as_released(coins_before: int | None) -> Iterator[None]:
    """None keeps today's order of adders."""
    serials = None if coins_before is None else itertools.count(coins_before)
    token = in_force.set(Quirks(True, serials))
    try:
        yield
    finally:
        in_force.reset(token)
