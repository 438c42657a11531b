"""The reference engine's way to take a step on a graph.

Each rule makes a pass of its own. At each node it tosses the coins that `NodeRule.chances` lists, one
after another, from the block's stream.
"""

from functools import partial

import numpy as np

from majorca.engine import batches, streams
from majorca.engine.coins import recipe, toss
from majorca.engine.graphs.turns import nodes_in_turn, rank_bounds
from majorca.engine.layout import Lattices
from majorca.engine.passes import as_blocks
from majorca.engine.streams import Words
from majorca.plans.updates import ONE_AT_A_TIME, Update
from majorca.rules import logic
from majorca.rules.on_graphs import NodeRule, node_rule
from majorca.spaces.graphs.graph import Graph, Nodes
from majorca.spaces.space import Places


def _coins(rule: NodeRule, degree: int, nodes: int, states: Words) -> list[Words]:
    """Return [block, node] for each coin that some nodes of one degree toss."""
    recipes = [recipe(p) for p in rule.chances(degree)]
    if not recipes:
        return []
    ends = np.cumsum([how.words for how in recipes])
    words = streams.draw(states, nodes * int(ends[-1])).reshape(len(states), nodes, -1)
    return [toss(how, part) for how, part in zip(recipes, np.split(words, ends[:-1], axis=2))]


def _update_together(
    rule: NodeRule, graph: Graph, nodes: Places, planes: dict[str, Words], states: Words
) -> None:
    """Update some nodes, a run of one degree at a time. Each plane is [block, node]."""

    def values_at(chosen: Places | Nodes, plane: str) -> Words:
        return planes[plane][:, chosen]

    waiting = []
    for alike in np.split(nodes, np.flatnonzero(np.diff(graph.degrees[nodes])) + 1):
        degree, firsts = int(graph.degrees[alike[0]]), graph.starts[alike]
        around = [partial(values_at, graph.sources[firsts + k]) for k in range(degree)]
        coins = _coins(rule, degree, len(alike), states)
        gate = partial(logic.apply, zero=np.zeros((len(states), len(alike)), np.uint64))
        waiting.append((alike, rule.at_degree(partial(values_at, alike), around, coins, gate)))
    for alike, new_values in waiting:
        for plane, values in new_values.items():
            planes[plane][:, alike] = values


def _step_alike(lattices: Lattices, blocks: slice, graph: Graph, update: Update) -> None:
    """Take a step of some blocks that have one graph and one order."""
    planes = {name: lattices.words[blocks, k, 0] for k, name in enumerate(lattices.planes)}
    for rule, order in zip(update.rules, update.orders):
        if order in ONE_AT_A_TIME:
            shared = None if lattices.batches is None else lattices.batches[blocks]
            drawn = batches.draw_order(order, shared, len(planes["s"]), graph.size)
            turns = np.split(drawn[0], graph.size)
        elif order == update.order:
            turns = np.split(nodes_in_turn(graph, order), rank_bounds(graph.size, order)[1:-1])
        else:  # noise, under an order that is not synchronous
            turns = [np.arange(graph.size)]
        for nodes in turns:
            _update_together(node_rule(rule), graph, nodes, planes, lattices.streams[blocks])


def step(lattices: Lattices, update: Update) -> None:
    with as_blocks(lattices) as blocks:
        assert blocks.graphs is not None
        is_new = np.diff(blocks.graphs.of_block, prepend=-1) != 0
        if blocks.batches is not None:
            is_new[1:] |= (blocks.batches[1:] != blocks.batches[:-1]).any(1)
        firsts = np.flatnonzero(is_new).tolist()
        for first, stop in zip(firsts, [*firsts[1:], len(is_new)]):
            graph = blocks.graphs.each[blocks.graphs.of_block[first]]
            _step_alike(blocks, slice(first, stop), graph, update)
