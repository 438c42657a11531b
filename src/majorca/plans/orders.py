"""The order in which a rule is applied to the cells.

    synchronous   all of them at once
    random        one at a time, each picked afresh, as many times as there are cells
    shuffled      each of them once, in a fresh random order
    sweep         each of them once, in reading order
    ranks:201     those of rank 0 at once, then those of rank 1, and so on

The digits of `ranks:` are repeated over the cells. On a ring of seven, ranks:201 gives

    rank    2 0 1 2 0 1 2        and so the cells   1 4,   then 2 5,   then 0 3 6
"""

import hashlib
import io
import os
import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote, suggest
from majorca.common.files import blame, decode_file, read_bytes
from majorca.common.shapes import Shape
from majorca.plans.updates import ONE_AT_A_TIME, SYNCHRONOUS, Update

_WORDS = (SYNCHRONOUS, *ONE_AT_A_TIME)
_MOST_BYTES = 64 << 20


class _GivenRanks(str):
    """The name of the user's own ranks, which is a hash of them. It carries them along."""

    values: NDArray[np.int64]


def _given(array: NDArray[Any]) -> _GivenRanks:
    is_numeric = array.dtype.kind in "biuf" and array.size and np.isfinite(array).all()
    if not is_numeric or (array < 0).any() or (array != array.round()).any():
        raise MajorcaError("ranks are whole numbers from 0 up, one for each cell")
    # Only their order matters, so equal orders get equal names.
    values = np.unique(array, return_inverse=True)[1].astype("<i8").reshape(array.shape)
    ranks = _GivenRanks(f"ranks:#{hashlib.sha256(values.tobytes()).hexdigest()[:16]}")
    ranks.values = values
    return ranks


def _numbers_in(text: str) -> NDArray[Any]:
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        fields = re.split(r"\s*[,;]\s*|\s+", line.strip())
        try:
            rows.append([float(field) for field in fields])
        except ValueError:
            raise MajorcaError(
                f"line {number}: ranks are whole numbers separated by spaces or commas, not "
                f"{quote(line)}"
            ) from None
        if len(fields) != len(rows[0]):
            raise MajorcaError(f"line {number} has {len(fields)} ranks, not {len(rows[0])}")
    return np.array(rows)


def _from_file(path: str) -> _GivenRanks:
    with blame(path):
        data = read_bytes(path, _MOST_BYTES)
        if not data.startswith(b"\x93NUMPY"):
            return _given(_numbers_in(decode_file(path, data)))
        try:
            array = np.load(io.BytesIO(data), allow_pickle=False)
        except (ValueError, EOFError, MemoryError):
            raise MajorcaError("it is not a valid .npy file of numbers") from None
        return _given(array)


def _is_array(given: Any) -> bool:
    try:
        return np.asarray(given).dtype.kind in "biuf" and np.ndim(given) > 0
    except ValueError:  # its parts have unequal lengths
        return False


def orders_in(given: Any) -> list[Any]:
    """Return the values of a sweep. An array of numbers is one order, and a path holds no range."""
    if isinstance(given, _GivenRanks):
        return [given]
    if isinstance(given, str):
        return [given] if os.path.isfile(given.removeprefix("ranks:")) else given.split(",")
    if _is_array(given):
        return [np.asarray(given)]
    if isinstance(given, list | tuple | np.ndarray):
        return [value for each in given for value in orders_in(each)]
    return [given]


def parse_order(value: Any) -> str:
    if isinstance(value, _GivenRanks):
        return value
    if isinstance(value, np.ndarray):
        return _given(value)
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value).strip()
    # A hash can choose stored rows, though it cannot be run.
    if text.lower() in _WORDS or re.fullmatch(r"(?i)ranks:([0-9]+|#[0-9a-f]{16})", text):
        return text.lower()
    if text.lower().startswith("ranks:") and text[len("ranks:") :]:
        return _from_file(text[len("ranks:") :])
    if os.path.isfile(text):
        return _from_file(text)
    raise MajorcaError(
        "the order is synchronous, random, shuffled, sweep, ranks:DIGITS or ranks:FILE, "
        f"not {quote(value)}{suggest(text.lower(), _WORDS)}"
    )


def with_order(update: Update, order: str) -> Update:
    """The order holds for the scheme's own rules. Noise still acts on all the cells at once."""
    return replace(update, order=order, ordered_rules=update.own_rules)


def ranks_on(shape: Shape, order: str) -> NDArray[np.int64]:
    """Return each cell's rank under an order that updates cells together."""
    if order == SYNCHRONOUS:
        return np.zeros(shape.cells, np.int64)
    if isinstance(order, _GivenRanks):
        sides = [side for side in order.values.shape if side > 1]
        if sides not in ([shape.cells], [side for side in shape.axes if side > 1]):
            found = "x".join(map(str, reversed(order.values.shape)))
            raise MajorcaError(
                f"the ranks are {found}, but the lattice is {shape}: give a number for each cell"
            )
        return order.values.ravel()
    digits = order.removeprefix("ranks:")
    if not digits.isdigit():
        raise MajorcaError(
            f"{order} is only the name that results give to your own ranks: give their file, "
            "as ranks:FILE"
        )
    return np.resize(np.array(list(digits), np.int64), shape.cells)
