"""Makes the engine that a caller names. Each is imported only when it is wanted."""

from functools import cache

import numpy as np

from majorca.common.cores import usable_cores
from majorca.common.errors import MajorcaError, quote
from majorca.engine.base import Engine


def check_engine(name: str) -> str:
    if name not in ("compiled", "reference"):
        raise MajorcaError(f"the engine is 'compiled' or 'reference', not {quote(name)}")
    return name


@cache
def _keep_freed_memory() -> None:
    """Have the C library keep the memory that one job frees, so that the next job can use it.

    Otherwise glibc gives it back to the system, and to fault it in again takes a fifth of a job on
    small lattices. glibc keeps up to twice the largest block that has been freed, if that block was
    under 32 MiB. So we free such a block. It is never touched, and costs nothing on other systems.
    """
    np.empty(31 << 20, np.uint8)


def make_engine(name: str, threads: int = 1, jobs_alike: float = 1) -> Engine:
    """`jobs_alike` is how many jobs like this engine's are expected."""
    if check_engine(name) == "reference":
        from majorca.engine.reference import Reference

        return Reference()
    from majorca.engine.llvm.compiled import Compiled

    _keep_freed_memory()
    if threads > 1:
        # They spin at a barrier when they meet, so one that waits for a core holds up them all.
        threads = min(threads, usable_cores())
    return Compiled(threads, jobs_alike)
