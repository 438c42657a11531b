"""Gives each block of trials its graph."""

from functools import lru_cache

import numpy as np

from majorca.engine import streams
from majorca.engine.base import Engine, GraphRun
from majorca.engine.batches import batch_numbers
from majorca.engine.graphs.drawing import draw_graph, only_graph
from majorca.engine.graphs.loops import Loops, PlainLoops
from majorca.engine.layout import Graphs, Lattices, batch_size
from majorca.engine.streams import Purpose
from majorca.spaces.graphs.families import Family
from majorca.spaces.graphs.graph import Graph
from majorca.spaces.space import Space


@lru_cache(maxsize=2)
def loops_for(is_compiled: bool) -> Loops:
    if not is_compiled:
        return PlainLoops()
    from majorca.engine.llvm.graphs.loops import CompiledLoops

    return CompiledLoops()


def graphs_of_batches(
    source: Graph | Family, seed: int, batches: range, loops: Loops
) -> list[Graph]:
    """Return the graph of each of some batches or, if nothing is random, just the one graph."""
    if isinstance(source, Graph):
        return [source]
    if not source.is_random:
        return [only_graph(source, loops)]
    states = streams.coin_streams(seed, Purpose.GRAPHS, batches.start, len(batches))
    return [draw_graph(source, state, loops) for state in states]


def graph_of_trial(space: Space, seed: int, trial: int) -> Graph:
    assert space.graph is not None
    batch = trial // batch_size(space)
    return graphs_of_batches(space.graph, seed, range(batch, batch + 1), loops_for(True))[0]


def graphs_for(start: Lattices, name: str, engine: Engine) -> Graphs:
    """Return the graphs of a start that has just been put on its space, and note them in the engine."""
    source, numbers = start.space.graph, batch_numbers(start)
    assert source is not None
    (seed, _), loops = start.origin, loops_for(engine.takes_shortcuts)
    graphs = graphs_of_batches(source, seed, range(numbers[0], numbers[-1] + 1), loops)
    for graph in graphs:
        graph.components = graph.components or loops.components(graph)
        engine.graphs_run[
            GraphRun(str(name), graph.size, source.is_random, graph.components == 1)
        ] += 1
    places = numbers - numbers[0] if source.is_random else np.zeros_like(numbers)
    return Graphs(graphs, places)
