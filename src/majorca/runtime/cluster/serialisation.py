"""Jobs and results travel in a form that any Python reads, with or without majorca.

Dask sends a function as bytecode, which crashes another Python, or by its name, which the scheduler
and the worker must both import. So the task is the built-in `eval`, on the fixed text below.
"""

import pickle
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.common.version import __version__

_SOURCE = """
def run(version, job):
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
        return pickle.dumps(pickle.loads(job)(), 5)
    except Exception as error:
        return "a job failed on %s: %s: %s" % (worker, type(error).__name__, error)
"""


def pack(job: Any) -> tuple[Any, ...]:
    """Return a function and its arguments for `Client.submit`, which run the job on a worker."""
    names = {"source": _SOURCE, "version": __version__, "job": pickle.dumps(job, 5)}
    return eval, "exec(source, globals()) or run(version, job)", names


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
