"""Turns a circuit on a 3D torus into one on its layers' rows, laid one after another.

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
    """The shortest way to the same place round a ring."""
    return (steps + side // 2) % side - side // 2


def _anchors(ops: list[Op], outputs: Mapping[str, int], height: int) -> dict[int, int]:
    """For each operation in use, the dy at which to compute it so that few edges are needed."""
    wanted: defaultdict[int, set[int]] = defaultdict(set)
    anchors = {}
    for k in sorted(extents(ops, outputs.values()), reverse=True):
        inputs = ops[k].inputs
        edges = {
            dy: len({shortest(at.dy + dy, height) for _, at in inputs} - {0})
            for dy in sorted(wanted[k])
        }
        anchors[k] = min(edges, key=edges.__getitem__) if inputs and edges else 0
        for source, at in inputs:
            wanted[source].add(shortest(at.dy + anchors[k], height))
    return anchors


def unstack(
    ops: list[Op], outputs: Mapping[str, int], shape: Shape
) -> tuple[list[Op], dict[str, int]]:
    """Operations without dz, and the outputs' new numbers. An edge's label is its dy."""
    anchors, flat = _anchors(ops, outputs, shape.height), list[Op]()
    numbers: dict[tuple[int, int], int] = {}  # by source and dy

    def read(source: int, at: Offset) -> Wire:
        dy = shortest(at.dy - anchors[source], shape.height)
        if (source, dy) not in numbers:
            wrapped = dy - shape.height if dy > 0 else dy + shape.height
            both = (Wire(numbers[source, 0], Offset(0, rows)) for rows in (dy, wrapped))
            numbers[source, dy] = len(flat)
            flat.append(Op("edge", dy, tuple(both)))
        return Wire(numbers[source, dy], Offset(at.dx, shortest(at.dz, shape.depth) * shape.height))

    for k in sorted(anchors):
        inputs = tuple(read(source, at.plus(Offset(0, anchors[k]))) for source, at in ops[k].inputs)
        numbers[k, 0] = len(flat)
        flat.append(ops[k]._replace(inputs=inputs))
    return flat, {name: numbers[k, 0] for name, k in outputs.items()}
