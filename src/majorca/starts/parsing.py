"""The list of the kinds of start, and how a user names one.

A name is a word, and then any arguments, each after a colon: `blocks:3:2`.
"""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from majorca.common.arguments import listed
from majorca.common.errors import MajorcaError, at, quote
from majorca.plans.graphs import by_node
from majorca.spaces.arrays import load_starts
from majorca.starts import counted, independent
from majorca.starts.base import Start
from majorca.starts.given import Given, from_lattices
from majorca.starts.patterns import parse_pattern


class Kind(NamedTuple):
    """`make` is given the text of each argument that the user wrote."""

    make: Callable[..., Start]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()

    def usage(self, word: str) -> str:
        """Return how it is written, as in stripes[:MARGIN[:THICKNESS]]."""
        opening = "".join(f"[:{name}" for name in self.optional)
        return ":".join([word, *self.required]) + opening + "]" * len(self.optional)


KINDS = {
    "unbiased": Kind(lambda: independent.UNBIASED),
    "uniform": Kind(lambda: counted.UNIFORM),
    "narrowest": Kind(lambda: counted.NARROWEST),
    "density": Kind(independent.parse_density, required=("P",)),
    "ones": Kind(counted.parse_ones, required=("COUNT",)),
    "margin": Kind(counted.parse_margin, required=("MARGIN",)),
    "stripes": Kind(partial(parse_pattern, "stripes"), optional=("MARGIN", "THICKNESS")),
    "columns": Kind(partial(parse_pattern, "columns"), optional=("MARGIN", "THICKNESS")),
    "blocks": Kind(partial(parse_pattern, "blocks"), optional=("MARGIN", "THICKNESS")),
    "checkerboard": Kind(partial(parse_pattern, "checkerboard"), optional=("MARGIN",)),
    "halves": Kind(partial(parse_pattern, "halves"), optional=("MARGIN",)),
}


def parse_start(text: str) -> Start:
    """Read the name of one kind of start."""
    word, *arguments = text.lower().split(":")
    if word not in KINDS:
        raise _unknown(text)
    kind = KINDS[word]
    with at(f"start {quote(text)}"):
        if not len(kind.required) <= len(arguments) <= len(kind.required + kind.optional):
            raise MajorcaError(f"write {kind.usage(word)}")
        return kind.make(*arguments)


def _likely_meaning(text: str) -> str | None:
    """Return what a mistyped start was probably meant to be, as density:0.4 for density=0.4."""
    from difflib import get_close_matches

    typed, arguments = re.split(r"(?![a-z])[\s:=(_/-]*", text.lower().rstrip(")"), maxsplit=1)
    words = ["density"] if typed in ("", "p", "rho") else get_close_matches(typed[:80], KINDS, n=1)
    if not words:
        return None
    [word] = words
    with suppress(MajorcaError):
        parse_start(meant := f"{word}:{arguments}" if arguments else word)
        return meant
    return ":".join([word, *KINDS[word].required]) if typed else None


def _unknown(text: str) -> MajorcaError:
    if is_file(text):
        return MajorcaError(f"{text}: a file of starts cannot be given beside other starts")
    hint = f" (did you mean {meant}?)" if (meant := _likely_meaning(text)) else ""
    known = ", ".join(kind.usage(word) for word, kind in KINDS.items())
    return MajorcaError(
        f"unknown start {quote(text)}{hint}: choose from {known}, or name a file that exists"
    )


def is_file(value: Any) -> bool:
    """Return whether a start is a file's name. A slip such as density=0.4 or ones/40 is none."""
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    first_word = re.split("[:,]", value.lower())[0].strip()
    if first_word in KINDS:
        return False
    looks_like_path = re.search(r"\.[^\W\d_]\w*$|[/\\][^\d]|^[.~]*[/\\]", value)
    return value == "-" or os.path.exists(value) or bool(looks_like_path)


def _without_pandas(value: Any) -> Any:
    """Take the values out of a pandas object, which would iterate over the names of its columns."""
    if not hasattr(value, "to_numpy"):
        return value
    array = value.to_numpy()
    return array.tolist() if array.dtype == object else array


def _is_names(value: Any) -> bool:
    if isinstance(value, list | tuple) and value:
        return all(isinstance(item, str) for item in value)
    return isinstance(value, str)


def _parse_list(value: Any) -> list[Start]:
    """Read a list of names. A bare number continues the kind before it, as in density:0.4,0.45."""
    starts, word = [], ""
    for text in listed(value):
        if word and re.match(r"[-.0-9]", text):
            text = f"{word}:{text}"
        word = text.partition(":")[0]
        starts.append(parse_start(text))
    return list(dict.fromkeys(starts))


def parse_starts(
    value: Any, dimensions: Iterable[int | None] = (), graphs: Sequence[str | None] = ()
) -> list[Start]:
    """Read some kinds of start, or the user's own lattices.

    They are for schemes of some `dimensions`, and for some values of the condition `graph`.
    """
    if (in_order := by_node(value, graphs, "the start")) is not value:
        value = [in_order] if getattr(in_order, "ndim", 0) == 1 else in_order
    value = _without_pandas(value)
    if isinstance(value, list | tuple) and len(value) == 1 and is_file(value[0]):
        [value] = value
    if is_file(value):
        return [from_lattices(by_node(load_starts(value, dimensions), graphs, "the start"))]
    if _is_names(value):
        return _parse_list(value)
    return [from_lattices(value)]


def one_drawn_start(value: Any, refusal: str) -> Start:
    """Read the start of a function that takes neither a sweep nor the user's own lattices."""
    start, *others = parse_starts(value)
    if others or isinstance(start, Given):
        raise MajorcaError(refusal)
    return start
