"""Runs on graphs beside `network.c` and graph-tool, and the drawing of graphs beside NetworkX's."""

from functools import partial
from pathlib import Path

import numpy as np
import peers
from harness import SCRATCH, built, majorca, ratio, seconds, summary, timed

import majorca as library

GRAPH = "small-world:8:0.5"  # network.c draws much the same
_SCHEMES = {"majority": ("majority-vote", "--set", "q=0"), "voter": ("voter",)}


def rate(model: str, nodes: int, order: str) -> float:
    """Node updates a second of the whole process, on one thread, with a new graph for each batch.

    The peers skip no step. Under the task synchronise no trial ends early, so neither do we.
    """
    steps, trials = 2000, 512 * (100_000 if model == "majority" else 30_000) // nodes
    options = ("--graph", GRAPH, "--size", nodes, "--order", order, "--task", "synchronise")
    budget = ("--steps", steps, "--trials", trials, "--threads", 1, "--seed", 1)
    return nodes * steps * trials / majorca("measure", *_SCHEMES[model], *options, *budget).seconds


def _rate_of_c(nodes: int, order: str) -> float:
    """The steps alone, without the program's start."""
    runs = (timed(program, nodes, 10**8 // nodes, order) for program in built("network"))
    return max(run.json["updates_per_s"] for run in runs)


def _rate_of_graph_tool(model: str, nodes: int, order: str) -> float:
    path = Path(SCRATCH.name, "edges.npy")
    np.save(path, library.load_graph(GRAPH, size=nodes, seed=1).edges)
    return peers.graph_tool(model, order, 0, path)


def against_peers(model: str, nodes: int, order: str, repeats: int) -> str:
    options = ("--graph", GRAPH, "--size", nodes, "--order", order, "--steps", 2000)
    majorca("measure", *_SCHEMES[model], *options, "--trials", 512)  # this compiles the kernel
    rates, to_c, to_graph_tool = [], [], []
    for _ in range(repeats):
        rates.append(rate(model, nodes, order))
        if model == "majority":
            to_c.append(rates[-1] / _rate_of_c(nodes, order))
        to_graph_tool.append(rates[-1] / _rate_of_graph_tool(model, nodes, order))
    of_c = f"{summary(to_c)} of network.c, " if to_c else ""
    return f"{of_c}{summary(to_graph_tool)} times graph-tool, {np.median(rates):.2g} updates/s"


def drawing(nodes: int, repeats: int) -> str:
    """How many times as fast as NetworkX each family is drawn. Complete graphs have 1,000 nodes."""
    import networkx as nx

    theirs = {
        "complete": nx.complete_graph,
        "random:8": lambda n: nx.fast_gnp_random_graph(n, 8 / (n - 1)),
        "regular:8": lambda n: nx.random_regular_graph(8, n),
        "small-world:8:0.5": lambda n: nx.watts_strogatz_graph(n, 8, 0.5),
        "scale-free:4": lambda n: nx.barabasi_albert_graph(n, 4),
    }

    def time_of(draw: object, size: int) -> float:
        # Each size is new, so that nothing is kept from one graph to the next.
        return seconds(lambda: [draw(size + k) for k in range(5)])

    found = []
    for name, draw in theirs.items():
        size = min(nodes, 1000) if name == "complete" else nodes
        ours = partial(time_of, lambda n, name=name: library.load_graph(name, size=n), size)
        ours()
        found.append(f"{name} {ratio(partial(time_of, draw, size), ours, repeats)}")
    return ", ".join(found)


def growth(graph: str, repeats: int) -> str:
    """Whole processes of 512 trials for 20 steps, less the time and memory of a tiny one."""

    def run(nodes: int) -> np.ndarray:
        options = ("--graph", graph, "--size", nodes, "--steps", 20, "--trials", 512)
        process = majorca(
            "measure", "majority-vote", "--order", "synchronous", *options, "--threads", 1
        )
        return np.array([process.seconds, process.megabytes])

    run(100), run(10**5)  # these compile the kernels for small and for large graphs
    runs = np.array([[run(nodes) for nodes in (100, 10**5, 10**6)] for _ in range(repeats)])
    tiny, small, large = runs.transpose(1, 0, 2)
    times, memory = ((large - tiny) / (small - tiny)).T.tolist()
    took, megabytes = np.median(large, axis=0)
    return (
        f"10^7 edges take {summary(times)} times the time of 10^6, and {summary(memory)} times the "
        f"memory: {took:.3g} s and {megabytes:.0f} MB"
    )
