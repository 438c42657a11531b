"""Compiles the kernel for an update on a graph, and lays out what it reads."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.engine.coins import recipe
from majorca.engine.graphs.turns import SECTION, nodes_in_turn, rank_bounds
from majorca.engine.layout import Lattices
from majorca.engine.llvm import native
from majorca.engine.llvm.pass_data import Data
from majorca.engine.llvm.signatures import PLACES_AHEAD, Branches, SlicedCall
from majorca.engine.llvm.target import Target
from majorca.plans.updates import SYNCHRONOUS, Update
from majorca.rules.on_graphs import NodeRule, node_rule
from majorca.spaces.graphs.graph import Graph

# The most instructions in all the branches of one rule. More take long to compile.
_MOST_WRITTEN_OUT = 4000
_HIGHEST_WRITTEN_OUT = 32
_MOST_IN_CACHE = 2**14  # nodes times planes, in the L2 cache


def is_large(lattices: Lattices) -> bool:
    """Return whether a step waits on memory, since a vector for each node overflows the cache."""
    return lattices.space.cells * len(lattices.planes) > _MOST_IN_CACHE


def _instructions(rule: NodeRule, degree: int) -> int:
    """Return about how many instructions a node of some degree takes."""
    recipes = [recipe(p) for p in rule.chances(degree)]
    tossing = sum(10 * how.words + 40 * bool(how.thresholds) for how in recipes)
    return len(rule.rule.ops) + degree * rule.work_a_neighbour + tossing + 10


@lru_cache(maxsize=256)
def _branches(rule: NodeRule, least: int, most: int) -> Branches:
    """Give the lowest degrees a branch each. A range of them serves many graphs with one kernel."""
    if not rule.reads_neighbours:
        return Branches(range(0), has_hubs=False)
    stop, spent = least, 0
    while stop <= min(most, _HIGHEST_WRITTEN_OUT):
        if (spent := spent + _instructions(rule, stop)) > _MOST_WRITTEN_OUT:
            break
        stop += 1
    return Branches(range(least, stop), has_hubs=stop <= most)


def _branches_of(lattices: Lattices, update: Update) -> tuple[Branches, ...]:
    assert lattices.space.graph is not None
    degrees = lattices.space.graph.possible_degrees
    return tuple(_branches(node_rule(rule), degrees[0], degrees[-1]) for rule in update.rules)


@lru_cache(maxsize=128)
def _compiled(
    update: Update,
    planes: tuple[str, ...],
    branches: tuple[Branches, ...],
    is_large: bool,
    target: Target,
    vector_words: int,
) -> Callable[..., int]:
    def emit() -> str:
        from majorca.engine.llvm.emit.builder import Code
        from majorca.engine.llvm.graphs.step_loop import emit_graph_steps

        emit_graph_steps(code := Code(target, vector_words), update, planes, branches, is_large)
        return str(code.module)

    digests = [rule.digest for rule in update.rules]
    layout = planes, branches, is_large, vector_words
    description = "graph", digests, update.order, update.orders, *layout
    return native.load(description, emit, target, len(SlicedCall._fields))


def compile_for(
    lattices: Lattices, update: Update, target: Target, vector_words: int
) -> Callable[..., int]:
    branches = _branches_of(lattices, update)
    return _compiled(update, lattices.planes, branches, is_large(lattices), target, vector_words)


def _laid_out(graph: Graph, order: str, vector_words: int) -> tuple[NDArray[Any], ...]:
    """Return a graph's starts, its sources and its nodes in turn, as the kernel reads them."""
    in_turn = np.concatenate([nodes_in_turn(graph, order), [0]], dtype=np.int64)
    if order != SYNCHRONOUS:
        return graph.starts, graph.sources * vector_words, in_turn
    nodes, starts = in_turn[:-1], np.zeros(graph.size + 2, np.int32)
    graph.degrees[nodes].cumsum(out=starts[1:-1])
    first_words = np.empty(graph.size, np.int32)
    first_words[nodes] = np.arange(0, graph.size * vector_words, vector_words)
    sources = np.zeros(len(graph.sources) + PLACES_AHEAD, np.int32)
    # A section at a time, so that the lists of places stay small enough for the cache.
    for first in range(0, graph.size, SECTION):
        section = nodes[first : first + SECTION]
        bounds = starts[first : first + len(section) + 1]
        shifts = (graph.starts[section] - bounds[:-1]).repeat(graph.degrees[section])
        places = np.arange(bounds[0], bounds[-1]) + shifts
        sources[bounds[0] : bounds[-1]] = first_words.take(graph.sources.take(places))
    return starts, sources, in_turn


def _addresses(graph: Graph, order: str, vector_words: int) -> tuple[int, ...]:
    if (key := (order, vector_words)) not in graph.laid_out:
        arrays = _laid_out(graph, order, vector_words)
        # Another thread may have been quicker, and may be using its own arrays already.
        graph.laid_out.setdefault(key, (tuple(array.ctypes.data for array in arrays), arrays))
    return graph.laid_out[key][0]


class GraphData(Data):
    """What the kernel reads for some lattices on graphs. Its slots are the planes, and room to wait."""

    def __init__(self, lattices: Lattices, update: Update, vector_words: int) -> None:
        super().__init__(lattices, vector_words)
        assert lattices.graphs is not None
        graphs, size = lattices.graphs.each, lattices.space.cells
        addresses = np.array([_addresses(each, update.order, vector_words) for each in graphs])
        starts, sources, in_turn = addresses[lattices.graphs.of_block[::vector_words]].T

        degrees = sorted(set[int]().union(*(each.possible_degrees for each in graphs)))
        rules = [node_rule(rule) for rule in update.rules]
        records = [
            self._hub_records(rule, [degree for degree in degrees if degree not in own.degrees])
            for rule, own in zip(rules, _branches_of(lattices, update))
        ]
        state_size = size * len(lattices.planes)
        self.scratch_size = 2 * state_size + 2
        self.finish(
            {"starts": starts, "sources": sources, "ordered_cells": in_turn},
            rank_bounds(size, update.order),
            waiting=state_size + 2,
            hub_records=self.keep(np.array(records, np.int64)),
        )
        mean_degree = len(graphs[0].sources) // size + 1
        self.operations = size * sum(_instructions(rule, mean_degree) for rule in rules)

    def _hub_records(self, rule: NodeRule, degrees: list[int]) -> int:
        """Return the address of a list that has, for each of some degrees, that of its record."""
        if not (degrees and rule.reads_neighbours):
            return 0
        from majorca.engine.llvm.graphs.hubs import record_for

        addresses = np.zeros(degrees[-1] + 1, np.int64)
        for degree in degrees:
            record, recipes = record_for(rule, degree)
            addresses[degree] = self.keep(record, recipes)
        return self.keep(addresses)
