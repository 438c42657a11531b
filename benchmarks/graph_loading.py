"""Loading a long list of edges as a graph, against `numpy.loadtxt` on the same file."""

import sys
from pathlib import Path

from harness import SCRATCH, summary, timed

NODES, EDGES = 10**6, 10**7

# Each runs in a process of its own, since a child's peak memory includes its parent's.
_WRITE = """
import sys, numpy
path, nodes, edges = sys.argv[1:]
pairs = numpy.random.default_rng(1).integers(0, int(nodes), (int(edges), 2))
with open(path, "w") as file:
    for part in numpy.array_split(pairs, 100):
        file.write("%d %d\\n" * len(part) % tuple(part.ravel().tolist()))
"""
_LOAD = """
import sys, time
from majorca.formats.graphs.files import read_graph
from majorca.spaces.graphs.graph import Graph
began = time.process_time()
listing = read_graph(sys.argv[1])
Graph.of_edges(len(listing.names), listing.edges, listing.directed).digest
print(time.process_time() - began)
"""
_LOADTXT = """
import sys, time, numpy
began = time.process_time()
numpy.loadtxt(sys.argv[1])
print(time.process_time() - began)
"""


def against_loadtxt(repeats: int) -> str:
    """The CPU time from the file to the graph's digest, and the peak memory of its process."""
    path = Path(SCRATCH.name, "edges.txt")
    timed(sys.executable, "-c", _WRITE, path, NODES, EDGES)
    times = []
    for _ in range(repeats):
        ours, theirs = (timed(sys.executable, "-c", code, path) for code in (_LOAD, _LOADTXT))
        times.append(ours.json / theirs.json)
    path.unlink()
    return f"time {summary(times)}; {ours.json:.2g} s, {ours.megabytes:.0f} MB"
