"""Jobs and results travel in a form that any Python reads, with or without majorca.

Dask sends a function as bytecode, which crashes another Python, or by its name, which the scheduler
and the worker must both import. So the task is the built-in `eval`, on the fixed text below.

A graph may be large, so a job holds only its hash. The graph is a task of its own, whose result Dask
copies to each worker once and keeps there.
"""

import io
import pickle
from collections.abc import Mapping
from typing import Any, NamedTuple

from majorca.common.errors import MajorcaError
from majorca.common.version import __version__
from majorca.spaces.graphs.graph import Graph

_SOURCE = """
def run(version, job, graphs):
    import pickle
    from distributed import get_worker

    worker = "worker " + get_worker().address
    try:
        from majorca import __version__ as theirs
        found = "majorca " + theirs
    except Exception as error:
        theirs = None
        found = "no majorca that it can import (%s)" % error
    if theirs != version:
        return "refused: %s has %s, but this client has %s" % (worker, found, version)
    try:
        from majorca.runtime.cluster.serialisation import load_job

        return pickle.dumps(load_job(job, graphs)(), 5)
    except Exception as error:
        return "a job failed on %s: %s: %s" % (worker, type(error).__name__, error)
"""


_graphs_on_this_worker: dict[str, Graph] = {}
_MOST_GRAPHS = 8


class Packed(NamedTuple):
    job: bytes
    graphs: dict[str, Graph]  # those that it refers to, by their hashes

    def as_task(self, sent_graphs: Mapping[str, Any]) -> tuple[Any, ...]:
        """Return a function and its arguments for `Client.submit`, given each graph's Dask future."""
        names = {
            "source": _SOURCE,
            "version": __version__,
            "job": self.job,
            "graphs": dict(sent_graphs),
        }
        return eval, "exec(source, globals()) or run(version, job, graphs)", names


def pack(job: Any) -> Packed:
    file, graphs = io.BytesIO(), {}

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: Any) -> str | None:
            if not isinstance(value, Graph):
                return None
            graphs[value.digest] = value
            return value.digest

    Pickler(file, 5).dump(job)
    return Packed(file.getvalue(), graphs)


def pack_graph(graph: Graph) -> bytes:
    return pickle.dumps((graph.starts, graph.sources, graph.directed), 5)


def load_job(job: bytes, graphs: Mapping[str, bytes]) -> Any:
    """Return a packed job on a worker, which unpacks each graph only once."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, digest: str) -> Graph:
            if (graph := _graphs_on_this_worker.get(digest)) is None:
                if len(_graphs_on_this_worker) >= _MOST_GRAPHS:
                    _graphs_on_this_worker.clear()
                graph = _graphs_on_this_worker[digest] = Graph(*pickle.loads(graphs[digest]))
            return graph

    return Unpickler(io.BytesIO(job)).load()


def unpack(answer: bytes | str) -> Any:
    """Return the result that a worker pickled, or raise the error whose text it sent instead."""
    if isinstance(answer, str):
        raise MajorcaError(answer)
    try:
        return pickle.loads(answer)
    except Exception as error:
        raise MajorcaError(
            f"a worker's result cannot be read here: {type(error).__name__}: {error}"
        ) from None
