"""Prints the updates a second that one of graph-tool's models makes, on one thread.

    graph_tool_voter.py majority|voter synchronous|random R [EDGES.npy]

With chance R a node takes a random opinion. Without a file of edges, the graph is a torus of 32x32.
graph-tool is not installed by pip, so `peers.py` runs this with the system's own Python.
"""

import sys
import time

import numpy as np
from graph_tool import Graph, dynamics, generation, openmp_set_num_threads

UPDATES = 10**7

model, order, chance, *files = sys.argv[1:]
openmp_set_num_threads(1)
graph = Graph(directed=False) if files else generation.lattice([32, 32], periodic=True)
for file in files:
    graph.add_edge_list(np.load(file))
kind = dynamics.MajorityVoterState if model == "majority" else dynamics.VoterState
state = kind(graph, q=2, r=float(chance))
began = time.perf_counter()
if order == "random":
    state.iterate_async(niter=UPDATES)
else:
    state.iterate_sync(niter=UPDATES // graph.num_vertices())
print(UPDATES / (time.perf_counter() - began))
