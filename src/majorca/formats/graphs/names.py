"""Numbers the nodes of a graph: whole numbers in rising order, and other names as first met.

mentions   30 10 10 20          b a a c
names      10 20 30             b a c
places      2  0  0  1          0 1 1 2
"""

import numbers
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote
from majorca.common.limits import check_graph_size
from majorca.formats.graphs.request import Request

# 7, 7.0, NumPy's 7.000e+00 and R's 1e+05. Without its sign, 7e1 is more likely a name.
_WHOLE = re.compile(r"[-+]?[0-9]{1,99}(?:\.0*|(?:\.[0-9]{1,99})?[eE]\+[0-9]{1,2})?")
_PADDED = re.compile(r"[-+]?0[0-9]")
_EXACT_IN_FLOATS = 2**53
_ROUNDED_BY_SPREADSHEETS = 10**11
_LARGEST_TABLE = 2**25
_POSITION_BITS = 27  # enough for both ends of every edge


class Nodes(NamedTuple):
    """The distinct names in order, and the place among them of each mention."""

    names: Sequence[Any] | NDArray[Any]
    places: NDArray[np.integer]


def of_numbers(mentions: NDArray[np.integer]) -> Nodes:
    """Number the nodes in an array of whole numbers. The places have the array's shape."""
    if not mentions.size:
        return Nodes(np.empty(0, np.int64), np.empty(mentions.shape, np.int32))
    low, high = int(mentions.min()), int(mentions.max())
    # `np.unique` would serve always, but it takes longer than reading the file does.
    if low >= 0 and high < min(_LARGEST_TABLE, 16 * mentions.size):
        is_named = np.zeros(high + 1, bool)
        is_named[mentions] = True
        names = np.flatnonzero(is_named)
        if len(names) == high - low + 1:
            return Nodes(names, np.subtract(mentions, low, dtype=np.int32, casting="unsafe"))
        return Nodes(names, (is_named.cumsum(dtype=np.int32) - 1)[mentions])
    if low >= 0 and high < 2 ** (63 - _POSITION_BITS) and mentions.size <= 2**_POSITION_BITS:
        return _by_sorting(mentions)
    names, places = np.unique(mentions, return_inverse=True)
    return Nodes(names, places.reshape(mentions.shape))


def _by_sorting(mentions: NDArray[np.integer]) -> Nodes:
    """Sort each mention as one number, which has the mention's position in its lower bits."""
    keys = mentions.astype(np.int64, order="C").reshape(-1)
    keys <<= _POSITION_BITS
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    positions = keys & (2**_POSITION_BITS - 1)
    keys >>= _POSITION_BITS
    is_new = np.concatenate([[True], keys[1:] != keys[:-1]])
    places = np.empty(len(keys), np.int32)
    places[positions] = is_new.cumsum(dtype=np.int32) - 1
    return Nodes(keys[is_new], places.reshape(mentions.shape))


def _as_first_met(mentions: Sequence[Any]) -> Nodes:
    place_of = {name: place for place, name in enumerate(dict.fromkeys(mentions))}
    places = np.fromiter(map(place_of.__getitem__, mentions), np.int32, len(mentions))
    return Nodes(list(place_of), places)


def _in_rising_order(met: Nodes, values: list[int]) -> Nodes:
    """Rename each node by its value. Nodes of one value become one."""
    fits = max(map(abs, values), default=0) < 2**63
    names, places = np.unique(np.array(values, np.int64 if fits else object), return_inverse=True)
    return Nodes(names, places[met.places])


def whole_number(text: str) -> int | None:
    """Return the whole number that a text spells, or None if it spells none."""
    if text.isascii() and text.isdigit() and len(text) < 99:
        return int(text)
    if _WHOLE.fullmatch(text) and (value := Decimal(text)) == int(value):
        return int(value)
    return None


def _check_digits(text: str, value: int) -> None:
    """Refuse a number whose last digits were lost, since several nodes may have been rounded to it."""
    is_float = not text.lstrip("+-").isdigit()
    is_cut = "e" in text.lower() and Decimal(text).as_tuple().exponent > 0  # type: ignore[operator]
    if is_float and abs(value) > (_ROUNDED_BY_SPREADSHEETS if is_cut else _EXACT_IN_FLOATS):
        raise MajorcaError(
            f"the node {quote(text)} is a rounded number, which may stand for several nodes: "
            "save the nodes with all their digits"
        )


def _first_alike(names: Sequence[str], keys: Sequence[Any]) -> str | None:
    """Return the first two names that have the same key, as words for a message."""
    first_with: dict[Any, str] = {}
    for name, key in zip(names, keys):
        if first_with.setdefault(key, name) != name:
            return f"{quote(first_with[key])} and {quote(name)}"
    return None


def of_texts(mentions: Sequence[str], request: Request) -> Nodes:
    """Number the nodes that a file names. Numbers with leading zeros, such as 007, stay text."""
    met = _as_first_met(mentions)
    check_graph_size(len(met.names))
    texts = list(met.names)
    found = [whole_number(text) for text in texts]
    values = [value for value in found if value is not None]
    for text, value in zip(texts, found):
        if value is not None and abs(value) > _ROUNDED_BY_SPREADSHEETS:
            _check_digits(text, value)
    if len(values) == len(texts) and not any(map(_PADDED.match, texts)):
        if alike := _first_alike(texts, values):
            request.guesses.append(f"{alike} are the same number, so they were taken as one node")
        return _in_rising_order(met, values)
    keys = [
        unicodedata.normalize("NFKC", text).casefold().rstrip(".,;:") if value is None else value
        for text, value in zip(texts, found)
    ]
    if alike := _first_alike(texts, keys):
        request.guesses.append(f"{alike} are spelled differently, so they were taken as two nodes")
    if len(values) < len(texts):
        return met
    order = sorted(range(len(texts)), key=values.__getitem__)
    return Nodes([texts[k] for k in order], np.argsort(order)[met.places])


def of_labels(labels: Sequence[str], request: Request) -> Nodes | None:
    """Number nodes that are declared once each. Return None if their labels do not tell them apart."""
    if "" in labels or len(set(labels)) < len(labels):
        return None
    nodes = of_texts(labels, Request(request.choices))
    return nodes if len(nodes.names) == len(labels) else _as_first_met(labels)


def _is_missing(name: Any) -> bool:
    if isinstance(name, numbers.Real):
        return bool(name != name)
    return name is None or type(name).__name__ in ("NAType", "NaTType")


def of_objects(mentions: Sequence[Any]) -> Nodes:
    """Number nodes that are Python's objects. Equal objects are one node, and text stays text."""
    try:
        met = _as_first_met(mentions)
    except TypeError as error:
        raise MajorcaError(f"a node must be a number, a text or a tuple ({error})") from None
    names = [name.item() if isinstance(name, np.number | np.str_) else name for name in met.names]
    for name in names:
        if _is_missing(name):
            raise MajorcaError(f"an edge has {name} in place of a node")
        if isinstance(name, float):
            check_exact(name)
    if all(type(name) is int or (isinstance(name, float) and name.is_integer()) for name in names):
        return _in_rising_order(met, [int(name) for name in names])
    return Nodes(names, met.places)


def check_exact(name: float, largest: int = _EXACT_IN_FLOATS) -> None:
    """Refuse a node that is too large for its type of float to tell it from the next."""
    if abs(name) >= largest:
        raise MajorcaError(
            f"the node {name} is a rounded number, which may stand for several nodes: "
            "give the nodes as integers"
        )
