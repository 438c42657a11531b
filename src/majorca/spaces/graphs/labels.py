"""Puts values that are labelled by node into the order of a graph's cells.

    the graph's nodes    c a b
    given                a: 1   b: 1   c: 0
    in order             0 1 1

The labels are the keys of a dict, the index of a pandas Series, the columns of a DataFrame, or the
names in a file's table.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, describe_count, quote, warn
from majorca.common.lattices import LabelledCells


def labels_of(value: Any) -> list[str] | None:
    """Return the label of each value in a row, as text, or None if the values have no labels."""
    if isinstance(value, LabelledCells):
        labels = value.labels
    elif isinstance(value, Mapping):
        labels = list(value)
    elif hasattr(value, "to_numpy") and hasattr(value, "axes"):  # it is from pandas
        labels = value.axes[-1].tolist()
    else:
        return None
    return [str(label) for label in labels]


def _counts_up(labels: Sequence[str], first: int) -> bool:
    return all(label == str(k) for k, label in enumerate(labels, first))


def places_for(nodes: Sequence[Any], value: Any, what: str) -> list[int] | None:
    """Return where each node's value lies in a labelled row. None means that it is read as it lies."""
    labels, names = labels_of(value) or [], [str(node) for node in nodes]
    if labels == names:
        return None
    place_of, known = {label: place for place, label in enumerate(labels)}, set(names)
    if len(labels) == len(names) == len(known) and known == place_of.keys():
        if _counts_up(labels, 0) and not isinstance(value, Mapping):
            warn(
                f"the labels 0, 1, 2, ... of {what} were taken as nodes, which the graph has in "
                "another order: if the values are in the graph's order already, give a plain array"
            )
        return [place_of[name] for name in names]
    only_count = _counts_up(labels, 0) or _counts_up(labels, 1) or known.isdisjoint(labels)
    if only_count and not isinstance(value, Mapping):
        return None
    if (missing := next((name for name in names if name not in place_of), None)) is not None:
        raise MajorcaError(f"{what} is labelled by node, but has no value for {quote(missing)}")
    if (stray := next((label for label in labels if label not in known), None)) is not None:
        raise MajorcaError(f"{what} is labelled by node, but the graph has no node {quote(stray)}")
    raise MajorcaError(
        f"{what} has {len(labels):,} values for {describe_count(len(names), 'node')}, and some of "
        "their labels are alike: give each node one value"
    )


def in_order(value: Any, places: list[int] | None) -> Any:
    """Return a plain array of labelled values, taken from these places along its last axis."""
    array = np.asarray(list(value.values()) if isinstance(value, Mapping) else value)
    return array if places is None else array[..., places]
