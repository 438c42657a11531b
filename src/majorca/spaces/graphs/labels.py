"""Puts values that are labelled by node into the order of a graph's cells.

    the graph's nodes    c a b
    given                a: 1   b: 1   c: 0
    in order             0 1 1

The labels are the keys of a dict, the index or the columns of a pandas object, or the names in a
file's table.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count, quote, warn
from majorca.common.lattices import LabelledCells


class Labelled(NamedTuple):
    """An array, and the labels along its last axis. A dict's labels can only be meant as nodes."""

    values: NDArray[Any]
    labels: list[str]
    is_dict: bool = False


def _as_text(label: Any) -> str:
    """Return one text for labels that mean the same node, such as 1, 1.0, "1" and NumPy's 1."""
    if isinstance(label, tuple):
        return f"({', '.join(map(_as_text, label))})"
    is_whole = isinstance(label, float | np.floating) and float(label).is_integer()
    return str(int(label) if is_whole else label)


def _counts_up(labels: Sequence[str], first: int) -> bool:
    return all(label == str(k) for k, label in enumerate(labels, first))


def is_labelled(value: Any) -> bool:
    is_from_pandas = hasattr(value, "to_numpy") and hasattr(value, "axes")
    return is_from_pandas or isinstance(value, LabelledCells | Mapping)


def _labelled(value: Any, known: set[str], what: str) -> Labelled:
    """Take a value apart. Of a DataFrame's two axes, that with more names of nodes is turned last."""
    if isinstance(value, LabelledCells):
        return Labelled(np.asarray(value), list(value.labels))
    if isinstance(value, Mapping):
        try:
            values = np.array(list(value.values())).T
        except ValueError:
            raise MajorcaError(f"the values of {what} differ in length") from None
        return Labelled(values, [_as_text(key) for key in value], is_dict=True)

    def fit(each: Labelled) -> tuple[int, bool]:
        return len(known.intersection(each.labels)), not _counts_up(each.labels, 0)

    ways = [Labelled(way.to_numpy(), [*map(_as_text, way.axes[-1])]) for way in (value, value.T)]
    whole_ways = [way for way in ways if len(way.labels) == len(known)]
    return max(whole_ways or ways, key=fit)


def _check_labels(labels: list[str], names: list[str], what: str) -> None:
    given, known = set(labels), set(names)
    if (missing := next((name for name in names if name not in given), None)) is not None:
        raise MajorcaError(f"{what} is labelled by node, but has no value for {quote(missing)}")
    if (stray := next((label for label in labels if label not in known), None)) is not None:
        raise MajorcaError(f"{what} is labelled by node, but the graph has no node {quote(stray)}")
    if not len(labels) == len(names) == len(known):
        raise MajorcaError(
            f"{what} has {len(labels):,} labels for {describe_count(len(names), 'node')}, and some "
            "of them are alike: give each node one value"
        )


def in_order_of(nodes: Sequence[Any], value: Any, what: str) -> NDArray[Any]:
    """Return labelled values as a plain array, whose last axis has the nodes in their order."""
    names = [_as_text(node) for node in nodes]
    values, labels, is_dict = _labelled(value, set(names), what)
    if labels == names:
        return values
    if not is_dict and set(labels) != set(names):
        if _counts_up(labels, 0) or _counts_up(labels, 1):
            return values
        if set(labels).isdisjoint(names):
            warn(
                f"the labels of {what}, such as {quote(labels[0])}, are no nodes of the graph, so its "
                "values were taken in the order of the graph's nodes"
            )
            return values
    _check_labels(labels, names, what)
    if _counts_up(labels, 0) and not is_dict:
        warn(
            f"the labels 0, 1, 2, ... of {what} were taken as nodes, which the graph has in another "
            "order: if the values are in the graph's order already, give a plain array"
        )
    place_of = {label: place for place, label in enumerate(labels)}
    return values[..., [place_of[name] for name in names]]
