"""Prints the cell updates a second of graph-tool's majority-vote model, in random order on 32x32.

graph-tool is not installed by pip, so `peers.py` runs this with the system's own Python.
"""

import time

from graph_tool import dynamics, generation, openmp_set_num_threads

UPDATES = 2 * 10**7

openmp_set_num_threads(1)
# With chance r a node takes a random opinion, so r is twice the q of majorca's scheme.
state = dynamics.MajorityVoterState(generation.lattice([32, 32], periodic=True), q=2, r=0.15)
began = time.perf_counter()
state.iterate_async(niter=UPDATES)
print(UPDATES / (time.perf_counter() - began))
