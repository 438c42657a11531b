"""This module turns a circuit on a 3D torus into one on its layers' rows, laid one after another.

With H rows a layer, the next layer is H rows down. The row below is the next row, except at a layer's
last, where it is H - 1 rows up. An *edge* is an operation that reads both, and picks by the row:

    row   0 1 2 | 3 4 5
    below 1 2 0 | 4 5 3
"""

from collections import defaultdict
from collections.abc import Mapping

from majorca.common.shapes import Offset, Shape
from majorca.rules.evaluation import Op, Wire, extents


def shortest(steps: int, side: int) -> int:
    """Return the shortest signed distance to the same place, around an axis of `side` cells."""
    return (steps + side // 2) % side - side // 2


def _anchors(ops: list[Op], outputs: Mapping[str, int], height: int) -> dict[int, int]:
    """Choose, for each operation in use, the dy at which to compute it so that few edges are needed.

    Each dy other than 0 at which an input is read takes an edge. The choice is among the dy at which
    the operation's own readers want it.
    """
    wanted: defaultdict[int, set[int]] = defaultdict(set)
    anchors = {}
    for k in sorted(extents(ops, outputs.values()), reverse=True):
        inputs = ops[k].inputs
        edges = {}
        for dy in sorted(wanted[k]):
            rows_read = {shortest(at.dy + dy, height) for _, at in inputs}
            edges[dy] = len(rows_read - {0})
        anchors[k] = min(edges, key=edges.__getitem__) if inputs and edges else 0
        for source, at in inputs:
            wanted[source].add(shortest(at.dy + anchors[k], height))
    return anchors


def unstack(
    ops: list[Op], outputs: Mapping[str, int], shape: Shape
) -> tuple[list[Op], dict[str, int]]:
    """Return operations that have no dz, and the outputs' new numbers. An edge's label is its dy."""
    anchors = _anchors(ops, outputs, shape.height)
    flat: list[Op] = []
    numbers: dict[tuple[int, int], int] = {}  # places in `flat`, by the old number and dy
    for k in sorted(anchors):
        inputs = []
        for source, at in ops[k].inputs:
            dy = shortest(at.dy + anchors[k] - anchors[source], shape.height)
            if (source, dy) not in numbers:
                numbers[source, dy] = len(flat)
                flat.append(_edge(numbers[source, 0], dy, shape.height))
            rows_down = shortest(at.dz, shape.depth) * shape.height
            inputs.append(Wire(numbers[source, dy], Offset(at.dx, rows_down)))
        numbers[k, 0] = len(flat)
        flat.append(ops[k]._replace(inputs=tuple(inputs)))
    return flat, {name: numbers[k, 0] for name, k in outputs.items()}


def _edge(source: int, dy: int, height: int) -> Op:
    """Return the operation that reads a source dy rows down, wrapping around within the layer."""
    wrapped = dy - height if dy > 0 else dy + height
    return Op("edge", dy, (Wire(source, Offset(0, dy)), Wire(source, Offset(0, wrapped))))
