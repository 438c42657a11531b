"""The last step of every reader: drop the weights, settle the direction, and make the listing."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, describe_count, quote
from majorca.common.limits import check_graph_size
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.request import Request
from majorca.formats.text.fields import number

Names = Sequence[Any] | NDArray[Any]
Edges = NDArray[np.integer]

_TRUTHS = {"true": 1.0, "false": 0.0}


def number_in(text: str) -> float | None:
    """Return the value of a field such as 2, 0.5, 0,5 or TRUE, or None if it is no number."""
    value = number(text)
    return _TRUTHS.get(text.lower()) if value is None else float(value)


def bad_weight(value: Any, where: str) -> MajorcaError:
    return MajorcaError(
        f"{where} has the weight {quote(value)}, which is no finite number: "
        "give 1 for an edge, or 0 for none"
    )


def weight_of(value: Any, where: str) -> float:
    """Return an edge's weight as a number. An edge whose weight is None has the weight 1."""
    if value is None:
        return 1.0
    try:
        weight = number_in(value) if isinstance(value, str) else float(value)
    except (TypeError, ValueError, OverflowError):
        weight = None
    if weight is None or not math.isfinite(weight):
        raise bad_weight(value, where)
    return weight


def listed(
    names: Names, edges: Edges, weights: NDArray[Any] | None, directed: bool, request: Request
) -> Listing:
    """Return the listing of these edges, without those of weight 0."""
    had_weights = False
    if weights is not None:
        if zeros := int(np.count_nonzero(weights == 0)):
            request.guesses.append(
                f"a weight of 0 means no edge, which left out {describe_count(zeros, 'pair')}"
            )
            edges, weights = edges[weights != 0], weights[weights != 0]
        if negative := int(np.count_nonzero(weights < 0)):
            request.guesses.append(
                f"the weight is negative on {describe_count(negative, 'edge')}, "
                "and such an edge counts like any other"
            )
        had_weights = bool((weights != 1).any())
    check_graph_size(len(names), len(edges))
    return Listing(names, edges, directed, had_weights, request.guesses)


def with_returns(
    edges: Edges, weights: NDArray[Any] | None, is_one_way: NDArray[np.bool_]
) -> tuple[Edges, NDArray[Any] | None]:
    """Add the way back along each edge that has no direction, for a graph that is directed."""
    returns = ~is_one_way & (edges[:, 0] != edges[:, 1])
    if weights is not None:
        returns &= weights != 0
        weights = np.concatenate([weights, weights[returns]])
    return np.concatenate([edges, edges[returns, ::-1]]), weights


def declared(
    names: Names,
    pairs: Any,
    weights: Sequence[float] | NDArray[Any] | None,
    one_way: bool | Sequence[bool],
    request: Request,
) -> Listing:
    """Return the listing of a graph that says itself whether all its edges, or each, are directed."""
    edges: Edges = np.asarray(pairs, np.int32).reshape(-1, 2)
    values = None if weights is None else np.asarray(weights)
    has_directions = bool(np.any(one_way))
    is_one_way = np.broadcast_to(np.asarray(one_way, bool), len(edges))
    directed = has_directions if request.choices.directed is None else request.choices.directed
    if directed and not is_one_way.all():
        count = describe_count(int(np.count_nonzero(~is_one_way)), "undirected edge")
        request.guesses.append(f"the graph has {count}, and each was taken in both directions")
        edges, values = with_returns(edges, values, is_one_way)
    return listed(names, edges, values, directed, request)


def chosen_direction(request: Request, hint: str | None) -> bool:
    """Tell whether a list of edges is directed, which only the user decides.

    `hint` says what in the list suggests that it is.
    """
    if hint and request.choices.directed is None:
        request.guesses.append(
            f"{hint}, but the graph was read as undirected: to keep the directions, "
            f"write {request.advice(directed=True)}"
        )
    return bool(request.choices.directed)
