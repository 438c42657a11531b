"""Lay out an array's tokens as the functions and operators printed around it would.

R, MATLAB and Julia count down the columns, and put the layers on their last axis:

    structure(c(a, b, c, d, e, f), dim = 2:3)      a c e
                                                   b d f

What comes back is always nested as [layer][row][column].
"""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, quote

Value: TypeAlias = str | list["Value"] | dict[str, "Value"]
Rows = list[list[Value]]

_TYPE = re.compile(r"(?i)(?:bool_?|logical|u?int\d*|float\d*|double|single|any|real)")
# These change the type of an array or the way that it is shown, and never its cells.
_WRAPPER = re.compile(
    r"(?:as)?(?:array|matrix)|tensor|Array|Bit(?:Array|Matrix|Vector)|Matrix|Vector|DataFrame|Series"
    r"|(?:Matrix|Table|Input|Full|Output|Standard)Form|Grid|NumericArray|integer|numeric"
)
_HARMLESS_KEYWORDS = {"dtype", "shape", "device", "dimnames", ".Dimnames"}


def is_type(name: str) -> bool:
    """Tell whether this names a type of number, as in uint8([0 1]) or Julia's Bool[0 1]."""
    return bool(_TYPE.fullmatch(name))


def _array(value: Value | Sequence[Value]) -> Any:
    array = np.array(value, object)
    if not array.size or not all(isinstance(token, str) for token in array.flat):
        raise MajorcaError("the rows in the brackets are empty or differ in length")
    return array


def _lists(array: Any) -> Value:
    value: Value = array.tolist()
    return value


def transposed(value: Value) -> Value:
    array = _array(value)
    if array.ndim > 2:
        raise MajorcaError("an array of three axes is transposed: save the result instead")
    return _lists(np.atleast_2d(array).T)


def by_columns(tokens: Value, sides: Sequence[int]) -> Value:
    """Lay out tokens in column-major order, by sides that are (rows, columns, layers, cubes)."""
    array = _array(tokens)
    if array.ndim != 1 or not 1 <= len(sides) <= 4 or array.size != math.prod(sides):
        size = "x".join(map(str, sides))
        raise MajorcaError(
            f"the size is {size}, but it holds {describe_count(array.size, 'value')}"
        )
    array = array.reshape(sides[::-1])
    return _lists(array.swapaxes(-2, -1) if array.ndim > 1 else array)


def concatenated(rows: Rows, semicolons: list[int]) -> Value:
    """Join rows that have so many semicolons between them.

    In Julia, ;; starts a column and ;;; a layer.
    """
    most = max(semicolons, default=0)
    if most < 2:
        # In [[0 1]; [1 0]], each row is a list already.
        if any(len(row) > 1 and not isinstance(item, str) for row in rows for item in row):
            raise MajorcaError("a row is joined from several lists: write its cells in one")
        return [row if isinstance(row[0], str) else row[0] for row in rows]
    cuts = [0, *(k + 1 for k, count in enumerate(semicolons) if count == most), len(rows)]
    parts = [concatenated(rows[a:b], semicolons[a : b - 1]) for a, b in pairwise(cuts)]
    if most > 2:
        return parts
    if (columns := _array(parts)).shape[2:] != (1,):
        raise MajorcaError("two semicolons stand between rows: write one")
    return _lists(columns[:, :, 0].T)


def _sides(value: Value) -> list[int]:
    """Return the sides in 5, c(5L, 6L), [5 6] or R's 5:6."""
    if isinstance(value, str) and (span := re.fullmatch(r"([0-9]{1,9}):([0-9]{1,9})", value)):
        first, last = map(int, span.groups())
        step = 1 if first <= last else -1
        return list(range(first, last + step, step)[:5])
    tokens = value if isinstance(value, list) else [value]
    if not all(isinstance(side, str) and re.fullmatch(r"[0-9]{1,9}L?", side) for side in tokens):
        raise MajorcaError(f"the size {quote(value)} is not given in whole numbers")
    return [int(str(side).rstrip("L")) for side in tokens]


def _r_matrix(items: list[Value], keywords: dict[str, Value]) -> Value:
    unnamed = [name for name in ("data", "nrow", "ncol", "byrow") if name not in keywords]
    given = keywords | dict(zip(unnamed, items))
    count = len(data := given.get("data", []))
    height, width = (max(_sides(given.get(name, "0")), default=0) for name in ("nrow", "ncol"))
    height = height or (count // width if width else count)
    width = width or count // max(height, 1)
    if given.get("byrow", "F") in ("F", "FALSE"):
        return by_columns(data, (height, width))
    return transposed(by_columns(data, (width, height)))


def _data_frame(columns: dict[str, Value]) -> Value:
    """Lay out a data frame as pandas writes a table with orient="split"."""
    ranges: dict[str, Value] = {"0:1": ["0", "1"], "1:0": ["1", "0"]}  # as R shortens two cells
    cells = [ranges.get(c, [c]) if isinstance(c, str) else c for c in columns.values()]
    return {"columns": list(columns), "data": transposed(cells)}


def laid_out(name: str, items: list[Value], keywords: dict[str, Value]) -> Value:
    """Return the lists that a call such as array(...) or cbind(...) stands for."""
    function = name.rpartition(".")[2]
    others = keywords.keys() - _HARMLESS_KEYWORDS
    if function in ("c", "List", "list", "rbind", "vcat") and not (items and keywords):
        if function in ("c", "vcat") and not all(isinstance(item, str) for item in items):
            raise MajorcaError(f"{name}() joins lists, which is not evaluated: save the result")
        return keywords or items
    if function == "cbind" and not keywords:
        return transposed(items)
    if name == "cat" and items[:1] == ["3"]:
        return items[1:]
    if name == "data.frame" and not items:
        return _data_frame(keywords)
    if name == "matrix" and (len(items) > 1 or others & {"nrow", "ncol"}):
        return _r_matrix(items, keywords)
    if name in ("structure", "array", "reshape") and items:
        if name == "structure" and isinstance(items[0], dict):
            return _data_frame(items[0])
        if sides := keywords.get("dim") or keywords.get(".Dim"):
            return by_columns(items[0], _sides(sides))
        if name == "reshape" and len(items) > 1:  # MATLAB's and Julia's; NumPy's has a dot
            return by_columns(items[0], _sides(items[1] if len(items) == 2 else items[1:]))
    if name in ("t", "Transpose", "transpose") and len(items) == 1:
        return transposed(items[0])
    only_types_follow = all(isinstance(item, str) and not item.isdigit() for item in items[1:])
    is_wrapper = is_type(function) or _WRAPPER.fullmatch(function)
    if is_wrapper and items and only_types_follow and not others:
        return items[0]
    raise MajorcaError(
        f"this call of {quote(name)} is not evaluated: print or save the cells that it gives"
    )
